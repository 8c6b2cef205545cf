#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/reductions.hpp>
#include <cepstra/features/yin.hpp>
#include <cepstra/signal/real_in_frame.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string_view>

namespace cepstra {

/// The columns of `yin`, then the level of each partial: the mean square within a quarter of the
/// pitch of its multiple, in decibels. It takes the frame without a window, and applies Hann's.
struct partials {
    std::size_t count = 10;
    yin pitch{};
    bool gaps = false;  ///< Adds the level of what lies between each partial and the next.

    /// The level of silence, and of a partial above half the rate.
    static constexpr decibels floor{-200};

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::partials";
    static constexpr void fields(auto& self, auto visit) {
        visit("count", self.count);
        visit("pitch", self.pitch);
        visit("gaps", self.gaps);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (count == 0 || count > limits::bands) {
            return in.refused("the count of partials is from 1 to ", limits::bands, ", not ",
                              count);
        }
        layout out = pitch.describe(in);
        for (std::size_t i = 0; out.problem.empty() && i < (gaps ? 2 : 1) * count; ++i) {
            out.columns.push_back(text(i < count ? "partial" : "gap", i % count + 1));
        }
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
        using vector = simd::batch<T>;

    public:
        kernel(const partials& settings, const layout& in)
            : count_(settings.count), pitch_(settings.pitch, in), fft_(in.width()),
              bins_per_hertz_(static_cast<double>(in.width()) / in.rate.value),
              weights_(in.width() + 4 * simd::lanes<T>), powers_(in.width() / 2 + 1) {
            // Hann's mean square is 3/8, and a bin stands for two.
            const double gain = std::sqrt(16.0 / 3) / static_cast<double>(in.width());
            for (std::size_t n = 0; n < in.width(); ++n) {
                weights_[n] = static_cast<T>(gain * window::hann::weight(n, in.width()));
            }
        }

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            pitch_(in, out.first(2));
            fft_.transform(
                [in, weights = weights_.data()](std::size_t n) {
                    return simd::load_padded(in, n) * simd::load<vector>(weights + n);
                },
                [to = powers_.data()](std::size_t k, const auto& bins) {
                    simd::store(to + k, bins.re * bins.re + bins.im * bins.im);
                });
            const double spacing = static_cast<double>(out[0]) * bins_per_hertz_;
            const std::span<T> levels = out.subspan(2);
            for (std::size_t i = 0; i < levels.size(); ++i) {
                const double multiple =
                    i < count_ ? static_cast<double>(i) + 1 : static_cast<double>(i - count_) + 1.5;
                levels[i] = power_between((multiple - 0.25) * spacing, (multiple + 0.25) * spacing);
            }
            simd::map(std::span<const T>(levels), levels, [](vector x) {
                return simd::log(simd::maximum(x, simd::splat<vector>(1e-20))) *
                       simd::splat<vector>(10 * std::numbers::log10e);
            });
        }

    private:
        /// Bin k reaches from k - 1/2 to k + 1/2, and counts by the part of it that is inside.
        [[nodiscard]] T power_between(double low, double high) const noexcept {
            const auto end = static_cast<double>(powers_.size());
            const double from = low + 0.5;
            const double to = (std::min)(high + 0.5, end);
            if (!(from < to)) {
                return 0;
            }
            const auto first = static_cast<std::size_t>(from);
            const std::size_t last = (std::min)(static_cast<std::size_t>(to), powers_.size() - 1);
            if (first == last) {
                return powers_[first] * static_cast<T>(to - from);
            }
            return powers_[first] * static_cast<T>(static_cast<double>(first + 1) - from) +
                   detail::total_of<T>({powers_.data() + first + 1, last - first - 1}) +
                   powers_[last] * static_cast<T>(to - static_cast<double>(last));
        }

        std::size_t count_;
        yin::kernel<T> pitch_;
        fft::real_in_frame<T> fft_;
        double bins_per_hertz_;
        buffer<T> weights_;
        buffer<T> powers_;
    };
};

}  // namespace cepstra
