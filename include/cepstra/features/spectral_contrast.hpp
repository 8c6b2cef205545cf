#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/features/detail/stage_parts.hpp>
#include <cepstra/features/reductions.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::spectral {

/// For the bins under `low` and each octave above it, 10 log10 of the mean of the largest values
/// over that of the smallest. The last octave runs to half the rate. On magnitudes it is
/// librosa's, without its clamp at 80 dB under the whole signal's peak.
struct contrast {
    hertz low{200};
    std::size_t octaves = 6;
    double quantile = 0.02;  ///< The share of a band's bins in each mean; at least one bin.

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::contrast";
    static constexpr void fields(auto& self, auto visit) {
        visit("low", self.low);
        visit("octaves", self.octaves);
        visit("quantile", self.quantile);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!in.is_spectrum()) {
            return detail::spectrum_column(in, "contrast");
        }
        if (!(quantile > 0 && quantile <= 0.5)) {
            return in.refused("the quantile of contrast is above 0 and at most 0.5, not ",
                              quantile);
        }
        if (octaves == 0 || octaves > 16 || !(low.value > 0 && edge(octaves) < in.nyquist())) {
            return in.refused("contrast takes 1 to 16 octaves that start above 0 and under ",
                              in.nyquist(), ", not ", octaves, " from ", low);
        }
        if (low < in.frequency_of(1)) {
            return in.refused("contrast starts at ", low, ", under the first bin (",
                              in.frequency_of(1), "); raise it, or use a longer FFT");
        }
        return in.numbered("contrast", octaves + 1);
    }

    template <sample T, class = simd::isa>
    class kernel;

private:
    [[nodiscard]] hertz edge(std::size_t band) const noexcept {
        return {band == 0 ? 0 : std::ldexp(low.value, static_cast<int>(band) - 1)};
    }
};

template <sample T, class>
class contrast::kernel {
    using vector = simd::batch<T>;

public:
    kernel(const contrast& settings, const layout& in) {
        const double bin_width = in.frequency_of(1).value;
        for (std::size_t b = 0; b <= settings.octaves; ++b) {
            const bool is_last = b == settings.octaves;
            const auto top = static_cast<double>(in.width() - 1);
            const double first = b == 0 ? 0 : std::ceil(settings.edge(b).value / bin_width) - 1;
            const double last =
                is_last ? top : (std::min)(top, std::floor(settings.edge(b + 1).value / bin_width));
            const double size = (std::max)(last - first + (is_last ? 1 : 0), 1.0);
            const double kept = std::nearbyint(settings.quantile * (last - first + 1));
            bands_.push_back({static_cast<std::size_t>(first), static_cast<std::size_t>(size),
                              static_cast<std::size_t>(std::clamp(kept, 1.0, size))});
            numbers_.resize((std::max)(numbers_.size(), bands_.back().kept));
        }
        vectors_.resize(numbers_.size());
    }

    template <simd::value V>
    void operator()(std::span<const V> in, std::span<V> out) noexcept {
        const V floor = simd::splat<V>(1e-10);
        for (std::size_t b = 0; b < bands_.size(); ++b) {
            const std::span<const V> bins = in.subspan(bands_[b].first, bands_[b].size);
            const V peak = simd::maximum(mean_of_extremes<true>(bins, bands_[b].kept), floor);
            const V valley = simd::maximum(mean_of_extremes<false>(bins, bands_[b].kept), floor);
            out[b] =
                (simd::log(peak) - simd::log(valley)) * simd::splat<V>(10 * std::numbers::log10e);
        }
    }

private:
    struct band {
        std::size_t first;
        std::size_t size;
        std::size_t kept;
    };

    /// Each value sinks through a sorted list of the best so far, without a branch for any lane.
    template <bool Largest, simd::value V>
    V mean_of_extremes(std::span<const V> bins, std::size_t count) noexcept {
        V* const best = detail::buffer_for<V>(numbers_, vectors_).data();
        std::fill_n(best, count, simd::splat<V>(-3e38));
        for (V x : bins) {
            x = Largest ? x : -x;
            if (sample<V> && !simd::any(x > best[count - 1])) {
                continue;
            }
            for (std::size_t i = 0; i < count; ++i) {
                const V lesser = simd::minimum(x, best[i]);
                best[i] = simd::maximum(x, best[i]);
                x = lesser;
            }
        }
        return detail::total_of<V>({best, count}) *
               simd::splat<V>((Largest ? 1 : -1) / static_cast<double>(count));
    }

    std::vector<band> bands_;
    buffer<T> numbers_;
    buffer<vector> vectors_;
};

}  // namespace cepstra::spectral
