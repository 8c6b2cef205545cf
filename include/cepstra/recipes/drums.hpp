#pragma once

// Every drum hit in a mix, from audio alone: each drum has a plane that runs on every frame, and
// sounds wherever its margin peaks. The planes see either `band_rises`, or the units of a network
// that follows `band_changes`.

#include <cepstra/classify/calibration.hpp>
#include <cepstra/classify/familiarity.hpp>
#include <cepstra/classify/network.hpp>
#include <cepstra/classify/peaks.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/features/band_changes.hpp>
#include <cepstra/features/band_rises.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/scales.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <cstddef>
#include <string_view>

namespace cepstra::recipes {

struct drums_features {
    std::size_t frame_length = 2048;
    std::size_t hop = 441;
    std::size_t band_count = 24;
    hertz low{20};
    hertz high{17'000};
    band_rises rises{};
    band_changes changes{.memory{0}};  ///< With it, a band is the mean of its bins.

    static constexpr std::size_t required_fields = 6;
    static constexpr void fields(auto& self, auto visit) {
        visit("frame_length", self.frame_length);
        visit("hop", self.hop);
        visit("band_count", self.band_count);
        visit("low", self.low);
        visit("high", self.high);
        visit("rises", self.rises);
        visit("changes", self.changes);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{
            frames<>{frame_length, hop, edges::zeros},
            window::hann{},
            transform::magnitude{},
            bands<scale::erb>{.count = band_count,
                              .low = low,
                              .high = high,
                              .height = changes.empty() ? band_height::unit : band_height::unit_sum,
                              .empty = empty_bands::allow},
            rises,
            changes};
    }
};

struct drums {
    hertz rate{44'100};
    drums_features features{};
    classify::linear_svm planes{};  ///< One for each drum.
    classify::peaks picker{};
    classify::familiarity familiarity{};
    classify::calibration calibration{};
    classify::network network{};  ///< It stands before the planes.

    static constexpr std::size_t required_fields = 4;
    static constexpr per unit = per::hit;
    static constexpr std::string_view recipe = "drums";
    static constexpr std::string_view type_name = "cepstra::recipes::drums";
    static constexpr std::string_view header = "cepstra/recipes/drums.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("features", self.features);
        visit("planes", self.planes);
        visit("picker", self.picker);
        visit("familiarity", self.familiarity);
        visit("calibration", self.calibration);
        visit("network", self.network);
    }

    /// The features look at nothing above it, so a resampler need not keep more.
    [[nodiscard]] hertz highest_frequency() const noexcept { return features.high; }

    [[nodiscard]] layout describe(const layout& in) const { return in.only_at(rate); }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{features, familiarity, network, classify::margins{planes},
                     picker,   calibration};
    }
};

}  // namespace cepstra::recipes
