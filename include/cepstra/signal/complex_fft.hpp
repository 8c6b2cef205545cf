#pragma once

#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/signal/four_step_fft.hpp>
#include <cepstra/signal/untangle.hpp>

#include <bit>
#include <cstddef>
#include <cstdint>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// A real DFT of any size as a circular convolution of complex signals (Bluestein), since
/// nk = (n^2 + k^2 - (k - n)^2) / 2. It borrows a real FFT of `padded` points.
template <sample T, radices Radices>
class chirp_fft {
    using real_fft = four_step_fft<T, dynamic, Radices>;
    using vector = vector_of<T>;
    static constexpr std::size_t lanes = simd::lanes<T>;

public:
    /// Only bins up to size / 2 must escape the wrap.
    static constexpr std::size_t padded(std::size_t size) noexcept {
        constexpr std::size_t least = real_fft::least_full;
        return std::bit_ceil(size + size / 2 < least ? least : size + size / 2);
    }

    /// Of size 0 it holds nothing.
    template <memory_source Memory>
    constexpr chirp_fft(std::size_t size, real_fft& fft, Memory memory)
        : size_(size), padded_(padded(size)),
          numbers_(size == 0 ? 0 : 8 * (padded_ + lanes) + math::round_up(size, lanes), memory) {
        if (size > 0 && cepstra::detail::has_room(memory)) {
            write_chirp(size, fft);
        }
    }

    /// Room for the caller to put the samples in, which saves it an allocation.
    [[nodiscard]] T* input() noexcept { return numbers_.data() + 8 * (padded_ + lanes); }

    /// `samples` has a whole number of vectors, and is finite past the size.
    CEPSTRA_NOINLINE split_complex<T> forward(const T* samples, real_fft& fft) noexcept {
        const split_complex<T> z = array_for(work);
        const split_complex<T> w = array_for(chirp);
        const split_complex<T> h = array_for(response);
        for (std::size_t n = 0; n < padded_; n += lanes) {
            const vector x = n < size_ ? fft::load<vector>(samples + n) : vector{};
            z.store(n, complex<vector>{x * at(w, n).re, x * at(w, n).im});
        }
        transform(z, fft);
        // The inverse FFT is the forward one between two conjugations.
        for (std::size_t k = 0; k < padded_; k += lanes) {
            z.store(k, conjugate(at(z, k) * at(h, k)));
        }
        transform(z, fft);
        for (std::size_t k = 0; 2 * k <= size_; k += lanes) {
            z.store(k, conjugate(at(z, k)) * at(w, k));
        }
        return z;
    }

private:
    enum use : std::size_t { chirp, response, work, scratch };

    [[nodiscard]] split_complex<T> array_for(use which) noexcept {
        T* const first = numbers_.data() + 2 * which * (padded_ + lanes);
        return {first, first + padded_ + lanes};
    }

    CEPSTRA_NOINLINE void write_chirp(std::size_t size, real_fft& fft) noexcept {
        const T scale = 1 / static_cast<T>(padded_);
        for (std::size_t n = 0; n < size; ++n) {
            const auto square = static_cast<std::size_t>(std::uint64_t{n} * n % (2 * size));
            const complex<T> w = root_of_unity<T>(square, 2 * size);
            array_for(chirp).store(n, w);
            array_for(response).store((padded_ - n) % padded_, conjugate(w) * scale);
            if (2 * n <= size) {
                array_for(response).store(n, conjugate(w) * scale);
            }
        }
        transform(array_for(response), fft);
    }

    static complex<vector> at(const split_complex<T>& z, std::size_t k) noexcept {
        return z.template load<vector>(k);
    }

    /// A complex FFT, in place, from two real ones.
    CEPSTRA_NOINLINE void transform(const split_complex<T>& z, real_fft& fft) noexcept {
        const split_complex<T> real = array_for(scratch);
        const split_complex<T> first = fft.forward(z.re);
        for (std::size_t k = 0; 2 * k <= padded_; k += lanes) {
            real.store(k, at(first, k));
        }
        const split_complex<T> imaginary = fft.forward(z.im);
        z.store(0, complex<T>{real.re[0], imaginary.re[0]});
        for (std::size_t k = 1; 2 * k <= padded_; k += lanes) {
            const auto [rising, falling] = untangle(at(real, k), at(imaginary, k));
            z.store(k, rising);
            z.store_down(padded_ - k, falling);
        }
    }

    std::size_t size_ = 0;
    std::size_t padded_ = 0;
    fixed_buffer<T> numbers_;
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
