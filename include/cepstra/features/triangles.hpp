#pragma once

// The weights of a bank of triangles. Neighbours share a slope: over each stretch of bins between
// two corners, one band rises while the band before it falls.

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/fields.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra {

enum class band_height {
    unit,       ///< A peak of 1.
    unit_area,  ///< 2 / width in Hz, so a flat spectrum gives equal bands. Slaney's form.
    unit_sum,   ///< The weights sum to 1, so a band is a mean of bins.
};

constexpr spelling<3> spelling_of(band_height /*any*/) noexcept {
    return {"cepstra::band_height", {"unit", "unit_area", "unit_sum"}};
}

/// The axis along which a triangle's sides are straight.
enum class straight_in { hertz, scale };

constexpr spelling<2> spelling_of(straight_in /*any*/) noexcept {
    return {"cepstra::straight_in", {"hertz", "scale"}};
}

/// What to do with a band so narrow that it holds no bin.
enum class empty_bands {
    refuse,
    allow,  ///< It is always zero.
    snap,   ///< Move every corner to its nearest bin, so each band holds at least one.
};

constexpr spelling<3> spelling_of(empty_bands /*any*/) noexcept {
    return {"cepstra::empty_bands", {"refuse", "allow", "snap"}};
}

struct triangles {
    struct slope {
        std::size_t first_bin = 0;
        std::vector<double> rising{};   ///< Slope j's weights for band j.
        std::vector<double> falling{};  ///< Its weights for band j - 1.
    };

    std::vector<slope> slopes;  ///< One more than there are bands.

    /// `bins` and `corners` are rising positions on one axis.
    static triangles between(std::span<const double> corners, std::span<const double> bins) {
        triangles bank;
        for (std::size_t j = 0; j + 1 < corners.size(); ++j) {
            // Rounding may put the lowest corner just under bin 0.
            const auto first = std::upper_bound(bins.begin() + 1, bins.end(), corners[j]);
            slope side{static_cast<std::size_t>(first - bins.begin())};
            for (auto bin = first; bin != bins.end() && *bin <= corners[j + 1]; ++bin) {
                side.rising.push_back((*bin - corners[j]) / (corners[j + 1] - corners[j]));
                side.falling.push_back(1 - side.rising.back());
            }
            if (corners[j] == corners[j + 1]) {
                side = {side.first_bin - 1, {1}, {0}};  // two corners snapped to one bin
            }
            bank.slopes.push_back(side);
        }
        return bank;
    }

    [[nodiscard]] std::size_t bands() const noexcept { return slopes.size() - 1; }

    [[nodiscard]] double sum_of(std::size_t band) const noexcept {
        double total = 0;
        for_each_weight(band, [&](std::size_t /*bin*/, double weight) { total += weight; });
        return total;
    }

    template <std::invocable<std::size_t, double> Visit>
    void for_each_weight(std::size_t band, Visit visit) const {
        const slope& up = slopes[band];
        const slope& down = slopes[band + 1];
        for (std::size_t i = 0; i < up.rising.size(); ++i) {
            visit(up.first_bin + i, up.rising[i]);
        }
        for (std::size_t i = 0; i < down.falling.size(); ++i) {
            visit(down.first_bin + i, down.falling[i]);
        }
    }

    void scale(std::size_t band, double gain) noexcept {
        for (double& weight : slopes[band].rising) {
            weight *= gain;
        }
        for (double& weight : slopes[band + 1].falling) {
            weight *= gain;
        }
    }

    [[nodiscard]] std::vector<std::size_t> empty() const {
        std::vector<std::size_t> found;
        for (std::size_t band = 0; band < bands(); ++band) {
            if (sum_of(band) < 1e-9) {
                found.push_back(band);
            }
        }
        return found;
    }
};

}  // namespace cepstra
