#pragma once

// Functions that work on the bits of floating-point numbers. -ffast-math cannot remove them.

#include <cepstra/core/loops.hpp>
#include <cepstra/core/simd.hpp>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

namespace cepstra::simd::inline CEPSTRA_ISA {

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
        // Magnitudes order as their bits do. Adding the largest word wraps all but zero round to
        // the negative words, still in order.
        constexpr std::int32_t largest = 0x7fff'ffff;
        const words<V> magnitude(cepstra::detail::opaque(largest));
        words<V> lowest = magnitude;
        words<V> highest(0);
        const auto take = [&](V x) {
            const words<V> bits = std::bit_cast<words<V>>(x) & magnitude;
            lowest = least_words(lowest, bits + magnitude);
            highest = greatest_words(highest, bits);
        };
        // After the first vector, loads are aligned: one that straddles cache lines is slow.
        const auto address = reinterpret_cast<std::uintptr_t>(numbers.data());
        std::size_t n = lanes<T> - address / sizeof(T) % lanes<T>;
        take(load_padded(numbers, 0));
        for (; n + 4 * lanes<T> <= numbers.size(); n += 4 * lanes<T>) {
            CEPSTRA_UNROLL(4)
            for (std::size_t i = 0; i < 4; ++i) {
                take(load<V>(numbers.data() + n + i * lanes<T>));
            }
        }
        for (; n < numbers.size(); n += lanes<T>) {
            take(load_padded(numbers, n));
        }
        const words<V> wrapped_least = words<V>(std::bit_cast<std::int32_t>(least)) + magnitude;
        return !simd::any(lowest < wrapped_least) && !simd::any(highest > words<V>(0x7f7f'ffff));
    }
}

}  // namespace cepstra::simd::inline CEPSTRA_ISA
