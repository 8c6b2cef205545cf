#pragma once

// Functions that work on the bits of floating-point numbers. -ffast-math cannot remove them.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/simd.hpp>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>

namespace cepstra::simd::inline CEPSTRA_ISA {

/// The natural logarithm of a positive normal number, within 2 units in the last place. With no
/// special cases and no division, it takes half the time of `log`.
template <value V>
V log_of_normal(V x) noexcept {
    if constexpr (single<V> || !std::same_as<element<V>, float>) {
        return simd::log(x);
    } else {
        // x = 2^e (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
        const auto bits = std::bit_cast<words<V>>(x);
        const words<V> exponent = (bits - words<V>(0x3f35'04f3)) & words<V>(-0x80'0000);  // e 2^23
        const V f = std::bit_cast<V>(bits - exponent) - V(1.0F);
        // A minimax fit to (log(1 + f) - f) / f^2, highest power first.
        constexpr std::array<float, 8> fit{0.0873484491F, -0.14307527F, 0.149179753F,
                                           -0.165705076F, 0.199620719F, -0.250017553F,
                                           0.333339502F,  -0.499999916F};
        V series(fit[0]);
        CEPSTRA_UNROLL(7)
        for (std::size_t i = 1; i < fit.size(); ++i) {
            series = simd::fma(series, f, V(fit[i]));
        }
        return simd::fma(to_float(exponent), V(0x1p-23F * std::numbers::ln2_v<float>),
                         simd::fma(series, f * f, f));
    }
}

/// Whether each number is zero, or else finite and of magnitude `least` or more.
template <sample T>
bool all_zero_or_above(std::span<const T> numbers, T least) noexcept {
    using V = batch<T>;
    if constexpr (single<V> || !std::same_as<T, float>) {
        bool fine = true;
        for (const T x : numbers) {
            fine = fine && all_finite(x) && (x == 0 || simd::abs(x) >= least);
        }
        return fine;
    } else {
        // Magnitudes order as their bits do, and subtracting one makes zero the largest.
        const words<V> magnitude(0x7fff'ffff);
        words<V> lowest = magnitude;
        words<V> highest(0);
        const auto take = [&](V x) {
            const auto bits = std::bit_cast<words<V>>(x);
            lowest = least_words(lowest, (bits - words<V>(1)) & magnitude);
            highest = greatest_words(highest, bits & magnitude);
        };
        // After the first vector, loads are aligned: one that straddles cache lines is slow.
        const auto address = reinterpret_cast<std::uintptr_t>(numbers.data());
        std::size_t n = lanes<T> - address / sizeof(T) % lanes<T>;
        take(load_padded(numbers, 0));
        for (; n + lanes<T> <= numbers.size(); n += lanes<T>) {
            take(load<V>(numbers.data() + n));
        }
        take(load_padded(numbers, n));
        return !simd::any(lowest < words<V>(std::bit_cast<std::int32_t>(least) - 1)) &&
               all_finite(std::bit_cast<V>(highest));
    }
}

}  // namespace cepstra::simd::inline CEPSTRA_ISA
