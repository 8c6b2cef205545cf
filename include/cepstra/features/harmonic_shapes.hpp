#pragma once

#include <cepstra/features/partials.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <string_view>

namespace cepstra {

/// What a frame's first 40 `partials` say of its timbre, whatever its level. It takes the frame
/// without a window. docs/reference/pitch.md lists the columns.
struct harmonic_shapes {
    hertz high{};  ///< Partials above it are left out. At 0 there are no columns, and no work.

    /// Where each group of columns starts.
    enum column : std::size_t {
        pitch = 0,
        aperiodicity = 1,
        balance = 2,
        clarity = 8,
        reach = 14,
        partial = 18,
        envelope = 28,
        count = 53
    };

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::harmonic_shapes";
    static constexpr void fields(auto& self, auto visit) { visit("high", self.high); }

    [[nodiscard]] constexpr bool empty() const noexcept { return high.value == 0; }

    [[nodiscard]] layout describe(const layout& in) const {
        if (empty()) {
            return in.named({});
        }
        if (!(high.value >= 200 && high <= in.nyquist())) {
            return in.refused("harmonics reach from 200 Hz to ", in.nyquist(), ", not ", high);
        }
        if (layout checked = source(in).describe(in); !checked.problem.empty()) {
            return checked;
        }
        layout out = in.named({"log_pitch", "log_aperiodicity", "evenness", "low_evenness",
                               "centre", "centre_frequency", "root_frequency", "jaggedness"});
        const auto add = [&out](std::string_view name, std::size_t end) {
            for (std::size_t i = 1; out.width() < end; ++i) {
                out.columns.push_back(text(name, i));
            }
        };
        add("clarity", reach);
        add("reach", partial);
        add("partial", envelope);
        add("envelope", count);
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel;

private:
    static constexpr std::size_t most = 40;

    /// From a contrabassoon's lowest note to a piccolo's highest, as far as the frame allows.
    [[nodiscard]] static partials source(const layout& in) noexcept {
        const double lowest = 2 * in.rate.value / static_cast<double>(in.width() + 1);
        return {
            most, {{(std::max)(27.0, lowest)}, (std::min)(hertz{4'200}, in.nyquist()), 0.15}, true};
    }
};

template <sample T, class>
class harmonic_shapes::kernel {
public:
    kernel(const harmonic_shapes& settings, const layout& in) : high_(settings.high.value) {
        if (!settings.empty()) {
            partials_.emplace(source(in), in);
        }
        for (std::size_t i = 0; i < grid_.size(); ++i) {
            grid_[i] =
                100 * std::pow(high_ / 100, static_cast<double>(i) / double{count - envelope - 1});
        }
    }

    void operator()(std::span<const T> in, std::span<T> out) noexcept {
        if (!partials_) {
            return;
        }
        (*partials_)(in, row_);
        const double f0 = (std::max)(static_cast<double>(row_[0]), 27.0);
        const auto below = [&](double offset) {
            return static_cast<std::size_t>(std::clamp<double>(high_ / f0 - offset, 1, most));
        };
        const std::size_t used = below(0);
        find_shares(used);
        const auto put = [out](std::size_t i, double x) { out[i] = static_cast<T>(x); };
        put(pitch, std::log2(f0));
        put(aperiodicity, std::log(static_cast<double>(row_[1]) + 1e-3));
        std::ranges::transform(balances(used, f0), &out[balance],
                               [](double x) { return static_cast<T>(x); });
        for (std::size_t i = 0; i < grid_.size(); ++i) {
            const double level = at(std::span(levels_).first(used), grid_[i] / f0 - 1);
            put(envelope + i, level);
            if (i % 4 == 2) {
                put(clarity + i / 4,
                    level - at(std::span(gaps_).first(below(0.5)), grid_[i] / f0 - 1.5));
            }
        }
        const double top = (std::ranges::max)(levels_);
        for (std::size_t i = 0; const double range : {10, 20, 30, 45}) {
            std::size_t last = most;
            while (last > 1 && levels_[last - 1] <= top - range) {
                --last;
            }
            put(reach + i++, std::log(static_cast<double>(last)));
        }
        for (std::size_t i = partial; i < envelope; ++i) {
            put(i, levels_[i - partial]);
        }
    }

private:
    /// Decibels under the partials' sum, down to 70 for a partial and 80 for a gap.
    void find_shares(std::size_t used) noexcept {
        const auto power = [this](std::size_t i) {
            return std::exp(static_cast<double>(row_[2 + i]) * (std::numbers::ln10 / 10));
        };
        double total = 1e-20;
        for (std::size_t k = 0; k < most; ++k) {
            shares_[k] = k < used ? power(k) : 0;
            total += shares_[k];
        }
        for (std::size_t k = 0; k < most; ++k) {
            shares_[k] /= total;
            levels_[k] = k < used ? 10 * std::log10(shares_[k] + 1e-7) : -70;
            gaps_[k] = k < used ? 10 * std::log10(power(most + k) / total + 1e-8) : -80;
        }
    }

    [[nodiscard]] std::array<double, clarity - balance> balances(std::size_t used,
                                                                 double f0) const noexcept {
        std::array<double, 2> all{1e-3, 1e-3};  // odd partials, then even
        std::array<double, 2> low = all;
        double magnitudes = 1e-9;
        double roots = 1e-9;
        double by_magnitude = 1e-9;
        double by_root = 1e-9;
        double bends = 0;
        for (std::size_t k = 0; k < used; ++k) {
            const double magnitude = std::sqrt(shares_[k]);
            const double root = std::sqrt(magnitude);
            all[k % 2] += magnitude;
            low[k % 2] += k < 5 ? magnitude : 0;
            magnitudes += magnitude;
            roots += root;
            by_magnitude += magnitude * static_cast<double>(k + 1);
            by_root += root * static_cast<double>(k + 1);
            if (k > 0 && k + 1 < used) {
                bends += root * std::abs(2 * levels_[k] - levels_[k - 1] - levels_[k + 1]);
            }
        }
        const double centre = by_magnitude / magnitudes;
        return {std::log(all[1] / all[0]),
                std::log(low[1] / low[0]),
                std::log(centre),
                std::log(centre * f0),
                std::log(by_root / roots * f0),
                std::log(bends / roots + 0.1)};
    }

    /// On straight lines between the values, and level beyond their ends.
    [[nodiscard]] static double at(std::span<const double> values, double place) noexcept {
        const double inside = std::clamp(place, 0.0, static_cast<double>(values.size() - 1));
        const auto before = static_cast<std::size_t>(inside);
        const double next = values[(std::min)(before + 1, values.size() - 1)];
        return values[before] + (inside - static_cast<double>(before)) * (next - values[before]);
    }

    double high_;
    std::optional<partials::kernel<T>> partials_;
    std::array<double, count - envelope> grid_{};
    std::array<T, 2 + 2 * most> row_{};
    std::array<double, most> shares_{};
    std::array<double, most> levels_{};
    std::array<double, most> gaps_{};
};

}  // namespace cepstra
