#pragma once

#include <cepstra/core/constant_math.hpp>
#include <cepstra/core/extent.hpp>
#include <cepstra/features/triangles.hpp>

#include <algorithm>
#include <cstddef>

namespace cepstra::detail {

/// The `triangles` of some `bands`, with each weight worked out when it is asked for.
template <class Bands>
struct band_bank {
    const Bands& settings;
    hertz rate;
    std::size_t fft_size;

    [[nodiscard]] constexpr std::size_t bands() const {
        constexpr std::size_t fixed = Bands::static_width;
        return fixed == dynamic || fixed == 0 ? static_cast<std::size_t>(settings.count_at(rate))
                                              : fixed;
    }

    [[nodiscard]] constexpr hertz corner(std::size_t i) const {
        const double start = settings.start();
        const double step = settings.count == 0
                                ? settings.spacing
                                : (settings.scale.from_hertz(settings.top_at(rate)) - start) /
                                      (settings.count_at(rate) + 1);
        return settings.scale.to_hertz(start + static_cast<double>(i) * step);
    }

    [[nodiscard]] constexpr double bin_width() const {
        return rate.value / static_cast<double>(fft_size);
    }

    /// On the axis along which the sides are straight.
    [[nodiscard]] constexpr double place_of(double bin) const {
        return settings.sides == straight_in::scale
                   ? settings.scale.from_hertz(hertz{bin * bin_width()})
                   : bin;
    }

    /// A corner within rounding of a bin lies on it. The compiler and the C library round
    /// differently, and must agree on each band's bins, since those set the size of its memory.
    [[nodiscard]] constexpr double place_of_corner(std::size_t i) const {
        const double bin = corner(i).value / bin_width();
        const std::size_t last = fft_size / 2;
        const double nearest = (std::min)(constant::round(bin), static_cast<double>(last));
        const bool snaps =
            settings.empty == empty_bands::snap || constant::abs(bin - nearest) < 1e-8;
        return place_of(snaps ? constant::abs(nearest) : bin);
    }

    [[nodiscard]] constexpr slope_bins bins_of(std::size_t j) const {
        return slope_bins::between(
            place_of_corner(j), place_of_corner(j + 1), fft_size / 2 + 1,
            [this](std::size_t k) { return place_of(static_cast<double>(k)); });
    }

    [[nodiscard]] constexpr double gain_of(std::size_t band) const {
        if (settings.height == band_height::unit_area) {
            return 2 / (corner(band + 2).value - corner(band).value);
        }
        const double sum = settings.height == band_height::unit_sum ? sum_of(band, 1) : 1;
        return sum > 0 ? 1 / sum : 1;
    }

    constexpr void for_each_weight(std::size_t band, auto up, auto down) const {
        weigh(band, gain_of(band), up, down);
    }

    [[nodiscard]] constexpr bool is_empty(std::size_t band) const {
        return sum_of(band, gain_of(band)) < 1e-9;
    }

    [[nodiscard]] constexpr bool any_empty() const {
        std::size_t band = 0;
        while (band < bands() && !is_empty(band)) {
            ++band;
        }
        return band < bands();
    }

    [[nodiscard]] constexpr double sum_of(std::size_t band, double gain) const {
        double total = 0;
        const auto add = [&total](std::size_t /*bin*/, double weight) { total += weight; };
        weigh(band, gain, add, add);
        return total;
    }

    constexpr void weigh(std::size_t band, double gain, auto up, auto down) const {
        const slope_bins rise = bins_of(band);
        for (std::size_t k = rise.first; k < rise.first + rise.count; ++k) {
            up(k, rise.rising_at(place_of(static_cast<double>(k))) * gain);
        }
        const slope_bins fall = bins_of(band + 1);
        for (std::size_t k = fall.first; k < fall.first + fall.count; ++k) {
            down(k, (1 - fall.rising_at(place_of(static_cast<double>(k)))) * gain);
        }
    }
};

}  // namespace cepstra::detail
