#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/core/buffer.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/bispectrum.hpp>
#include <cepstra/signal/real_in_frame.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

namespace cepstra {

/// The direct method, a segment at a time. Only the constructor allocates.
///
/// Spectra wait until there is a group of them. A vector of points then stays in registers while
/// the whole group is summed into it, and only the group's sum is added in double precision.
template <sample T = float, class = simd::isa>
class bispectrum_estimator {
    using vector = simd::batch<T>;
    static constexpr std::size_t lanes = simd::lanes<T>;
    static constexpr std::size_t group = 24;  // at 256 samples, 41 kB: within a level 1 cache

public:
    explicit bispectrum_estimator(std::size_t length, window::kind shape = window::kind::hann)
        : sums_(length), fft_(length), stride_(math::round_up(sums_.top() + lanes, lanes)),
          weights_(length + 4 * lanes), spectra_(group * 3 * stride_), row_(3 * stride_) {
        for (std::size_t n = 0; n < length; ++n) {
            // Half, for the FFT kernel gives twice the DFT.
            weights_[n] = static_cast<T>(window::any{shape}.weight(n, length) / 2);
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
            [to = spectrum(waiting_), stride = stride_](std::size_t k, const auto& z, auto order) {
                simd::store(to + k, order(z.re));
                simd::store(to + stride + k, order(z.im));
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
        for (std::size_t f2 = 1; 2 * f2 <= sums_.top(); ++f2) {
            const std::size_t count = sums_.top() + 1 - 2 * f2;
            for (std::size_t i = 0; i < count; i += lanes) {
                sum_points(f2 + i, f2, &row_[i]);
            }
            const std::size_t first = sums_.row_of(f2);
            add_to(&sums_.real_[first], row_.data(), count, unit * unit * unit);
            add_to(&sums_.imaginary_[first], &row_[stride_], count, unit * unit * unit);
            add_to(&sums_.pairs_[first], &row_[2 * stride_], count, unit * unit * unit * unit);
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

    /// The points from (f1, f2) to (f1 + lanes - 1, f2).
    void sum_points(std::size_t f1, std::size_t f2, T* to) noexcept {
        // Each product has a total of its own, to hide the latency of addition.
        auto re_re = simd::zero<vector>();
        vector im_im = re_re;
        vector im_re = re_re;
        vector re_im = re_re;
        vector pairs = re_re;
        const std::size_t stride = stride_;
        for (const T *re = spectrum(0), *end = spectrum(waiting_); re != end; re += 3 * stride) {
            const T* const im = re + stride;
            const T* const power = im + stride;
            const auto re1 = simd::load<vector>(re + f1);
            const auto im1 = simd::load<vector>(im + f1);
            const vector re12 = simd::fms(re1, vector(re[f2]), im1 * vector(im[f2]));
            const vector im12 = simd::fma(re1, vector(im[f2]), im1 * vector(re[f2]));
            const auto re3 = simd::load<vector>(re + f1 + f2);
            const auto im3 = simd::load<vector>(im + f1 + f2);
            re_re = simd::fma(re12, re3, re_re);
            im_im = simd::fma(im12, im3, im_im);
            im_re = simd::fma(im12, re3, im_re);
            re_im = simd::fma(re12, im3, re_im);
            pairs = simd::fma(simd::load<vector>(power + f1), vector(power[f2]), pairs);
        }
        simd::store(to, re_re + im_im);
        simd::store(to + stride, im_re - re_im);
        simd::store(to + 2 * stride, pairs);
    }

    static void add_to(double* totals, const T* part, std::size_t count, double unit) noexcept {
        for (std::size_t i = 0; i < count; ++i) {
            totals[i] += unit * static_cast<double>(part[i]);
        }
    }

    bispectrum sums_;
    fft::real_in_frame<T> fft_;
    std::size_t stride_;
    buffer<T> weights_;
    buffer<T> spectra_;
    buffer<T> row_;
    std::size_t waiting_ = 0;
};

struct bispectrum_options {
    std::size_t length = 256;  ///< Of a segment, and of its FFT.
    std::size_t hop = 0;       ///< 0 is half the length.
    window::kind shape = window::kind::hann;
};

/// Over every whole segment of a signal. With none, all its values are 0.
template <sample T = float, class = simd::isa>
[[nodiscard]] bispectrum bispectrum_of(const audio auto& samples,
                                       const bispectrum_options& options = {}) {
    bispectrum_estimator<T> estimator(options.length, options.shape);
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
