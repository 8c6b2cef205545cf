#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/features/bispectrum_estimator.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra {

/// Takes each frame as a segment of a bispectrum, and at the end of the signal gives the six
/// features of Bhalke, Rama Rao and Bormane (2016). Entropies are in nats.
struct bispectral {
    window::kind window = window::kind::hann;
    std::size_t phase_bins = 36;
    bicoherence_form form = bicoherence_form::powers;

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::bispectral";
    static constexpr void fields(auto& self, auto visit) {
        visit("window", self.window);
        visit("phase_bins", self.phase_bins);
        visit("form", self.form);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (const std::string why = bispectrum::fault_in(in.width()); !why.empty()) {
            return in.refused(why);
        }
        if (phase_bins == 0 || phase_bins > limits::bands) {
            return in.refused("phase_bins is from 1 to ", limits::bands, ", not ", phase_bins);
        }
        return in.pooled().named({"bispectral_entropy", "squared_entropy", "cubed_entropy",
                                  "phase_entropy", "mean_magnitude", "mean_bicoherence"});
    }

    template <sample T, class = simd::isa>
    class kernel;
};

template <sample T, class>
class bispectral::kernel {
public:
    kernel(const bispectral& settings, const layout& in)
        : form_(settings.form), estimator_(in.width(), settings.window),
          magnitudes_(estimator_.result().points()), phases_(settings.phase_bins) {}

    void push(const frame<T>& segment, auto&& /*emit*/) noexcept { estimator_.add(segment); }

    void flush(auto&& emit) {
        const bispectrum& all = estimator_.result();
        if (all.segments() > 0) {
            const double bicoherence = survey(all);
            const double magnitude = simd::sum_of<double>(magnitudes_, [](auto x) { return x; });
            const auto points = static_cast<double>(all.points());
            const std::array<T, 6> row{entropy<1>(magnitudes_),
                                       entropy<2>(magnitudes_),
                                       entropy<3>(magnitudes_),
                                       entropy<1>(phases_),
                                       static_cast<T>((std::min)(magnitude / points, 1e38)),
                                       static_cast<T>(bicoherence / points)};
            emit(frame<T>(row, {}));
        }
    }

    void reset() noexcept { estimator_.reset(); }

    /// The bispectrum of the segments so far.
    [[nodiscard]] const bispectrum& result() noexcept { return estimator_.result(); }

private:
    /// Fills in the magnitudes and the histogram of phases, and sums the squared bicoherence.
    double survey(const bispectrum& all) noexcept {
        std::fill(phases_.begin(), phases_.end(), 0.0);
        const auto bins = static_cast<double>(phases_.size());
        double total = 0;
        std::size_t point = 0;
        all.for_each([&](std::size_t f1, std::size_t f2) {
            const std::complex<double> b = all(f1, f2);
            magnitudes_[point++] = std::sqrt(b.real() * b.real() + b.imag() * b.imag());
            const double turns = std::arg(b) * std::numbers::inv_pi / 2 + 0.5;
            ++phases_[turns > 0 ? static_cast<std::size_t>(turns * bins) % phases_.size() : 0];
            total += all.bicoherence(f1, f2, form_);
        });
        return total;
    }

    /// Of the values' powers, as shares of their sum; 0 if all are zero.
    template <int Power>
    static T entropy(std::span<const double> values) noexcept {
        using vector = simd::batch<double>;
        const double peak = *std::max_element(values.begin(), values.end());
        if (!(peak > 0)) {
            return 0;
        }
        const auto weight = [gain = vector(1 / peak)](vector value) {
            const vector x = value * gain;
            return Power == 1 ? x : Power == 2 ? x * x : x * x * x;
        };
        const double total = simd::sum_of(values, weight);
        const double surprise = simd::sum_of(values, [&](vector value) {
            return weight(value) * simd::log(simd::maximum(weight(value), vector(1e-300)));
        });
        return static_cast<T>(std::log(total) - surprise / total);
    }

    bicoherence_form form_;
    bispectrum_estimator<T> estimator_;
    std::vector<double> magnitudes_;
    std::vector<double> phases_;
};

}  // namespace cepstra
