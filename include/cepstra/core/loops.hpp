#pragma once

// Loops that are written once for both kernel shapes. Over one frame's numbers they take a vector
// at a time; over a frame per lane they take an element at a time. Their functions see vectors.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/shuffles.hpp>
#include <cepstra/core/simd.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace cepstra::detail::inline CEPSTRA_ISA {

/// The sum of the vectors at(0), at(step) and so on, below `end`. Four totals hide the latency of
/// addition.
template <simd::vector V>
CEPSTRA_INLINE V sum_over(std::size_t end, std::size_t step, auto at) noexcept {
    auto a = simd::zero<V>();
    V b = a;
    V c = a;
    V d = a;
    const std::size_t whole = end - end % (4 * step);
    for (std::size_t i = 0; i < whole; i += 4 * step) {
        a += at(i);
        b += at(i + step);
        c += at(i + 2 * step);
        d += at(i + 3 * step);
    }
    for (std::size_t i = whole; i < end; i += step) {
        a += at(i);
    }
    return (a + b) + (c + d);
}

}  // namespace cepstra::detail::inline CEPSTRA_ISA

namespace cepstra::simd::inline CEPSTRA_ISA {

#if CEPSTRA_HAS_SIMD && defined(__AVX2__) && !defined(__AVX512F__)
inline __m256i first_lanes(std::size_t count) noexcept {
    return _mm256_cmpgt_epi32(_mm256_set1_epi32(static_cast<int>(count)),
                              _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}
#endif

/// The vector at `offset`, with `fill` where it runs past the end.
template <sample T>
CEPSTRA_INLINE batch<T> load_padded(std::span<const T> numbers, std::size_t offset,
                                    T fill = 0) noexcept {
    if (offset + lanes<T> <= numbers.size()) [[likely]] {
        return load<batch<T>>(numbers.data() + offset);
    }
    if (offset >= numbers.size()) {
        return batch<T>(fill);
    }
    const std::size_t count = numbers.size() - offset;
#if CEPSTRA_HAS_SIMD && defined(__AVX512F__)
    if constexpr (std::same_as<T, float>) {
        return _mm512_mask_loadu_ps(batch<T>(fill), static_cast<__mmask16>((1U << count) - 1),
                                    numbers.data() + offset);
    }
#elif CEPSTRA_HAS_SIMD && defined(__AVX2__)
    if constexpr (std::same_as<T, float>) {
        const __m256i mask = first_lanes(count);
        return _mm256_blendv_ps(batch<T>(fill), _mm256_maskload_ps(numbers.data() + offset, mask),
                                _mm256_castsi256_ps(mask));
    }
#endif
    auto padded = to_array(batch<T>(fill));
    for (std::size_t i = 0; i < lanes<T>; ++i) {
        padded[i] = i < count ? numbers[offset + i] : fill;
    }
    return load<batch<T>>(padded.data());
}

/// Stores as much of a vector at `offset`, which is inside `numbers`, as fits.
template <sample T>
CEPSTRA_INLINE void store_clipped(std::span<T> numbers, std::size_t offset, batch<T> x) noexcept {
    if (offset + lanes<T> <= numbers.size()) [[likely]] {
        simd::store(numbers.data() + offset, x);
        return;
    }
    const std::size_t count = numbers.size() - offset;
#if CEPSTRA_HAS_SIMD && defined(__AVX512F__)
    if constexpr (std::same_as<T, float>) {
        _mm512_mask_storeu_ps(numbers.data() + offset, static_cast<__mmask16>((1U << count) - 1),
                              x);
        return;
    }
#elif CEPSTRA_HAS_SIMD && defined(__AVX2__)
    if constexpr (std::same_as<T, float>) {
        _mm256_maskstore_ps(numbers.data() + offset, first_lanes(count), x);
        return;
    }
#endif
    const auto all = to_array(x);
    for (std::size_t i = 0; i < lanes<T> && i < count; ++i) {
        numbers[offset + i] = all[i];
    }
}

/// out[i] = function(in[i]). The two may be the same span.
template <value V, std::invocable<batch<element<V>>> Function>
CEPSTRA_FLATTEN void map(std::span<const V> in, std::span<V> out, Function function) noexcept {
    if constexpr (sample<V>) {
        const std::size_t whole = in.size() / lanes<V> * lanes<V>;
        for (std::size_t i = 0; i < whole; i += lanes<V>) {
            simd::store(out.data() + i, batch<V>(function(load<batch<V>>(in.data() + i))));
        }
        if (whole < in.size()) {
            store_clipped(out, whole, function(load_padded(in, whole, V{1})));
        }
    } else {
        for (std::size_t i = 0; i < in.size(); ++i) {
            out[i] = function(in[i]);
        }
    }
}

/// out[i] = in[i] * weights[i].
template <value V>
void multiply(std::span<const V> in, std::span<const element<V>> weights,
              std::span<V> out) noexcept {
    if constexpr (sample<V>) {
        for (std::size_t i = 0; i < in.size(); i += lanes<V>) {
            store_clipped(out, i, load_padded(in, i) * load_padded(weights, i));
        }
    } else {
        for (std::size_t i = 0; i < in.size(); ++i) {
            out[i] = in[i] * V(weights[i]);
        }
    }
}

/// The sum of term(in[i]). `term(neutral)` must be zero: it fills the last vector.
template <value V, std::invocable<batch<element<V>>> Term>
CEPSTRA_FLATTEN V sum_of(std::span<const V> in, Term term, element<V> neutral = 0) noexcept {
    if constexpr (sample<V>) {
        const std::size_t whole = in.size() / lanes<V> * lanes<V>;
        auto total = cepstra::detail::sum_over<batch<V>>(
            whole, lanes<V>, [&](std::size_t i) { return term(load<batch<V>>(in.data() + i)); });
        if (whole < in.size()) {
            total += term(load_padded(in, whole, neutral));
        }
        return sum(total);
    } else {
        return cepstra::detail::sum_over<V>(in.size(), 1,
                                            [&](std::size_t i) { return term(in[i]); });
    }
}

template <value V>
V sum_of_squares(std::span<const V> in) noexcept {
    return sum_of(in, [](auto x) { return x * x; });
}

}  // namespace cepstra::simd::inline CEPSTRA_ISA
