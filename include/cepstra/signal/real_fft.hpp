#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/error.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/signal/lane_fft.hpp>
#include <cepstra/signal/real_in_frame.hpp>

#include <array>
#include <complex>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace cepstra {

namespace detail {

inline std::size_t checked_fft_size(std::size_t size) {
    if (size == 0 || size > limits::fft_size) {
        fail("an FFT has 1 to ", limits::fft_size, " points, not ", size);
    }
    return size;
}

}  // namespace detail

/// The DFT of one real frame of any size, X[k] = sum of x[n] exp(-2 pi i k n / size), for k from 0
/// to size / 2. Only the constructor allocates.
template <sample T = float, class = simd::isa>
class real_fft {
public:
    explicit real_fft(std::size_t size) : fft_(detail::checked_fft_size(size)), hartley_(size) {}

    [[nodiscard]] std::size_t size() const noexcept { return hartley_.size(); }
    [[nodiscard]] std::size_t bins() const noexcept { return size() / 2 + 1; }

    /// Fewer than `size()` samples are followed by zeros. `spectrum` has room for `bins()`.
    void forward(std::span<const T> samples, std::span<std::complex<T>> spectrum) noexcept {
        T* const out = reinterpret_cast<T*>(spectrum.data());  // as [complex.numbers] allows
        fft_.transform(samples, [out]<class V>(std::size_t k, const fft::complex<V>& z) {
            const auto [first, second] = simd::interleave(z.re, z.im);
            simd::store(out + 2 * k, first);
            simd::store(out + 2 * k + simd::width<V>, second);
        });
    }

    /// Undoes `forward`, scale included. Re X - Im X is the Hartley transform, which is real and
    /// its own inverse, so the forward kernel serves.
    void inverse(std::span<const std::complex<T>> spectrum, std::span<T> samples) noexcept {
        const std::size_t n = size();
        for (std::size_t k = 0; k < bins(); ++k) {
            const T im = k == 0 || 2 * k == n ? 0 : spectrum[k].imag();
            hartley_[k == 0 ? 0 : n - k] = spectrum[k].real() + im;
            hartley_[k] = spectrum[k].real() - im;
        }
        const T scale = 1 / static_cast<T>(n);
        fft_.transform([&](std::size_t k) { return simd::load_padded<T>(hartley_, k) * scale; },
                       [&]<class V>(std::size_t k, const fft::complex<V>& z) {
                           simd::store(&samples[k], z.re - z.im);
                           const V mirrored = simd::reverse(z.re + z.im);
                           const std::size_t first = n - k - (simd::width<V> - 1);
                           if (k > 0) {
                               simd::store(&samples[first], mirrored);
                           } else if constexpr (simd::vector<V>) {
                               simd::store_clipped(samples.first(n), first, mirrored);
                           }
                       });
    }

private:
    fft::real_in_frame<T> fft_;
    buffer<T> hartley_;
};

/// The same transform of a frame in each lane.
template <sample T = float, class = simd::isa>
class lane_real_fft {
public:
    using vector = simd::batch<T>;
    using bin = fft::complex<vector>;

    explicit lane_real_fft(std::size_t size) : hartley_(detail::checked_fft_size(size)) {
        if (fft::is_smooth(size)) {
            together_.emplace(size);
            rows_.resize(simd::lanes<T> * size);
            bins_.resize(bins());
        } else {
            apart_.emplace(size);
            rows_.resize(simd::lanes<T> * size);
            spectra_.resize(simd::lanes<T> * bins());
        }
    }

    [[nodiscard]] std::size_t size() const noexcept { return hartley_.size(); }
    [[nodiscard]] std::size_t bins() const noexcept { return size() / 2 + 1; }

    void forward(std::span<const vector> samples, std::span<bin> spectrum) noexcept {
        transform(samples, 1, [&](std::size_t k, const bin& z) { spectrum[k] = z; });
    }

    void inverse(std::span<const bin> spectrum, std::span<vector> samples) noexcept {
        const std::size_t n = size();
        const auto unfold = [n](std::span<vector> to, std::size_t k, const bin& z) {
            const vector im = k == 0 || 2 * k == n ? simd::zero<vector>() : z.im;
            to[k == 0 ? 0 : n - k] = z.re + im;
            to[k] = z.re - im;
        };
        for (std::size_t k = 0; k < bins(); ++k) {
            unfold(hartley_, k, spectrum[k]);
        }
        transform(hartley_, 1 / static_cast<T>(n),
                  [&](std::size_t k, const bin& z) { unfold(samples, k, z); });
    }

private:
    template <class Emit>
    void transform(std::span<const vector> samples, T scale, Emit emit) noexcept {
        const auto at = [&](std::size_t n) {
            return n < samples.size() ? samples[n] * vector(scale) : simd::zero<vector>();
        };
        if (together_) {
            for (std::size_t n = 0; n < size(); ++n) {
                simd::store(&rows_[n * simd::lanes<T>], at(n));
            }
            together_->forward(rows_.data(), fft::store_bins<fft::vector_of<T>>{bins_.data()});
            for (std::size_t k = 0; k < bins(); ++k) {
                emit(k, bin{vector(bins_[k].re), vector(bins_[k].im)});
            }
        } else if (apart_) {
            // Sizes with a large prime go frame by frame, each vectorised within itself.
            for (std::size_t n = 0; n < size(); ++n) {
                const auto numbers = simd::to_array(at(n));
                for (std::size_t lane = 0; lane < numbers.size(); ++lane) {
                    rows_[lane * size() + n] = numbers[lane];
                }
            }
            for (std::size_t lane = 0; lane < simd::lanes<T>; ++lane) {
                apart_->forward({&rows_[lane * size()], size()},
                                {&spectra_[lane * bins()], bins()});
            }
            for (std::size_t k = 0; k < bins(); ++k) {
                emit(k, gather(k));
            }
        }
    }

    [[nodiscard]] bin gather(std::size_t k) const noexcept {
        std::array<T, simd::lanes<T>> re{};
        std::array<T, simd::lanes<T>> im{};
        for (std::size_t lane = 0; lane < re.size(); ++lane) {
            re[lane] = spectra_[lane * bins() + k].real();
            im[lane] = spectra_[lane * bins() + k].imag();
        }
        return {simd::load<vector>(re.data()), simd::load<vector>(im.data())};
    }

    buffer<vector> hartley_;
    std::optional<fft::lane_fft<T>> together_;
    buffer<fft::complex<fft::vector_of<T>>> bins_;
    std::optional<real_fft<T>> apart_;
    buffer<T> rows_;
    std::vector<std::complex<T>> spectra_;
};

}  // namespace cepstra
