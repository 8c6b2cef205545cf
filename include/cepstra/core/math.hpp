#pragma once

#include <cepstra/core/compiler.hpp>

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <type_traits>

namespace cepstra {

/// The types that a pipeline computes in.
template <class T>
concept sample = std::same_as<T, float> || std::same_as<T, double>;

namespace detail {

/// The same bits, of which the optimiser then knows nothing. Under -ffast-math, Clang recognises a
/// test of a number's bits for NaN or infinity, and removes it as it does std::isnan.
template <std::integral Word>
CEPSTRA_INLINE Word opaque(Word bits) noexcept {
#if defined(__GNUC__) || defined(__clang__)
    __asm__("" : "+r"(bits));
    return bits;
#else
    const volatile Word copy = bits;
    return copy;
#endif
}

constexpr std::uint64_t magnitude_bits(double x) noexcept {
    const auto bits = std::bit_cast<std::uint64_t>(x);
    constexpr std::uint64_t mask = ~0ULL >> 1U;
    return bits & (std::is_constant_evaluated() ? mask : opaque(mask));
}

inline constexpr std::uint64_t infinity_bits = 0x7ffULL << 52U;

/// Still works under -ffast-math.
constexpr bool is_nan(double x) noexcept { return magnitude_bits(x) > infinity_bits; }

/// Under -ffast-math, Clang takes code that is seen to return NaN for unreachable.
inline double not_a_number() noexcept {
    return std::bit_cast<double>(opaque(infinity_bits | std::uint64_t{1} << 51U));
}

}  // namespace detail
}  // namespace cepstra

/// Functions that constant expressions need and C++20's <cmath> does not offer there.
namespace cepstra::math {

constexpr std::size_t divide_up(std::size_t n, std::size_t step) noexcept {
    return (n + step - 1) / step;
}

constexpr std::size_t round_up(std::size_t n, std::size_t step) noexcept {
    return divide_up(n, step) * step;
}

/// Reads the bits, so it still works under -ffast-math.
constexpr bool is_finite(double x) noexcept {
    return detail::magnitude_bits(x) < detail::infinity_bits;
}

/// The natural logarithm of a positive normal number, by the series of 2 artanh((m-1)/(m+1)).
constexpr double log(double x) noexcept {
    constexpr std::uint64_t fraction = (1ULL << 52U) - 1;
    const auto bits = std::bit_cast<std::uint64_t>(x);
    auto exponent = static_cast<double>(bits >> 52U) - 1023;
    auto mantissa = std::bit_cast<double>((bits & fraction) | (1023ULL << 52U));
    if (mantissa > std::numbers::sqrt2) {
        mantissa /= 2;
        exponent += 1;
    }
    const double z = (mantissa - 1) / (mantissa + 1);
    double series = 0;
    CEPSTRA_UNROLL(11)
    for (int n = 21; n > 0; n -= 2) {
        series = series * (z * z) + 1.0 / n;
    }
    return 2 * z * series + exponent * std::numbers::ln2;
}

/// The cosine of an angle in turns (1 is a full circle), by Taylor's series.
constexpr double cos_turns(double turns) noexcept {
    turns = turns < 0 ? -turns : turns;
    turns -= static_cast<double>(static_cast<std::int64_t>(turns));
    const double x = 2 * std::numbers::pi * (turns > 0.5 ? 1 - turns : turns);
    double series = 1;
    for (int n = 30; n > 0; n -= 2) {
        series = 1 - series * x * x / (n * (n - 1));
    }
    return series;
}

constexpr double sin_turns(double turns) noexcept { return cos_turns(turns - 0.25); }

}  // namespace cepstra::math
