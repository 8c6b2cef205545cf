#pragma once

// The one header that includes xsimd. It hides the differences between xsimd's releases, gives
// scalars the same vocabulary as vectors, and supplies a one-lane vector where there is no SIMD.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/math.hpp>

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

// GCC 12 warns about the deliberately undefined vectors inside its own AVX-512 intrinsics.
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif

#if !defined(CEPSTRA_NO_SIMD) && (defined(__SSE2__) || defined(__aarch64__))
#if defined(__AVX512BW__) && !defined(__OPTIMIZE__) && !defined(__clang__)
// Unoptimised, GCC makes these two intrinsics macros whose casts do not compile in xsimd 8.1.
#include <immintrin.h>
#undef _mm512_mask_blend_epi8
#undef _mm512_mask_blend_epi16
#define _mm512_mask_blend_epi8(mask, a, b) _mm512_mask_mov_epi8(a, mask, b)
#define _mm512_mask_blend_epi16(mask, a, b) _mm512_mask_mov_epi16(a, mask, b)
#endif
// xsimd does not survive the macros of windows.h.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max
#include <xsimd/xsimd.hpp>
#pragma pop_macro("max")
#pragma pop_macro("min")
#define CEPSTRA_HAS_SIMD 1
#else
#define CEPSTRA_HAS_SIMD 0
#endif

// Names the inline namespace that keeps code built for different processors apart.
#if !CEPSTRA_HAS_SIMD
#define CEPSTRA_ISA isa_none
#elif defined(__AVX512F__)
#define CEPSTRA_ISA isa_avx512
#elif defined(__AVX2__)
#define CEPSTRA_ISA isa_avx2
#elif defined(__AVX__)
#define CEPSTRA_ISA isa_avx
#elif defined(__SSE2__)
#define CEPSTRA_ISA isa_sse
#else
#define CEPSTRA_ISA isa_neon
#endif

namespace cepstra::simd::inline CEPSTRA_ISA {

/// As a defaulted template argument, puts the instruction set into a kernel's name.
struct isa {};

#if CEPSTRA_HAS_SIMD

template <sample T>
using batch = xsimd::batch<T>;

#else

template <sample T>
struct batch {
    using value_type = T;
    static constexpr std::size_t size = 1;

    batch() = default;
    batch(T x) noexcept : value(x) {}
    static batch load_unaligned(const T* from) noexcept { return *from; }
    void store_unaligned(T* to) const noexcept { *to = value; }

    friend batch operator+(batch a, batch b) noexcept { return a.value + b.value; }
    friend batch operator-(batch a, batch b) noexcept { return a.value - b.value; }
    friend batch operator*(batch a, batch b) noexcept { return a.value * b.value; }
    friend batch operator/(batch a, batch b) noexcept { return a.value / b.value; }
    friend auto operator<=>(batch a, batch b) noexcept { return a.value <=> b.value; }
    friend bool operator==(batch a, batch b) noexcept { return a.value == b.value; }
    batch operator-() const noexcept { return -value; }
    batch& operator+=(batch b) noexcept { return *this = *this + b; }
    batch& operator-=(batch b) noexcept { return *this = *this - b; }
    batch& operator*=(batch b) noexcept { return *this = *this * b; }
    batch& operator/=(batch b) noexcept { return *this = *this / b; }

