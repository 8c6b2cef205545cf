#pragma once

// The decimal digits of floating-point numbers, by integer arithmetic alone. std::to_chars for
// doubles needs macOS 13.3 and 100 kB of tables; printf follows the locale, and a microcontroller's
// often leaves doubles out.

#include <cepstra/core/math.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>

namespace cepstra::detail {

/// A float or a double taken apart. Its magnitude is mantissa 2^exponent.
struct binary_parts {
    std::uint64_t mantissa = 0;
    int exponent = 0;
    bool negative = false;
    bool finite = true;  ///< If not, the mantissa is 0 for infinity.

    template <sample T>
    explicit binary_parts(const T& number) noexcept {
        using limits = std::numeric_limits<T>;
        using word = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
        constexpr word unit = word{1} << (limits::digits - 1);
        constexpr int highest = 2 * limits::max_exponent - 1;
        const word bits = opaque(std::bit_cast<word>(number));
        const int biased = static_cast<int>(bits / unit) & highest;
        negative = bits / unit > highest;
        finite = biased != highest;
        mantissa = bits % unit + (finite && biased != 0 ? unit : 0);
        exponent = (std::max)(biased, 1) + limits::min_exponent - limits::digits - 1;
    }

    [[nodiscard]] std::string sign() const { return negative ? "-" : ""; }
    [[nodiscard]] std::string non_finite() const {
        return sign() + (mantissa == 0 ? "inf" : "nan");
    }
};

/// The number digits 10^exponent. The digits do not start with 0, so zero has none.
struct decimal {
    std::string digits;
    int exponent = 0;

    /// Exactly mantissa 2^twos.
    decimal(std::uint64_t mantissa, int twos) : exponent(mantissa == 0 ? 0 : (std::min)(twos, 0)) {
        for (; mantissa != 0; mantissa /= 10) {
            digits += static_cast<char>('0' + mantissa % 10);
        }
        // 2^-n is 5^n 10^-n. Ten times 5^12 still fits 32 bits.
        for (int left = twos < 0 ? -twos : twos; left > 0;) {
            std::uint32_t factor = 1;
            for (int step = 0; step < 12 && left > 0; ++step, --left) {
                factor *= twos < 0 ? 5 : 2;
            }
            std::uint32_t carry = 0;
            for (char& digit : digits) {
                carry += factor * static_cast<std::uint32_t>(digit - '0');
                digit = static_cast<char>('0' + carry % 10);
                carry /= 10;
            }
            for (; carry != 0; carry /= 10) {
                digits += static_cast<char>('0' + carry % 10);
            }
        }
        std::reverse(digits.begin(), digits.end());
    }

    /// The power of ten of the first digit.
    [[nodiscard]] int magnitude() const noexcept {
        return digits.empty() ? 0 : exponent + static_cast<int>(digits.size()) - 1;
    }

    /// The digit that counts 10^power.
    [[nodiscard]] char at(int power) const noexcept {
        const auto index = static_cast<std::size_t>(magnitude() - power);
        return index < digits.size() ? digits[index] : '0';
    }

    /// Drops the digits under 10^power. With `up`, adds 10^power.
    void cut(int power, bool up) {
        const int kept = digits.empty() ? 0 : (std::max)(magnitude() - power + 1, 0);
        digits.resize(static_cast<std::size_t>(kept), '0');
        exponent = power;
        for (; !digits.empty() && digits.back() == (up ? '9' : '0'); ++exponent) {
            digits.pop_back();
        }
        if (up && digits.empty()) {
            digits += '1';
        } else if (up) {
            ++digits.back();
        }
    }

    /// Whether the nearest multiple of 10^power is above. A tie goes to the even one.
    [[nodiscard]] bool rounds_up(int power) const noexcept {
        bool more = at(power) % 2 != 0;
        for (int lower = exponent; lower < power - 1; ++lower) {
            more = more || at(lower) != '0';
        }
        return at(power - 1) > '5' || (at(power - 1) == '5' && more);
    }

    void round(int power) { cut(power, rounds_up(power)); }

    /// As 12.50, down to so many decimals.
    [[nodiscard]] std::string positional(int decimals) const {
        std::string out;
        for (int power = (std::max)(magnitude(), 0); power >= -decimals; --power) {
            out += power == -1 ? "." : "";
            out += at(power);
        }
        return out;
    }

    /// As 1.25e+01.
    [[nodiscard]] std::string scientific() const {
        decimal lead = *this;
        lead.exponent -= magnitude();
        const decimal power(static_cast<std::uint64_t>((std::max)(magnitude(), -magnitude())), 0);
        std::string out = lead.positional(-lead.exponent);
        out += magnitude() < 0 ? "e-" : "e+";
        out += power.magnitude() == 0 ? "0" : "";
        return out += power.positional(0);
    }
};

/// What printf's %.7g gives in the C locale.
inline std::string seven_digits(const double& number) {
    const binary_parts parts(number);
    if (!parts.finite) {
        return parts.non_finite();
    }
    decimal value(parts.mantissa, parts.exponent);
    value.round(value.magnitude() - 6);
    const int decimals = value.digits.empty() ? 0 : (std::max)(-value.exponent, 0);
    const bool plain = value.magnitude() >= -4 && value.magnitude() < 7;
    return parts.sign() + (plain ? value.positional(decimals) : value.scientific());
}

}  // namespace cepstra::detail
