#pragma once

// What the FFT computes on: the compiler's own vectors, or plain numbers. They convert to and from
// simd::batch for nothing, and the butterflies' thousands of operations then need no inlining,
// which is most of what a wrapper costs to compile. Any width runs on any processor.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/simd.hpp>
#include <cepstra/core/spelled_vector.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <cstring>
#include <utility>

namespace cepstra::fft::inline CEPSTRA_ISA {

template <sample T, std::size_t Lanes>
struct vector_type {
#if CEPSTRA_HAS_GNU_VECTORS
    using type [[gnu::vector_size(Lanes * sizeof(T))]] = T;
#else
    using type = simd::detail::spelled_vector<T, Lanes>;
#endif
};

template <sample T>
struct vector_type<T, 1> {
    using type = T;
};

template <sample T, std::size_t Lanes = simd::lanes<T>>
using vector_of = typename vector_type<T, Lanes>::type;

template <class V, sample T>
CEPSTRA_INLINE V load(const T* from) noexcept {
    V x;
    std::memcpy(static_cast<void*>(&x), from, sizeof x);
    return x;
}

template <class V, sample T>
CEPSTRA_INLINE void store(T* to, V x) noexcept {
    std::memcpy(to, &x, sizeof x);
}

/// A number from each of several places, `stride` apart.
template <class V, sample T>
CEPSTRA_INLINE V gathered(const T* first, std::size_t stride) noexcept {
    return [=]<std::size_t... I>(std::index_sequence<I...>) {
        return V{first[I * stride]...};
    }(std::make_index_sequence<sizeof(V) / sizeof(T)>{});
}

/// Lane i is lane `Lane[i]` of `a` and `b` laid end to end.
template <int... Lane, class V>
CEPSTRA_INLINE V picked(V a, V b) noexcept {
#if !CEPSTRA_HAS_GNU_VECTORS
    return a.template picked<Lane...>(b);
#elif defined(__clang__)
    return __builtin_shufflevector(a, b, Lane...);
#else
    return __builtin_shuffle(a, b, decltype(a < b){Lane...});
#endif
}

template <class V, int... I>
CEPSTRA_INLINE V reversed(V x, std::integer_sequence<int, I...> /*lanes*/) noexcept {
    if constexpr (sizeof...(I) == 1) {
        return x;
    } else {
        return picked<(int{sizeof...(I)} - 1 - I)...>(x, x);
    }
}

/// Four vectors that go through the same arithmetic.
template <class V>
struct quad {
    V a;
    V b;
    V c;
    V d;

    friend quad operator+(const quad& x, const quad& y) noexcept {
        return {x.a + y.a, x.b + y.b, x.c + y.c, x.d + y.d};
    }
    friend quad operator-(const quad& x, const quad& y) noexcept {
        return {x.a - y.a, x.b - y.b, x.c - y.c, x.d - y.d};
    }
};

// In one expression, which is as far as Clang looks for a multiplication and an addition to fuse.
template <class V, sample T>
CEPSTRA_INLINE V times_plus(V x, T factor, V y) noexcept {
    return x * factor + y;
}

template <class V, sample T>
CEPSTRA_INLINE V times_minus(V x, T factor, V y) noexcept {
    return x * factor - y;
}

template <class V, sample T>
CEPSTRA_INLINE quad<V> times_plus(quad<V> x, T factor, quad<V> y) noexcept {
    return {x.a * factor + y.a, x.b * factor + y.b, x.c * factor + y.c, x.d * factor + y.d};
}

template <class V, sample T>
CEPSTRA_INLINE quad<V> times_minus(quad<V> x, T factor, quad<V> y) noexcept {
    return {x.a * factor - y.a, x.b * factor - y.b, x.c * factor - y.c, x.d * factor - y.d};
}

/// Whether rows can be turned into columns four at a time, by `pieces` and `transposed`.
template <sample T, std::size_t Lanes>
inline constexpr bool has_quads = std::same_as<T, float> && Lanes >= 4;

/// A pointer that the optimiser keeps as it is, where it would work out each address anew.
template <class Item>
CEPSTRA_INLINE Item* kept(Item* pointer) noexcept {
#if defined(__GNUC__) || defined(__clang__)
    __asm__("" : "+r"(pointer));
#endif
    return pointer;
}

/// Four floats from each of several places, `place(i)`. Loads so do the part of a transpose that
/// crosses 128 bits, where shuffles are dearest.
template <class V>
CEPSTRA_INLINE V pieces(auto place) noexcept {
#if CEPSTRA_HAS_SIMD && defined(__AVX512F__)
    if constexpr (sizeof(V) == 64) {
        __m512 x = _mm512_maskz_broadcast_f32x4(0xffff, _mm_loadu_ps(place(0)));
        x = _mm512_mask_broadcast_f32x4(x, 0x00f0, _mm_loadu_ps(place(1)));
        x = _mm512_mask_broadcast_f32x4(x, 0x0f00, _mm_loadu_ps(place(2)));
        return _mm512_mask_broadcast_f32x4(x, 0xf000, _mm_loadu_ps(place(3)));
    }
#endif
#if CEPSTRA_HAS_SIMD && defined(__AVX__)
    if constexpr (sizeof(V) == 32) {
        return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps(place(0))),
                                    _mm_loadu_ps(place(1)), 1);
    }
