#pragma once

// Hints to the optimiser, which GCC and Clang spell one way and MSVC another.

#if defined(_MSC_VER) && !defined(__clang__)

#define CEPSTRA_INLINE __forceinline
#define CEPSTRA_NOINLINE __declspec(noinline)
#define CEPSTRA_FLATTEN
#define CEPSTRA_UNROLL(times)

#else

#define CEPSTRA_PRAGMA(words) _Pragma(#words)
#define CEPSTRA_INLINE [[gnu::always_inline]] inline
#define CEPSTRA_NOINLINE [[gnu::noinline]]
#define CEPSTRA_FLATTEN [[gnu::flatten]]
#define CEPSTRA_UNROLL(times) CEPSTRA_PRAGMA(GCC unroll times)

#endif
