#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string_view>

namespace cepstra::detail {

/// Sums up how a sound's loudness rises and falls, from evenly spaced frames.
class envelope_shape {
public:
    static constexpr std::array<std::string_view, 13> names{
        "spread",         "skew",          "attack_lead",   "release_lag", "attack_spread",
        "release_spread", "steepest_rise", "steepest_fall", "total_rise",  "slope",
        "unsteadiness",   "falling_share", "roughness"};

    /// `loudness` is from 0 to 1, and `level` in decibels.
    void add(double loudness, double level) noexcept {
        const double step = loudness - loudness_;
        whole_.add(loudness, now_);
        (step > 0 ? attack_ : release_).add(step * step, now_);
        steepest_rise_ = (std::max)(steepest_rise_, step);
        steepest_fall_ = (std::max)(steepest_fall_, -step);
        total_rise_ += (std::max)(step, 0.0);

        const double both = (std::min)(loudness, loudness_);
        const double slope = (level - level_) * std::numbers::ln10 / 10;
        slopes_.add(both, slope);
        sizes_.add(both, std::abs(slope));
        falls_.add(both, slope < 0 ? 1 : 0);
        bends_.add((std::min)(both, both_), std::abs(slope - slope_));

        loudness_ = loudness;
        level_ = level;
        slope_ = slope;
        both_ = both;
        ++now_;
    }

    /// In the order of `names`. Times are in frames; what is always positive is a logarithm.
    [[nodiscard]] std::array<double, names.size()> values() const noexcept {
        const double spread = whole_.deviation() + 0.25;
        const auto log = [](double x) { return std::log(x + 1e-4); };
        return {std::log(spread),
                whole_.third_moment() / (spread * spread * spread),
                (whole_.mean() - attack_.mean()) / spread,
                (release_.mean() - whole_.mean()) / spread,
                std::log(attack_.deviation() + 0.25),
                std::log(release_.deviation() + 0.25),
                log(steepest_rise_),
                log(steepest_fall_),
                log(total_rise_),
                slopes_.mean(),
                log(sizes_.mean()),
                falls_.mean(),
                log(bends_.mean())};
    }

private:
    struct moments {
        void add(double weight, double x) noexcept {
            for (double& sum : sums) {
                sum += weight;
                weight *= x;
            }
        }
        [[nodiscard]] double raw(std::size_t order) const noexcept {
            return sums[0] > 0 ? sums[order] / sums[0] : 0;
        }
        [[nodiscard]] double mean() const noexcept { return raw(1); }
        [[nodiscard]] double deviation() const noexcept {
            return std::sqrt((std::max)(raw(2) - mean() * mean(), 0.0));
        }
        [[nodiscard]] double third_moment() const noexcept {
            return raw(3) - mean() * (3 * raw(2) - 2 * mean() * mean());
        }

        std::array<double, 4> sums{};
    };

    double now_ = 0;
    double loudness_ = 0;
    double level_ = 0;
    double slope_ = 0;
    double both_ = 0;  ///< The lesser loudness of the last two frames.
    double steepest_rise_ = 0;
    double steepest_fall_ = 0;
    double total_rise_ = 0;
    moments whole_;
    moments attack_;
    moments release_;
    moments slopes_;
    moments sizes_;
    moments falls_;
    moments bends_;
};

}  // namespace cepstra::detail
