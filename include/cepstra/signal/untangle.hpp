#pragma once

// A real FFT of even size is a complex one of half the size, on the even samples as real parts and
// the odd ones as imaginary parts, followed by a step that untangles the two.
//
// Both kernel shapes hand over each bin as they untangle it, so that a caller who wants the power
// never stores the spectrum. They give twice the DFT: callers fold the half into their window.

#include <cepstra/signal/butterfly.hpp>

#include <array>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// Bins k and size/2 - k, from the half-size transform's bins there and exp(-2 pi i k / size).
template <simd::value V>
std::array<complex<V>, 2> untangle(const complex<V>& low, const complex<V>& high,
                                   const complex<V>& twiddle) noexcept {
    const complex<V> even{low.re + high.re, low.im - high.im};
    const complex<V> odd = complex<V>{low.im + high.im, high.re - low.re} * twiddle;
    return {even + odd, complex<V>{even.re - odd.re, odd.im - even.im}};
}

}  // namespace cepstra::fft::inline CEPSTRA_ISA
