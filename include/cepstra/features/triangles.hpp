#pragma once

// The weights of a bank of triangles. Neighbours share a slope: over each stretch of bins between
// two corners, one band rises while the band before it falls.

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/fields.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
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

namespace detail {

/// The bins above one corner, up to and with the next.
struct slope_bins {
    std::size_t first = 0;
    std::size_t count = 0;
    double low = 0;  ///< The corners.
    double high = 0;

    /// `place_of(bin)` rises, on the axis of the corners.
    static constexpr slope_bins between(double low, double high, std::size_t bins, auto place_of) {
        const auto first_not = [&](std::size_t from, auto holds) {
            for (std::size_t end = bins; from < end;) {
                const std::size_t middle = from + (end - from) / 2;
                if (holds(place_of(middle))) {
                    from = middle + 1;
                } else {
                    end = middle;
                }
            }
            return from;
        };
        // Rounding may put the lowest corner just under bin 0.
        const std::size_t first = first_not(1, [low](double place) { return !(low < place); });
        if (low == high) {
            return {first - 1, 1, low, high};  // two corners snapped to one bin
        }
        const std::size_t end = first_not(first, [high](double place) { return place <= high; });
        return {first, end - first, low, high};
    }

    [[nodiscard]] constexpr double rising_at(double place) const noexcept {
        return low == high ? 1 : (place - low) / (high - low);
    }
};

}  // namespace detail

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
            const auto own = detail::slope_bins::between(corners[j], corners[j + 1], bins.size(),
                                                         [bins](std::size_t k) { return bins[k]; });
            slope side{own.first};
            for (const double place : bins.subspan(own.first, own.count)) {
                side.rising.push_back(own.rising_at(place));
                side.falling.push_back(1 - side.rising.back());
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

    [[nodiscard]] detail::slope_bins bins_of(std::size_t j) const noexcept {
        return {slopes[j].first_bin, slopes[j].rising.size()};
    }

    /// Calls `up(bin, weight)` along a band's rising side, then `down` along its falling one.
    template <std::invocable<std::size_t, double> Up, std::invocable<std::size_t, double> Down>
    void for_each_weight(std::size_t band, Up up, Down down) const {
        for (std::size_t i = 0; i < slopes[band].rising.size(); ++i) {
            up(slopes[band].first_bin + i, slopes[band].rising[i]);
        }
        for (std::size_t i = 0; i < slopes[band + 1].falling.size(); ++i) {
            down(slopes[band + 1].first_bin + i, slopes[band + 1].falling[i]);
        }
    }

    template <std::invocable<std::size_t, double> Visit>
    void for_each_weight(std::size_t band, Visit visit) const {
        for_each_weight(band, std::ref(visit), std::ref(visit));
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
