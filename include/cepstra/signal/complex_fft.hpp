#pragma once

#include <cepstra/signal/four_step_fft.hpp>

#include <bit>
#include <cstddef>
#include <cstdint>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// One complex FFT of any size. A size with a prime factor above 7 becomes a circular convolution
/// with a chirp (Bluestein), since nk = (n^2 + k^2 - (k - n)^2) / 2.
template <sample T>
class complex_fft {
    using point = complex<simd::batch<T>>;

public:
    explicit complex_fft(std::size_t size)
        : size_(size), padded_(is_smooth(size) ? size : std::bit_ceil(2 * size - 1)),
          fft_(padded_) {
        if (padded_ == size_) {
            return;
        }
        chirp_ = response_ = work_ = planes<T>(padded_);
        const T scale = 1 / static_cast<T>(padded_);
        for (std::size_t n = 0; n < size; ++n) {
            const auto square = static_cast<std::size_t>(std::uint64_t{n} * n % (2 * size));
            const complex<T> w = root_of_unity<T>(square, 2 * size);
            chirp_.store(n, w);
            work_.store(n, complex<T>{scale * w.re, -scale * w.im});
            work_.store((padded_ - n) % padded_, work_.template load<T>(n));
        }
        transform(work_, response_);
    }

    template <point_source<T> Load>
    void forward(Load load, planes<T>& out) noexcept {
        if (padded_ == size_) [[likely]] {
            fft_.forward(load, out);
            return;
        }
        for (std::size_t n = 0; n < padded_; n += simd::lanes<T>) {
            const auto nothing = simd::zero<simd::batch<T>>();
            work_.store(n, n < size_ ? load(n) * chirp_.load(n) : point{nothing, nothing});
        }
        convolve(out);
    }

private:
    void transform(const planes<T>& in, planes<T>& out) noexcept {
        fft_.forward([&](std::size_t n) { return in.load(n); }, out);
    }

    /// The inverse FFT is the forward one between two conjugations.
    void convolve(planes<T>& out) noexcept {
        transform(work_, work_);
        for (std::size_t k = 0; k < padded_; k += simd::lanes<T>) {
            work_.store(k, conjugate(work_.load(k) * response_.load(k)));
        }
        transform(work_, work_);
        for (std::size_t k = 0; k < size_; k += simd::lanes<T>) {
            out.store(k, conjugate(work_.load(k)) * chirp_.load(k));
        }
    }

    std::size_t size_;
    std::size_t padded_;
    four_step_fft<T> fft_;
    planes<T> chirp_;
    planes<T> response_;
    planes<T> work_;
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
