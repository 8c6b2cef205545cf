#pragma once

// A label for each attack, from the sound between the attack and the decision.

#include <cepstra/classify/calibration.hpp>
#include <cepstra/classify/familiarity.hpp>
#include <cepstra/classify/nearest_template.hpp>
#include <cepstra/classify/projection.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/normalise.hpp>
#include <cepstra/features/onsets.hpp>
#include <cepstra/pipeline/concat.hpp>
#include <cepstra/pipeline/snapshots.hpp>
#include <cepstra/pipeline/subframes.hpp>
#include <cepstra/signal/tapered_window.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <string_view>

namespace cepstra::recipes {

/// The shape of a snapshot's spectrum, and a coarse picture of how it unfolds. Neither depends on
/// the level.
struct strikes_features {
    seconds lead{0.001};  ///< The snapshot starts this long before the attack, and fades in.
    double fade = 0.1;    ///< The share of it that fades out.
    hertz high{20'000};   ///< The top of the bands, unless half the rate is lower.
    std::size_t band_count = 64;
    double log_weight = 0.175;  ///< Of the bands' logarithms, beside their fourth roots.
    std::size_t slice_count = 5;
    std::size_t slice_bands = 8;
    double slice_weight = 0.125;

    static constexpr void fields(auto& self, auto visit) {
        visit("lead", self.lead);
        visit("fade", self.fade);
        visit("high", self.high);
        visit("band_count", self.band_count);
        visit("log_weight", self.log_weight);
        visit("slice_count", self.slice_count);
        visit("slice_bands", self.slice_bands);
        visit("slice_weight", self.slice_weight);
    }

    /// The stages for a snapshot of `length` samples.
    [[nodiscard]] auto of_snapshot(std::size_t length, hertz rate) const {
        // Zeros follow a short frame, until the bins are at most `resolution` apart.
        const auto spectrum = [&](std::size_t samples, hertz resolution, std::size_t count) {
            const std::size_t least = to_samples({1 / resolution.value}, rate);
            return chain{transform::power{std::bit_ceil((std::max)(samples, least))},
                         bands<scale::mel>{.count = count,
                                           .high = (std::min)(high, hertz{rate.value / 2}),
                                           .empty = empty_bands::allow}};
        };
        const double rise = static_cast<double>(to_samples(lead, rate)) /
                            static_cast<double>((std::max<std::size_t>)(length, 1));
        // The slices overlap by half, and cover the snapshot.
        const std::size_t part = slice_count < length ? 2 * length / (slice_count + 1) : 1;
        chain slice{window::tapered{0.5, 0.5}, spectrum(part, 200_Hz, slice_bands)};
        const subframes<decltype(slice)> slices{
            .length = part, .each = slice, .count = slice_count};
        // Roots stress the strong bands and logarithms the weak ones; together they do best.
        const concat shapes{chain{compress::root<4>{}, normalise::length{}},
                            normalise::log_shape{log_weight}};
        return concat{
            chain{window::tapered{rise, fade}, spectrum(length, 50_Hz, band_count), shapes},
            chain{slices, normalise::log_shape{slice_weight}}};
    }
};

struct strikes {
    hertz rate{48'000};
    seconds delay{0.015};  ///< From the attack to the end of the snapshot.
    seconds slip{0.03};    ///< As in `snapshots`.
    onsets detector{};
    strikes_features features{};
    classify::projection whitening{};
    classify::nearest_template classifier{};
    classify::familiarity familiarity{};
    classify::calibration calibration{};
    hertz bandwidth{};  ///< The least that it was trained for; 0 is all that the features hear.

    static constexpr std::size_t required_fields = 7;
    static constexpr per unit = per::attack;
    static constexpr std::string_view recipe = "strikes";
    static constexpr std::string_view type_name = "cepstra::recipes::strikes";
    static constexpr std::string_view header = "cepstra/recipes/strikes.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("delay", self.delay);
        visit("slip", self.slip);
        visit("detector", self.detector);
        visit("features", self.features);
        visit("whitening", self.whitening);
        visit("classifier", self.classifier);
        visit("familiarity", self.familiarity);
        visit("calibration", self.calibration);
        visit("bandwidth", self.bandwidth);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(features.lead.value >= 0 && features.lead.value <= 1)) {
            return in.refused("features.lead is from 0 to 1 s, not ", features.lead);
        }
        return in.only_at(rate);
    }

    [[nodiscard]] snapshots<onsets> driver() const {
        return {to_samples(features.lead, rate) + to_samples(delay, rate), delay, slip, detector};
    }
    [[nodiscard]] auto analysis() const { return features.of_snapshot(driver().length, rate); }

    /// From a snapshot to a decision.
    [[nodiscard]] auto identifier() const {
        return chain{analysis(), whitening, familiarity, classifier, calibration};
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const { return chain{driver(), identifier()}; }
};

}  // namespace cepstra::recipes
