#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/signal/real_in_frame.hpp>
#include <cepstra/signal/real_in_lanes.hpp>

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace cepstra::transform {

/// |X[k]|^Exponent for k from 0 to size / 2, unscaled. Bin k lies at k * rate / size.
template <int Exponent, std::size_t Size = 0>
    requires(Exponent == 1 || Exponent == 2)
struct spectrum {
    std::size_t size = Size;  ///< Of the FFT; zeros follow the frame. 0 is the frame's length.

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::spectrum;
    static constexpr bool absorbs_window = true;

    static constexpr std::string_view type_name =
        Exponent == 2 ? "cepstra::transform::power" : "cepstra::transform::magnitude";
    static constexpr void fields(auto& self, auto visit) { visit("size", self.size); }
    [[nodiscard]] std::string static_type(auto /*spell*/) const {
        return text("::cepstra::transform::spectrum<", Exponent, ", ", size, ">");
    }

    [[nodiscard]] layout describe(const layout& in) const {
        const std::size_t points = size == 0 ? in.width() : size;
        if (points > limits::fft_size) {
            return in.refused("an FFT of ", points, " points is over the limit of ",
                              limits::fft_size);
        }
        if (points < in.width()) {
            return in.refused("a frame of ", in.width(), " samples does not fit an FFT of ", points,
                              " points; use a longer FFT or a shorter frame");
        }
        layout out = in.numbered("bin", points / 2 + 1);
        out.fft_size = points;
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
        using vector = simd::batch<T>;
        static constexpr std::size_t lanes = simd::lanes<T>;
        static constexpr std::size_t run = fft::real_in_lanes<T>::run;
        static constexpr std::size_t largest_in_lanes = 4096;  // beyond it they outgrow the cache

    public:
        using reads_frame_groups = void;

        kernel(const spectrum& settings, const layout& in)
            : length_(in.width()), size_(settings.size == 0 ? length_ : settings.size), one_(size_),
              weights_(length_, T{0.5}) {
            weights_.resize(size_ + 4 * lanes);
        }

        /// Takes over the window before it, which then costs no pass of its own.
        void absorb(std::span<const T> window) noexcept {
            for (std::size_t n = 0; n < length_; ++n) {
                weights_[n] *= window[n];
            }
        }

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            one_.transform(
                [in, weights = weights_.data()](std::size_t n) {
                    return simd::load_padded(in, n) * simd::load<vector>(weights + n);
                },
                [to = out.data()](std::size_t k, const auto& bins, auto order) {
                    simd::store(to + k, order(measure(bins)));
                });
        }

        void operator()(std::span<const vector> in, std::span<vector> out) {
            if (!fft::real_in_lanes<T>::supports(size_)) {
                const std::size_t stride = math::round_up(length_, lanes);
                frames_.resize(lanes * stride);
                simd::from_lanes<T>(in, frames_.data(), stride);
                frame_by_frame(frames_.data(), stride, lanes, out);
                return;
            }
            side_by_side(out, [in, weights = weights_.data()](std::size_t first, T* to) {
                for (std::size_t n = first; n < first + run; ++n, to += lanes) {
                    simd::store(to,
                                n < in.size() ? in[n] * vector(weights[n]) : simd::zero<vector>());
                }
            });
        }

        void operator()(const frame_group<T>& in, std::span<vector> out) {
            if (!fft::real_in_lanes<T>::supports(size_) || size_ > largest_in_lanes) {
                frame_by_frame(in.first, in.stride, in.stamps.size(), out);
                return;
            }
            side_by_side(out, [&](std::size_t first, T* to) {
                for (std::size_t n = 0; n < run; n += lanes) {
                    read_tile(in, first + n, to + n * lanes);
                }
            });
        }

    private:
        template <simd::value V>
        static V measure(const fft::complex<V>& bin) noexcept {
            return Exponent == 2 ? fft::norm(bin) : simd::sqrt(fft::norm(bin));
        }

        /// Windows a vector of each frame from sample n on, and stores them transposed.
        CEPSTRA_FLATTEN void read_tile(const frame_group<T>& in, std::size_t n,
                                       T* to) const noexcept {
            if (n >= length_) {
                CEPSTRA_UNROLL(16)
                for (std::size_t i = 0; i < lanes; ++i) {
                    simd::store(to + i * lanes, simd::zero<vector>());
                }
                return;
            }
            const vector weights = simd::load<vector>(weights_.data() + n);
            simd::tile<vector> square;
            const T* row = in.first;
            if (n + lanes <= length_) [[likely]] {
                CEPSTRA_UNROLL(16)
                for (vector& samples : square) {
                    samples = simd::load<vector>(row + n) * weights;
                    row += in.stride;
                }
            } else {
                CEPSTRA_UNROLL(16)
                for (vector& samples : square) {
                    samples = simd::load_padded<T>({row, length_}, n) * weights;
                    row += in.stride;
                }
            }
            simd::transpose<vector>(square);
            CEPSTRA_UNROLL(16)
            for (std::size_t i = 0; i < lanes; ++i) {
                simd::store(to + i * lanes, square[i]);
            }
        }

        template <class Read>
        void side_by_side(std::span<vector> out, Read read) {
            // Built on first use: a pipeline that only streams never pays for it.
            auto& many = many_ ? *many_ : many_.emplace(size_);
            many.transform(read, store_measure{out.data()});
        }

        struct store_measure {
            vector* to;
            void operator()(std::size_t k, const fft::complex<vector>& bin) const noexcept {
                to[k] = measure(bin);
            }
        };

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
        std::size_t size_;
        fft::real_in_frame<T> one_;
        std::optional<fft::real_in_lanes<T>> many_;
        buffer<T> weights_;  ///< Half the window, for the FFT kernels give twice the DFT.
        buffer<T> frames_;
        buffer<T> spectra_;
    };
};

using power = spectrum<2>;
using magnitude = spectrum<1>;

template <std::size_t Size>
using padded_power = spectrum<2, Size>;

template <std::size_t Size>
using padded_magnitude = spectrum<1, Size>;

}  // namespace cepstra::transform