#endif
    V x;
    for (std::size_t i = 0; i < sizeof x / 16; ++i) {
        std::memcpy(reinterpret_cast<char*>(&x) + 16 * i, place(i), 16);
    }
    return x;
}

/// The same four floats in each 128 bits.
template <class V>
CEPSTRA_INLINE V repeated(const float* four) noexcept {
#if CEPSTRA_HAS_SIMD && defined(__AVX512F__)
    if constexpr (sizeof(V) == 64) {
        return _mm512_maskz_broadcast_f32x4(0xffff, _mm_loadu_ps(four));
    }
#endif
#if CEPSTRA_HAS_SIMD && defined(__AVX__)
    if constexpr (sizeof(V) == 32) {
        return _mm256_broadcast_ps(reinterpret_cast<const __m128*>(four));
    }
#endif
    return pieces<V>([four](std::size_t /*any*/) { return four; });
}

/// Four floats of a row for each lane, ready to be `transposed`. Row 4 i is at `fourth(i)`, and the
/// next rows lie `stride` apart.
template <class V>
CEPSTRA_INLINE quad<V> rows_from(auto fourth, std::size_t stride) noexcept {
    return {pieces<V>(fourth), pieces<V>([=](std::size_t i) { return fourth(i) + stride; }),
            pieces<V>([=](std::size_t i) { return fourth(i) + 2 * stride; }),
            pieces<V>([=](std::size_t i) { return fourth(i) + 3 * stride; })};
}

template <class V>
CEPSTRA_INLINE quad<V> rows_at(const float* first, std::size_t stride) noexcept {
    return rows_from<V>([=](std::size_t i) { return first + 4 * i * stride; }, stride);
}

template <class V, int... I>
CEPSTRA_INLINE quad<V> transposed(quad<V> x, std::integer_sequence<int, I...> /*lanes*/) noexcept {
    // Each takes two lanes of one vector and two of the other, as x86's quickest shuffle does.
    constexpr int n = sizeof...(I);
    const V low_ab = picked<(I / 4 * 4 + I % 2 + I / 2 % 2 * n)...>(x.a, x.b);
    const V high_ab = picked<(I / 4 * 4 + I % 2 + I / 2 % 2 * n + 2)...>(x.a, x.b);
    const V low_cd = picked<(I / 4 * 4 + I % 2 + I / 2 % 2 * n)...>(x.c, x.d);
    const V high_cd = picked<(I / 4 * 4 + I % 2 + I / 2 % 2 * n + 2)...>(x.c, x.d);
    return {picked<(I / 4 * 4 + I % 2 * 2 + I / 2 % 2 * n)...>(low_ab, low_cd),
            picked<(I / 4 * 4 + I % 2 * 2 + I / 2 % 2 * n + 1)...>(low_ab, low_cd),
            picked<(I / 4 * 4 + I % 2 * 2 + I / 2 % 2 * n)...>(high_ab, high_cd),
            picked<(I / 4 * 4 + I % 2 * 2 + I / 2 % 2 * n + 1)...>(high_ab, high_cd)};
}

/// Transposes the square of floats in each 128 bits.
template <class V>
CEPSTRA_INLINE quad<V> transposed(quad<V> x) noexcept {
    return transposed(x, std::make_integer_sequence<int, sizeof(V) / sizeof(float)>{});
}

}  // namespace cepstra::fft::inline CEPSTRA_ISA
