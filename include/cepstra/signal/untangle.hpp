#pragma once

#include <cepstra/signal/butterfly.hpp>

#include <array>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// Bins k and size - k of a complex signal, from bin k of its real and of its imaginary part.
template <class V>
std::array<complex<V>, 2> untangle(const complex<V>& real, const complex<V>& imaginary) noexcept {
    return {plus_i(real, imaginary), conjugate(minus_i(real, imaginary))};
}

}  // namespace cepstra::fft::inline CEPSTRA_ISA
