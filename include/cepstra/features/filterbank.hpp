#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/triangles.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cepstra {

/// Applies `triangles` to a spectrum, touching each bin twice whatever the number of bands.
template <sample T, class = simd::isa>
class filterbank {
    using vector = simd::batch<T>;
    static constexpr std::size_t lanes = simd::lanes<T>;

public:
    /// There are two bins or more, and no slope holds them all.
    filterbank(const triangles& bank, std::size_t bins) {
        for (const triangles::slope& side : bank.slopes) {
            add_slope(side, bins);
        }
        for (std::size_t band = 0; band < bank.bands(); ++band) {
            add_band(bank, band, bins);
        }
        while (bands_.size() % lanes != 0) {
            bands_.push_back({0, lanes});
            band_weights_.resize(band_weights_.size() + lanes);
        }
    }

    /// A dot product for each band, then one horizontal sum for a whole vector of bands.
    void operator()(std::span<const T> in, std::span<T> out) noexcept {
        const T* bins = in.data();
        if (!padded_.empty()) [[unlikely]] {
            bins = padded_.data();
            std::copy(in.begin(), in.end(), padded_.begin());
        }
        const T* weights = band_weights_.data();
        const run* band = bands_.data();
        for (std::size_t first = 0; first < out.size(); first += lanes) {
            simd::tile<vector> totals;
            CEPSTRA_UNROLL(16)
            for (vector& total : totals) {
                const T* x = bins + band->first;
                const T* const end = bins + (band++)->end;
                total = simd::load<vector>(x) * simd::load<vector>(weights);
                for (x += lanes, weights += lanes; x != end; x += lanes, weights += lanes) {
                    total = simd::fma(simd::load<vector>(x), simd::load<vector>(weights), total);
                }
            }
            simd::store_clipped(out, first, simd::sums<vector>(totals));
        }
    }

    /// Two bins at a time, each with its own totals, which hides the latency of addition.
    void operator()(std::span<const vector> in, std::span<vector> out) const noexcept {
        const T* w = slope_weights_.data();
        const run* const slopes = slopes_.data();
        auto risen = simd::zero<vector>();
        for (std::size_t j = 0; j <= out.size(); ++j) {
            const vector* x = in.data() + slopes[j].first;
            const vector* const end = in.data() + slopes[j].end;
            vector rise_a = x[0] * vector(w[0]);
            vector fall_a = x[0] * vector(w[1]);
            vector rise_b = x[1] * vector(w[2]);
            vector fall_b = x[1] * vector(w[3]);
            for (x += 2, w += 4; x != end; x += 2, w += 4) {
                rise_a = simd::fma(x[0], vector(w[0]), rise_a);
                fall_a = simd::fma(x[0], vector(w[1]), fall_a);
                rise_b = simd::fma(x[1], vector(w[2]), rise_b);
                fall_b = simd::fma(x[1], vector(w[3]), fall_b);
            }
            if (j > 0) {
                out[j - 1] = risen + (fall_a + fall_b);
            }
            risen = rise_a + rise_b;
        }
    }

private:
    struct run {
        std::uint32_t first = 0;
        std::uint32_t end = 0;
    };

    /// The bins from `first` to `end`, widened to one or more whole steps, and moved down if that
    /// takes them past the last bin.
    static run widened(std::size_t first, std::size_t end, std::size_t step,
                       std::size_t bins) noexcept {
        const std::size_t length = end > first ? math::round_up(end - first, step) : step;
        const std::size_t start = length > bins ? 0 : (std::min)(first, bins - length);
        return {static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(start + length)};
    }

    void add_slope(const triangles::slope& side, std::size_t bins) {
        const run span = widened(side.first_bin, side.first_bin + side.rising.size(), 2, bins);
        slopes_.push_back(span);
        for (std::size_t bin = span.first; bin < span.end; ++bin) {
            const std::size_t i = bin - side.first_bin;
            slope_weights_.push_back(i < side.rising.size() ? static_cast<T>(side.rising[i]) : 0);
            slope_weights_.push_back(i < side.rising.size() ? static_cast<T>(side.falling[i]) : 0);
        }
    }

    void add_band(const triangles& bank, std::size_t band, std::size_t bins) {
        std::size_t first = bins;
        std::size_t end = 0;
        bank.for_each_weight(band, [&](std::size_t bin, double /*weight*/) {
            first = (std::min)(first, bin);
            end = (std::max)(end, bin + 1);
        });
        const run span = widened(first, end, lanes, bins);
        const std::size_t start = band_weights_.size();
        bands_.push_back(span);
        band_weights_.resize(start + span.end - span.first);
        bank.for_each_weight(band, [&](std::size_t bin, double weight) {
            band_weights_[start + bin - span.first] += static_cast<T>(weight);
        });
        if (span.end > bins) {
            padded_.resize(math::round_up(bins, lanes));
        }
    }

    std::vector<run> slopes_;
    buffer<T> slope_weights_;
    std::vector<run> bands_;
    buffer<T> band_weights_;
    buffer<T> padded_;  ///< A copy of the spectrum, only if a widened band is longer than it.
};

}  // namespace cepstra
