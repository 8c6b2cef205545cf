#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/bispectrum.hpp>
#include <cepstra/signal/real_in_frame.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>

namespace cepstra {

/// The direct method, a segment at a time. Only the constructor allocates.
///
/// Spectra wait until there is a group of them. A tile of points then stays in registers while
/// the whole group is summed into it, and only the group's sum is added in double precision.
template <sample T = float, class = simd::isa>
class bispectrum_estimator {
    using vector = simd::batch<T>;
    static constexpr std::size_t lanes = simd::lanes<T>;
    static constexpr std::size_t group = 32;
    static constexpr std::size_t rows = lanes * sizeof(T) == 64 ? 4 : 2;  // as the registers allow

public:
    explicit bispectrum_estimator(std::size_t length, window::kind window = window::kind::hann)
        : sums_(length), fft_(length), stride_(math::round_up(sums_.top() + rows + lanes, lanes)),
          weights_(length + 4 * lanes), spectra_(group * 3 * stride_),
          tile_rows_(rows * 3 * stride_) {
        for (std::size_t n = 0; n < length; ++n) {
            weights_[n] = static_cast<T>(window::any{window}.weight(n, length));
        }
    }

    /// Takes `length` finite samples, removes their mean and applies the window.
    void add(std::span<const T> segment) noexcept {
        const T mean =
            simd::sum_of(segment, [](auto x) { return x; }) / static_cast<T>(sums_.length());
        fft_.transform(
            [segment, mean, weights = weights_.data()](std::size_t n) {
                return (simd::load_padded(segment, n) - vector(mean)) *
                       simd::load<vector>(weights + n);
            },
            [to = spectrum(waiting_), stride = stride_](std::size_t k, const auto& z) {
                simd::store(to + k, z.re);
                simd::store(to + stride + k, z.im);
            });
        if (++waiting_ == group) {
            sum_group();
        }
    }

    /// Over all the segments so far.
    [[nodiscard]] const bispectrum& result() noexcept {
        sum_group();
        return sums_;
    }

    void reset() noexcept {
        sums_.clear();
        waiting_ = 0;
    }

private:
    /// Real parts, imaginary parts and powers, each `stride_` long and ending in zeros.
    [[nodiscard]] T* spectrum(std::size_t i) noexcept { return spectra_.data() + i * 3 * stride_; }

    void sum_group() noexcept {
        if (waiting_ == 0) {
            return;
        }
        const double unit = normalise();
        const std::size_t top = sums_.top();
        for (std::size_t f2 = 1; 2 * f2 <= top; f2 += rows) {
            for (std::size_t f1 = f2 / lanes * lanes; f1 + f2 <= top; f1 += lanes) {
                sum_tile(f1, f2);
            }
            for (std::size_t r = 0; r < rows && 2 * (f2 + r) <= top; ++r) {
                add_row(f2 + r, &tile_rows_[r * 3 * stride_], unit);
            }
        }
        for (std::size_t s = 0; s < waiting_; ++s) {
            add_to(sums_.powers_.data(), spectrum(s) + 2 * stride_, sums_.top() + 1, unit * unit);
        }
        sums_.segments_ += waiting_;
        sums_.share_ = 1 / static_cast<double>(sums_.segments_);
        waiting_ = 0;
    }

    /// Scales the group by a power of two, which it returns, and drops what lies 180 dB under its
    /// peak. Products of four values then neither overflow nor turn denormal, at any level.
    double normalise() noexcept {
        auto peak = simd::zero<vector>();
        for (std::size_t s = 0; s < waiting_; ++s) {
            for (std::size_t k = 0; k < 2 * stride_; k += lanes) {
                peak = simd::maximum(peak, simd::abs(simd::load<vector>(spectrum(s) + k)));
            }
        }
        int exponent = 0;
        std::frexp((std::max)(static_cast<double>(simd::largest(peak)), 1e-30), &exponent);
        const auto gain = simd::splat<vector>(std::ldexp(1.0, -exponent));
        const auto least = simd::splat<vector>(std::same_as<T, float> ? 0x1p-30 : 0x1p-120);
        const auto scale = [&](T* at) {
            const vector scaled = simd::load<vector>(at) * gain;
            const vector x = simd::select(simd::abs(scaled) < least, simd::zero<vector>(), scaled);
            simd::store(at, x);
            return x;
        };
        for (std::size_t s = 0; s < waiting_; ++s) {
            for (std::size_t k = 0; k < stride_; k += lanes) {
                const vector re = scale(spectrum(s) + k);
                const vector im = scale(spectrum(s) + stride_ + k);
                simd::store(spectrum(s) + 2 * stride_ + k, simd::fma(re, re, im * im));
            }
        }
        return std::ldexp(1.0, exponent);
    }

