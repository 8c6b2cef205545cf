#pragma once

// What GCC and Clang spell one way and MSVC another: optimiser hints, and the processor.

#if defined(_MSC_VER) && !defined(__clang__)

#define CEPSTRA_INLINE __forceinline
#define CEPSTRA_NOINLINE __declspec(noinline)
#define CEPSTRA_COLD __declspec(noinline)
#define CEPSTRA_FLATTEN
#define CEPSTRA_UNROLL(times)

#else

#define CEPSTRA_PRAGMA(words) _Pragma(#words)
#define CEPSTRA_INLINE [[gnu::always_inline]] inline
#define CEPSTRA_NOINLINE [[gnu::noinline]]
#define CEPSTRA_COLD [[gnu::noinline, gnu::cold]]
#define CEPSTRA_FLATTEN [[gnu::flatten]]
#define CEPSTRA_UNROLL(times) CEPSTRA_PRAGMA(GCC unroll times)

#endif

// Whether there are vector types with operators, and a built-in shuffle. Defined as 0, it lets
// another compiler test what MSVC compiles.
#if !defined(CEPSTRA_HAS_GNU_VECTORS) && (defined(__GNUC__) || defined(__clang__))
#define CEPSTRA_HAS_GNU_VECTORS 1
#elif !defined(CEPSTRA_HAS_GNU_VECTORS)
#define CEPSTRA_HAS_GNU_VECTORS 0
#endif

// CEPSTRA_ISA names the inline namespace that keeps code built for different processors apart.
// MSVC names AVX and its successors as the others do, but has no __SSE2__. Its ARM64EC poses as
// x86-64.
#if defined(CEPSTRA_NO_SIMD) || defined(_M_ARM64EC)
#define CEPSTRA_HAS_SIMD 0
#elif defined(__SSE2__) || defined(_M_X64) || (defined(_M_IX86_FP) && _M_IX86_FP >= 2)
#define CEPSTRA_HAS_SIMD 1
#elif defined(__aarch64__) && defined(__ARM_NEON)
#define CEPSTRA_HAS_SIMD 1
#else
#define CEPSTRA_HAS_SIMD 0
#endif

#if !CEPSTRA_HAS_SIMD
#define CEPSTRA_ISA isa_none
#elif defined(__aarch64__)
#define CEPSTRA_ISA isa_neon
#elif defined(__AVX512F__)
#define CEPSTRA_ISA isa_avx512
#elif defined(__AVX2__)
#define CEPSTRA_ISA isa_avx2
#elif defined(__AVX__)
#define CEPSTRA_ISA isa_avx
#else
#define CEPSTRA_ISA isa_sse
#endif
