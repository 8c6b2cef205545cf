#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/core/frame.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/signal/real_in_frame.hpp>
#include <cepstra/signal/real_in_lanes.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

namespace cepstra::detail::inline CEPSTRA_ISA {

/// Stores |bin|^Exponent, for one frame's bins or for a bin of a frame in each lane.
template <sample T, int Exponent, std::size_t Step>
struct store_measure {
    T* to;

    template <class V>
    void operator()(std::size_t k, const fft::complex<V>& bin) const noexcept {
        using value = std::conditional_t<sample<V> && Step == 1, T, simd::batch<T>>;
        const value power(fft::norm(bin));
        simd::store(to + k * Step, Exponent == 2 ? power : simd::sqrt(power));
    }
};

/// Windows frames and gives |X[k]|^Exponent, in both kernel shapes. A static size is smooth.
template <sample T, int Exponent, std::size_t Size = dynamic>
class spectrum_kernel {
    using vector = simd::batch<T>;
    static constexpr std::size_t lanes = simd::lanes<T>;
    static constexpr std::size_t largest_in_lanes = 4096;  // beyond it they outgrow the cache

public:
    using reads_frame_groups = void;

    CEPSTRA_NOINLINE spectrum_kernel(std::size_t size, std::size_t length)
        : length_(length), size_(extent_of<Size>(size)), one_(size), weights_(size + lanes) {
        std::fill_n(weights_.data(), length, T{1});
    }

    /// Takes over the window before it, which then costs no pass of its own.
    void absorb(std::span<const T> window) noexcept {
        for (std::size_t n = 0; n < length_; ++n) {
            weights_.data()[n] *= window[n];
        }
    }

    CEPSTRA_NOINLINE void operator()(std::span<const T> in, std::span<T> out) noexcept {
        one_.transform(
            [in, weights = weights_.data()](std::size_t n) {
                return simd::load_padded(in, n) * simd::load<vector>(weights + n);
            },
            store_measure<T, Exponent, 1>{out.data()});
    }

    void operator()(std::span<const vector> in, std::span<vector> out) {
        if (Size == dynamic && !fft::is_smooth(size_)) {
            const std::size_t stride = math::round_up(length_, lanes);
            frames_.resize(lanes * stride);
            simd::from_lanes<T>(in, frames_.data(), stride);
            frame_by_frame(frames_.data(), stride, lanes, out);
            return;
        }
        frames_.resize(lanes * size_);
        for (std::size_t n = 0; n < length_; ++n) {
            simd::store(&frames_[n * lanes], in[n] * vector(weights_.data()[n]));
        }
        many().forward(frames_.data(), into(out));
    }

    void operator()(const frame_group<T>& in, std::span<vector> out) {
        if constexpr (Size > largest_in_lanes) {
            if (size_ > largest_in_lanes || !fft::is_smooth(size_)) {
                frame_by_frame(in.first, in.stride, in.stamps.size(), out);
                return;
            }
        }
        if constexpr (fft::has_quads<T, lanes> && (Size == dynamic || Size % 8 == 0)) {
            if (fft::can_fold_frames<T>(size_, length_)) {
                many().forward_by(fft::fold_frames<fft::vector_of<T>>{in.first, in.stride, length_,
                                                                      weights_.data()},
                                  into(out));
                return;
            }
        }
        frames_.resize(lanes * size_);
        simd::to_lanes(in.first, in.stride, length_,
                       [to = frames_.data(), weights = weights_.data()](std::size_t n, vector x) {
                           simd::store(to + n * lanes, x * vector(weights[n]));
                       });
        many().forward(frames_.data(), into(out));
    }

private:
    static store_measure<T, Exponent, lanes> into(std::span<vector> out) noexcept {
        return {reinterpret_cast<T*>(out.data())};
    }

    /// Built on first use: a pipeline that only streams never pays for it.
    fft::lane_fft<T, Size>& many() {
        if (many_.empty()) [[unlikely]] {
            many_.emplace_back(size_);
        }
        return many_.front();
    }

    void frame_by_frame(const T* first, std::size_t stride, std::size_t count,
                        std::span<vector> out) {
        const std::size_t row = math::round_up(out.size(), lanes);
        spectra_.resize(lanes * row);
        for (std::size_t i = 0; i < count; ++i) {
            (*this)(std::span<const T>(first + i * stride, length_),
                    std::span<T>(&spectra_[i * row], out.size()));
        }
        simd::to_lanes(spectra_.data(), row, out.size(),
                       [out](std::size_t k, vector x) { out[k] = x; });
    }

    std::size_t length_;
    [[no_unique_address]] extent<Size> size_;
    fft::real_in_frame<T, Size> one_;
    fixed_buffer<T, Size == dynamic ? dynamic : Size + lanes> weights_;
    std::vector<fft::lane_fft<T, Size>>
        many_;  ///< None or one, out of the object and copied with it.
    buffer<T> frames_;
    buffer<T> spectra_;
};

}  // namespace cepstra::detail::inline CEPSTRA_ISA