    /// A vector of points from f1 on, in each of the rows from f2 on.
    void sum_tile(std::size_t f1, std::size_t f2) noexcept {
        std::array<vector, 3 * rows> totals;
        CEPSTRA_UNROLL(12)
        for (vector& total : totals) {
            total = simd::zero<vector>();
        }
        const std::size_t stride = stride_;
        for (const T *re = spectrum(0), *end = spectrum(waiting_); re != end; re += 3 * stride) {
            const T* const im = re + stride;
            const T* const power = im + stride;
            const auto re1 = simd::load<vector>(re + f1);
            const auto im1 = simd::load<vector>(im + f1);
            const auto power1 = simd::load<vector>(power + f1);
            CEPSTRA_UNROLL(4)
            for (std::size_t r = 0; r < rows; ++r) {
                const vector re2(re[f2 + r]);
                const vector im2(im[f2 + r]);
                const vector re12 = simd::fnma(im1, im2, re1 * re2);
                const vector im12 = simd::fma(im1, re2, re1 * im2);
                const auto re3 = simd::load<vector>(re + f1 + f2 + r);
                const auto im3 = simd::load<vector>(im + f1 + f2 + r);
                totals[3 * r] = simd::fma(re12, re3, simd::fma(im12, im3, totals[3 * r]));
                totals[3 * r + 1] = simd::fma(im12, re3, simd::fnma(re12, im3, totals[3 * r + 1]));
                totals[3 * r + 2] = simd::fma(power1, vector(power[f2 + r]), totals[3 * r + 2]);
            }
        }
        T* const to = &tile_rows_[f1];
        CEPSTRA_UNROLL(12)
        for (std::size_t i = 0; i < 3 * rows; ++i) {
            simd::store(to + i * stride, totals[i]);
        }
    }

    void add_row(std::size_t f2, const T* row, double unit) noexcept {
        const std::size_t count = sums_.top() + 1 - 2 * f2;
        const std::size_t first = sums_.row_of(f2);
        const double cube = unit * unit * unit;
        add_to(&sums_.real_[first], row + f2, count, cube);
        add_to(&sums_.imaginary_[first], row + stride_ + f2, count, cube);
        add_to(&sums_.pairs_[first], row + 2 * stride_ + f2, count, cube * unit);
    }

    static void add_to(double* totals, const T* part, std::size_t count, double unit) noexcept {
        // Compilers vectorise a loop of fixed length even at -O2.
        constexpr std::size_t run = 8;
        for (; count >= run; count -= run, totals += run, part += run) {
            for (std::size_t i = 0; i < run; ++i) {
                totals[i] += unit * static_cast<double>(part[i]);
            }
        }
        for (std::size_t i = 0; i < count; ++i) {
            totals[i] += unit * static_cast<double>(part[i]);
        }
    }

    bispectrum sums_;
    fft::real_in_frame<T> fft_;
    std::size_t stride_;
    buffer<T> weights_;
    buffer<T> spectra_;
    buffer<T> tile_rows_;  ///< Laid out like `spectra_`.
    std::size_t waiting_ = 0;
};

struct bispectrum_options {
    std::size_t length = 256;  ///< Of a segment, and of its FFT.
    std::size_t hop = 0;       ///< 0 is half the length.
    window::kind window = window::kind::hann;
};

/// Over every whole segment of a signal. With none, all its values are 0.
template <sample T = float, class = simd::isa>
[[nodiscard]] bispectrum bispectrum_of(const audio auto& samples,
                                       const bispectrum_options& options = {}) {
    bispectrum_estimator<T> estimator(options.length, options.window);
    const interleaved input(samples);
    const std::size_t hop = options.hop == 0 ? options.length / 2 : options.hop;
    const std::size_t count =
        input.size() < options.length ? 0 : (input.size() - options.length) / hop + 1;
    buffer<T> segment(options.length);
    for (std::size_t i = 0; i < count; ++i) {
        static_cast<void>(input.read(i * hop, std::span<T>(segment)));
        estimator.add(segment);
    }
    return estimator.result();
}

}  // namespace cepstra
