#pragma once

// Numbers as text, whatever the locale.

#include <cepstra/core/decimal.hpp>
#include <cepstra/core/math.hpp>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>

// Whether std::to_chars takes doubles. libc++ has no macro for it, and Apple ships it from 13.3.
#if defined(__cpp_lib_to_chars) || (defined(_LIBCPP_VERSION) && !defined(__APPLE__)) ||            \
    (defined(__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__) &&                                     \
     __ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__ >= 130300)
#define CEPSTRA_HAS_TO_CHARS 1
#else
#define CEPSTRA_HAS_TO_CHARS 0
#endif

namespace cepstra::io {
namespace detail {

/// Takes the digits that `words` starts with.
inline std::string_view take_digits(std::string_view& words) noexcept {
    const std::string_view digits = words.substr(0, words.find_first_not_of("0123456789"));
    words.remove_prefix(digits.size());
    return digits;
}

/// Takes the first character if it is one of `any`.
inline bool take_one_of(std::string_view& words, std::string_view any) noexcept {
    const bool found = !words.empty() && any.find(words.front()) != any.npos;
    words.remove_prefix(found ? 1 : 0);
    return found;
}

/// 12.5e3 as 125e2, which strtod reads alike in every locale. Empty if it is no such number.
inline std::string without_point(std::string_view words) {
    std::string digits(take_digits(words));
    const std::string_view fraction = take_one_of(words, ".,") ? take_digits(words) : "";
    digits += fraction;
    long long exponent = 0;
    if (take_one_of(words, "eE")) {
        const bool negative = words.starts_with('-');
        take_one_of(words, "+-");
        if (words.empty()) {
            return {};
        }
        for (const char digit : take_digits(words)) {
            exponent = (std::min)(10 * exponent + (digit - '0'), 1'000'000'000'000LL);
        }
        exponent = negative ? -exponent : exponent;
    }
    if (digits.empty() || !words.empty()) {
        return {};
    }
    return digits + "e" + std::to_string(exponent - static_cast<long long>(fraction.size()));
}

/// `fixed`, where there is no std::to_chars.
inline std::string fixed_by_digits(const double& number, int decimals) {
    const cepstra::detail::binary_parts parts(number);
    if (!parts.finite) {
        return parts.non_finite();
    }
    cepstra::detail::decimal value(parts.mantissa, parts.exponent);
    value.round(-decimals);
    return parts.sign() + value.positional(decimals);
}

/// `shortest`, where there is no std::to_chars. It gives the same text.
template <sample T>
std::string shortest_by_digits(const T& number) {
    using cepstra::detail::decimal;
    using limits = std::numeric_limits<T>;
    const cepstra::detail::binary_parts parts(number);
    if (!parts.finite || parts.mantissa == 0) {
        return parts.finite ? parts.sign() + "0" : parts.non_finite();
    }
    // What lies between the midpoints to both neighbours reads back as this number. A power of two
    // has a nearer neighbour below, and an even mantissa owns the midpoints themselves.
    const bool nearer = parts.mantissa == 1ULL << (limits::digits - 1) &&
                        parts.exponent > limits::min_exponent - limits::digits;
    decimal low(4 * parts.mantissa - (nearer ? 1 : 2), parts.exponent - 2);
    decimal high(4 * parts.mantissa + 2, parts.exponent - 2);
    low.round(low.exponent);  // drops the zeros at the end, so that digits compare as text
    high.round(high.exponent);
    const auto reads_back = [&](const decimal& x) {
        const auto key = [](const decimal& y) {
            return std::tuple(y.magnitude(), std::string_view(y.digits));
        };
        return parts.mantissa % 2 == 0 ? key(low) <= key(x) && key(x) <= key(high)
                                       : key(low) < key(x) && key(x) < key(high);
    };
    const decimal exact(parts.mantissa, parts.exponent);
    decimal brief = exact;
    for (int attempt = 0; attempt == 0 || !reads_back(brief); ++attempt) {
        const int power = exact.magnitude() - attempt / 2;  // the nearer way, then the other
        brief = exact;
        brief.cut(power, exact.rounds_up(power) == (attempt % 2 == 0));
    }
    const std::string plain =
        brief.exponent < 0 ? brief.positional(-brief.exponent) : exact.positional(0);
    const std::string scientific = brief.scientific();
    return parts.sign() + (plain.size() <= scientific.size() ? plain : scientific);
}

}  // namespace detail

/// A number with a decimal point or comma, whatever the locale.
CEPSTRA_NOINLINE inline std::optional<double> number_in(std::string_view field) {
    if (field.ends_with(',') || field.starts_with(',')) {
        return std::nullopt;
    }
    // std::from_chars for doubles needs libc++ 20, and on a Mac macOS 26.
    detail::take_one_of(field, "+");
    std::string plain = detail::take_one_of(field, "-") ? "-" : "";
    const bool word = field.find_first_of("iInN") == 0;  // inf, infinity or nan
    plain += word ? std::string(field) : detail::without_point(field);
    char* stop = nullptr;
    errno = 0;
    const double number = std::strtod(plain.c_str(), &stop);
    const cepstra::detail::binary_parts parts(number);
    const bool out_of_range = errno == ERANGE && parts.mantissa == 0;
    if (plain.empty() || stop != plain.data() + plain.size() || out_of_range) {
        return std::nullopt;
    }
    return number;
}

/// A number with so many decimals, whatever the locale.
inline std::string fixed(double number, int decimals) {
#if CEPSTRA_HAS_TO_CHARS
    std::array<char, 400> digits{};
    return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number,
                                         std::chars_format::fixed, decimals)
                               .ptr};
#else
    return detail::fixed_by_digits(number, decimals);
#endif
}

/// The fewest digits that read back as the same number.
template <std::floating_point Number>
std::string shortest(Number number) {
#if CEPSTRA_HAS_TO_CHARS
    std::array<char, 32> digits{};
    return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
#else
    using narrow = std::conditional_t<sample<Number>, Number, double>;
    return detail::shortest_by_digits(static_cast<narrow>(number));
#endif
}

}  // namespace cepstra::io
