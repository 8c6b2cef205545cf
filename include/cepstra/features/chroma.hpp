#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/reductions.hpp>
#include <cepstra/signal/dense.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::spectral {

/// The spectrum folded into one octave of pitch classes, from C up. After `transform::power` it
/// gives the numbers of librosa's `chroma_stft` for a known tuning.
struct chroma {
    std::size_t count = 12;  ///< A multiple of 12.
    double tuning = 0;       ///< How far A lies above 440 Hz, in classes.
    hertz centre{880};       ///< Bins are weighted by a Gaussian over the octaves from here.
    double octaves = 2;      ///< Its deviation. 0 weighs all bins alike.
    bool normalised = true;  ///< The largest class of a frame is 1; silence gives zeros.

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::chroma";
    static constexpr void fields(auto& self, auto visit) {
        visit("count", self.count);
        visit("tuning", self.tuning);
        visit("centre", self.centre);
        visit("octaves", self.octaves);
        visit("normalised", self.normalised);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (layout checked = detail::spectrum_column(in, "chroma"); !checked.problem.empty()) {
            return checked;
        }
        if (count == 0 || count % 12 != 0 || count > 120) {
            return in.refused("chroma has a multiple of 12 classes, up to 120, not ", count);
        }
        if (!(std::abs(tuning) <= 120)) {
            return in.refused("chroma: the tuning is within 120 classes of 0, not ", tuning);
        }
        if (!(centre.value >= 1 && centre <= limits::highest_rate && octaves >= 0)) {
            return in.refused("chroma: the centre is ", centre, " and the octaves are ", octaves,
                              "; the first is from 1 Hz to ", limits::highest_rate,
                              ", and the second 0 or more");
        }
        return in.numbered("chroma", count);
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const chroma& settings, const layout& in)
            : normalised_(settings.normalised),
              fold_(settings.count, in.width(),
                    [all = settings.weights(in), count = settings.count](
                        std::size_t c, std::size_t bin) { return all[bin * count + c]; }) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            fold_(in, out);
            if (normalised_) {
                const std::span<const V> classes = out;
                const V gain =
                    detail::ratio_of(simd::splat<V>(1.0), detail::largest_magnitude(classes));
                simd::map(classes, out, [gain]<class X>(X x) { return x * X(gain); });
            }
        }

    private:
        bool normalised_;
        dense<T> fold_;
    };

private:
    /// For each bin, a Gaussian over the classes, half as wide as the bin or a class, of norm 1.
    [[nodiscard]] std::vector<double> weights(const layout& in) const {
        const auto classes = static_cast<double>(count);
        // In classes above A. Bin 0 has no pitch, and stands an octave and a half under bin 1.
        const auto place_of = [&](std::size_t bin) {
            const double above = std::log2(in.frequency_of(bin == 0 ? 1 : bin).value / 440);
            return classes * (bin == 0 ? above - 1.5 : above) - tuning;
        };
        std::vector<double> all(in.width() * count);
        for (std::size_t bin = 0; bin < in.width(); ++bin) {
            const std::span<double> row(&all[bin * count], count);
            const double place = place_of(bin);
            const double deviation = (std::max)(place_of(bin + 1) - place, 1.0) / 2;
            double squares = 0;
            for (std::size_t c = 0; c < count; ++c) {
                const double off =
                    std::remainder(place - classes / 4 - static_cast<double>(c), classes);
                row[c] = std::exp(-0.5 * std::pow(off / deviation, 2));
                squares += row[c] * row[c];
            }
            const double away = place / classes - std::log2(centre.value / 440);
            const double gain = octaves > 0 ? std::exp(-0.5 * std::pow(away / octaves, 2)) : 1;
            for (double& weight : row) {
                weight *= gain / std::sqrt(squares);
                weight = weight < 1e-12 ? 0 : weight;  // or its products would be denormal
            }
        }
        return all;
    }
};

}  // namespace cepstra::spectral
