#pragma once

// The functions of <cmath> that set-up needs. At run time they are the standard ones. For the
// compiler, which C++20 denies those, they are series that agree with them to about 1e-15.

#include <cepstra/core/math.hpp>

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <type_traits>

namespace cepstra::detail::constant {

constexpr double abs(double x) noexcept { return x < 0 ? -x : x; }

constexpr double floor(double x) noexcept {
    if (!std::is_constant_evaluated()) {
        return std::floor(x);
    }
    if (!(abs(x) < 0x1p52)) {
        return x;
    }
    const auto whole = static_cast<double>(static_cast<std::int64_t>(x));
    return whole > x ? whole - 1 : whole;
}

constexpr double round(double x) noexcept {
    if (!std::is_constant_evaluated()) {
        return std::round(x);
    }
    return x < 0 ? -floor(0.5 - x) : floor(x + 0.5);
}

constexpr double cos(double x) noexcept {
    return std::is_constant_evaluated() ? math::cos_turns(x / (2 * std::numbers::pi)) : std::cos(x);
}

constexpr double sin(double x) noexcept {
    return std::is_constant_evaluated() ? math::sin_turns(x / (2 * std::numbers::pi)) : std::sin(x);
}

constexpr double log(double x) noexcept {
    return std::is_constant_evaluated() && x > 0 ? math::log(x) : std::log(x);
}

constexpr double log10(double x) noexcept {
    return std::is_constant_evaluated() ? log(x) * std::numbers::log10e : std::log10(x);
}

constexpr double pow(double base, double exponent) noexcept {
    if (!std::is_constant_evaluated()) {
        return std::pow(base, exponent);
    }
    const double natural = base == 0 ? -1000 : exponent * log(base);
    if (abs(natural) > 700) {
        return natural < 0 ? 0 : (std::numeric_limits<double>::max)();
    }
    const double twos = round(natural * std::numbers::log2e);
    const double rest = natural - twos * std::numbers::ln2;
    double series = 1;
    for (int n = 14; n > 0; --n) {
        series = 1 + series * rest / n;
    }
    return series * std::bit_cast<double>(static_cast<std::uint64_t>(twos + 1023) << 52U);
}

constexpr double sqrt(double x) noexcept {
    if (!std::is_constant_evaluated()) {
        return std::sqrt(x);
    }
    const double root = pow(x, 0.5);
    return root == 0 ? 0 : (root + x / root) / 2;
}

}  // namespace cepstra::detail::constant
