#pragma once

#include <cepstra/core/math.hpp>
#include <cepstra/core/units.hpp>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>

namespace cepstra::detail {

/// `text` with no heap, and at compile time. What does not fit is cut off. As a template's argument
/// it shows in the compiler's error, so its members are public and its array is a plain one.
struct message {
    char words[200]{};

    [[nodiscard]] constexpr bool empty() const noexcept { return words[0] == '\0'; }
    [[nodiscard]] constexpr std::string_view view() const noexcept { return words; }

    constexpr void add(std::string_view more) noexcept {
        std::size_t size = view().size();
        for (std::size_t i = 0; i < more.size() && size + 1 < sizeof words; ++i) {
            words[size++] = more[i];
        }
    }

    constexpr void add(const std::same_as<message> auto& more) noexcept { add(more.view()); }

    template <quantity Unit>
    constexpr void add(Unit amount) noexcept {
        add_real(amount.value);
        add(std::same_as<Unit, hertz> ? " Hz" : std::same_as<Unit, seconds> ? " s" : " dB");
    }

    template <class Number>
        requires std::is_arithmetic_v<Number>
    constexpr void add(Number number) noexcept {
        if constexpr (std::floating_point<Number>) {
            add_real(static_cast<double>(number));
        } else if constexpr (std::is_signed_v<Number>) {
            const auto bits = static_cast<std::uint64_t>(number);
            add(number < 0 ? "-" : "");
            add_digits(number < 0 ? 0 - bits : bits, 0);
        } else {
            add_digits(number, 0);
        }
    }

private:
    /// digits / 10^decimals, with no zero at the end of its fraction.
    constexpr void add_digits(std::uint64_t digits, int decimals) noexcept {
        for (; decimals > 0 && digits % 10 == 0; --decimals) {
            digits /= 10;
        }
        char all[24]{};
        std::size_t first = sizeof all;
        for (int place = 0; place <= decimals || digits > 0; ++place, digits /= 10) {
            if (place == decimals && place > 0) {
                all[--first] = '.';
            }
            all[--first] = static_cast<char>('0' + digits % 10);
        }
        add(std::string_view(&all[first], sizeof all - first));
    }

    /// As %.7g, but for the rounding of ties.
    constexpr void add_real(double x) noexcept {
        if (is_nan(x)) {
            add("nan");
            return;
        }
        add(x < 0 ? "-" : "");
        if (!math::is_finite(x) || x == 0) {
            add(math::is_finite(x) ? "0" : "inf");
            return;
        }
        int power = 6;
        for (x = x < 0 ? -x : x; x < 999'999.95; --power) {
            x *= 10;
        }
        for (; x >= 9'999'999.5; ++power) {
            x /= 10;
        }
        const bool plain = power >= -4 && power < 7;
        add_digits((static_cast<std::uint64_t>(2 * x) + 1) / 2, plain ? 6 - power : 6);
        if (!plain) {
            add(power < 0 ? "e-" : "e+");
            add(power > -10 && power < 10 ? "0" : "");
            add_digits(static_cast<std::uint64_t>(power < 0 ? -power : power), 0);
        }
    }
};

}  // namespace cepstra::detail
