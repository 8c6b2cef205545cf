#pragma once

// Numbers as text, whatever the locale.

#include <algorithm>
#include <array>
#include <charconv>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>

namespace cepstra::io {

/// A number with a decimal point or comma, whatever the locale.
inline std::optional<double> number_in(std::string_view field) {
    if (field.ends_with(',') || field.starts_with(',')) {
        return std::nullopt;
    }
    std::string digits(field.substr(field.starts_with('+') ? 1 : 0));
    std::ranges::replace(digits, ',', '.');
    double number = 0;
    const char* const end = digits.data() + digits.size();
    const auto [stop, problem] = std::from_chars(digits.data(), end, number);
    return problem == std::errc{} && stop == end ? std::optional(number) : std::nullopt;
}

/// A number with so many decimals, whatever the locale.
inline std::string fixed(double number, int decimals) {
    std::array<char, 400> digits{};
    return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number,
                                         std::chars_format::fixed, decimals)
                               .ptr};
}

/// The fewest digits that read back as the same number.
template <std::floating_point Number>
std::string shortest(Number number) {
    std::array<char, 32> digits{};
    return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr};
}

}  // namespace cepstra::io
