#pragma once

#include <cepstra/core/buffer.hpp>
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
    filterbank(const triangles& bank, std::size_t bins) {
        for (const triangles::slope& side : bank.slopes) {
            slopes_.push_back(run_of(side.first_bin, side.rising.size()));
            for (std::size_t i = 0; i < side.rising.size(); ++i) {
                slope_weights_.push_back(static_cast<T>(side.rising[i]));
                slope_weights_.push_back(static_cast<T>(side.falling[i]));
            }
        }
        for (std::size_t band = 0; band < bank.bands(); ++band) {
            add_band(bank, band, bins);
        }
        bands_.resize(math::round_up(bands_.size(), lanes));
    }

    /// A dot product for each band, then one horizontal sum for a whole vector of bands.
    void operator()(std::span<const T> in, std::span<T> out) const noexcept {
        const T* weights = band_weights_.data();
        for (std::size_t first = 0; first < out.size(); first += lanes) {
            simd::tile<vector> totals;
#pragma GCC unroll 16
            for (std::size_t i = 0; i < lanes; ++i) {
                const run band = bands_[first + i];
                totals[i] = simd::zero<vector>();
                for (std::size_t k = band.first; k < band.end; k += lanes, weights += lanes) {
                    totals[i] =
                        simd::fma(simd::load_padded(in, k), simd::load<vector>(weights), totals[i]);
                }
            }
            simd::store_clipped(out, first, simd::sums<vector>(totals));
        }
    }

    void operator()(std::span<const vector> in, std::span<vector> out) const noexcept {
        const T* weights = slope_weights_.data();
        const run* const slopes = slopes_.data();
        auto risen = simd::zero<vector>();
        for (std::size_t j = 0; j <= out.size(); ++j) {
            vector falling = risen;
            risen = simd::zero<vector>();
            for (std::size_t k = slopes[j].first; k < slopes[j].end; ++k, weights += 2) {
                risen = simd::fma(in[k], vector(weights[0]), risen);
                falling = simd::fma(in[k], vector(weights[1]), falling);
            }
            if (j > 0) {
                out[j - 1] = falling;
            }
        }
    }

private:
    struct run {
        std::uint32_t first = 0;
        std::uint32_t end = 0;
    };

    static run run_of(std::size_t first, std::size_t count) noexcept {
        return {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(first + count)};
    }

    /// Pads a band to whole vectors, kept inside the spectrum where they can be.
    void add_band(const triangles& bank, std::size_t band, std::size_t bins) {
        std::size_t first = bins;
        std::size_t end = 0;
        bank.for_each_weight(band, [&](std::size_t bin, double /*weight*/) {
            first = (std::min)(first, bin);
            end = (std::max)(end, bin + 1);
        });
        const std::size_t length = end > first ? math::round_up(end - first, lanes) : 0;
        first = length > bins ? first : (std::min)(first, bins - length);
        bands_.push_back(run_of(first, length));
        const std::size_t start = band_weights_.size();
        band_weights_.resize(start + length);
        bank.for_each_weight(band, [&](std::size_t bin, double weight) {
            band_weights_[start + bin - first] += static_cast<T>(weight);
        });
    }

    std::vector<run> slopes_;
    buffer<T> slope_weights_;
    std::vector<run> bands_;
    buffer<T> band_weights_;
};

}  // namespace cepstra
