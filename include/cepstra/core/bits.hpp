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
        // Magnitudes order as their bits do, and subtracting one makes zero the largest.
        const words<V> magnitude(cepstra::detail::opaque(0x7fff'ffff));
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
               !simd::any(highest > words<V>(0x7f7f'ffff));
    }
}

}  // namespace cepstra::simd::inline CEPSTRA_ISA