    T value;
};

#endif

template <class V>
concept vector = std::same_as<V, batch<float>> || std::same_as<V, batch<double>>;

/// What a kernel computes on: a number of one frame, or that number for a frame in each lane.
template <class V>
concept value = sample<V> || vector<V>;

template <value V>
using element =
    std::conditional_t<std::same_as<V, float> || std::same_as<V, batch<float>>, float, double>;

template <value V>
inline constexpr std::size_t width = sample<V> ? 1 : batch<element<V>>::size;

template <sample T>
inline constexpr std::size_t lanes = width<batch<T>>;

template <value V>
V splat(std::floating_point auto x) noexcept {
    return V(static_cast<element<V>>(x));
}

template <value V>
V zero() noexcept {
    return V(element<V>{0});
}

template <value V>
V load(const element<V>* from) noexcept {
    if constexpr (sample<V>) {
        return *from;
    } else {
        return V::load_unaligned(from);
    }
}

/// Always call it as simd::store: an unqualified call finds xsimd's, which needs aligned memory.
template <value V>
void store(element<V>* to, V x) noexcept {
    if constexpr (sample<V>) {
        *to = x;
    } else {
        x.store_unaligned(to);
    }
}

template <value V>
std::array<element<V>, width<V>> to_array(V x) noexcept {
    std::array<element<V>, width<V>> numbers{};
    simd::store(numbers.data(), x);
    return numbers;
}

template <class V>
concept single = value<V> && width<V> == 1;

// clang-format off
template <single V> V fma(V a, V b, V c) noexcept { return a * b + c; }
template <single V> V fms(V a, V b, V c) noexcept { return a * b - c; }
template <single V> V fnma(V a, V b, V c) noexcept { return c - a * b; }
template <single V> V minimum(V a, V b) noexcept { return b < a ? b : a; }
template <single V> V maximum(V a, V b) noexcept { return a < b ? b : a; }
template <single V> V abs(V x) noexcept { return std::abs(to_array(x)[0]); }
template <single V> V sqrt(V x) noexcept { return std::sqrt(to_array(x)[0]); }
template <single V> V exp(V x) noexcept { return std::exp(to_array(x)[0]); }
template <single V> V log(V x) noexcept { return std::log(to_array(x)[0]); }
template <single V> V select(bool which, V yes, V no) noexcept { return which ? yes : no; }
inline bool any(bool which) noexcept { return which; }
// clang-format on

#if CEPSTRA_HAS_SIMD

template <class V>
concept wide = vector<V> && !single<V>;

// clang-format off
template <wide V> V fma(V a, V b, V c) noexcept { return xsimd::fma(a, b, c); }
template <wide V> V fms(V a, V b, V c) noexcept { return xsimd::fms(a, b, c); }
template <wide V> V minimum(V a, V b) noexcept { return (xsimd::min)(a, b); }
template <wide V> V maximum(V a, V b) noexcept { return (xsimd::max)(a, b); }
// Plain operators, which compilers fuse: xsimd 8.1 negates `a` first on AVX-512.
template <wide V> V fnma(V a, V b, V c) noexcept { return c - a * b; }
template <wide V> V abs(V x) noexcept { return xsimd::abs(x); }
template <wide V> V sqrt(V x) noexcept { return xsimd::sqrt(x); }
template <wide V> V exp(V x) noexcept { return xsimd::exp(x); }
template <wide V> V log(V x) noexcept { return xsimd::log(x); }
// clang-format on

template <wide V>
V select(xsimd::batch_bool<element<V>> which, V yes, V no) noexcept {
    return xsimd::select(which, yes, no);
}

template <class T>
bool any(xsimd::batch_bool<T> which) noexcept {
    return xsimd::any(which);
}

#endif

/// Lane i of the result is lane `Pick::lane(i)` of `a` and `b` laid end to end.
///
/// xsimd's own shuffles are missing from 8.1, and its zips changed their lane order in 10.0.
template <class Pick, value V>
CEPSTRA_INLINE V shuffle(V a, V b) noexcept {
    if constexpr (single<V>) {
        return Pick::lane(0) == 0 ? a : b;
    } else {
        return [&]<std::size_t... I>(std::index_sequence<I...>) {
            using native = typename V::register_type;
#if __has_builtin(__builtin_shufflevector)
            return V(__builtin_shufflevector(native(a), native(b), Pick::lane(I)...));
#else
            return V(__builtin_shuffle(native(a), native(b),
                                       decltype(native() < native()){Pick::lane(I)...}));
#endif
        }(std::make_index_sequence<width<V>>{});
    }
}

#if CEPSTRA_HAS_SIMD

/// Signed integers of the size of a vector's lanes.
template <value V>
using words = xsimd::batch<std::conditional_t<sizeof(element<V>) == 4, std::int32_t, std::int64_t>>;

template <std::integral Word>
xsimd::batch<Word> least_words(xsimd::batch<Word> a, xsimd::batch<Word> b) noexcept {
    return (xsimd::min)(a, b);
}

template <std::integral Word>
xsimd::batch<Word> greatest_words(xsimd::batch<Word> a, xsimd::batch<Word> b) noexcept {
    return (xsimd::max)(a, b);
}

using xsimd::to_float;

#else

template <value V>
using words = std::conditional_t<sizeof(element<V>) == 4, std::int32_t, std::int64_t>;

#endif

/// Whether every lane is finite. It reads the exponent's bits, so -ffast-math cannot remove it.
template <value V>
bool all_finite(V x) noexcept {
    if constexpr (single<V>) {
        return math::is_finite(static_cast<double>(to_array(x)[0]));
    } else {
        using word = typename words<V>::value_type;
        const words<V> exponent(
            static_cast<word>(sizeof(word) == 4 ? 0xffLL << 23U : 0x7ffLL << 52U));
        return !simd::any((std::bit_cast<words<V>>(x) & exponent) == exponent);
    }
}

}  // namespace cepstra::simd::inline CEPSTRA_ISA

#pragma GCC diagnostic pop
