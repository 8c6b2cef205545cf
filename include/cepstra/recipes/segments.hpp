#pragma once

// A label for each stretch of time, from how tonal, steady and struck the last half second was.
// It is causal, and the same at any level above silence.

#include <cepstra/classify/calibration.hpp>
#include <cepstra/classify/familiarity.hpp>
#include <cepstra/classify/hidden_layer.hpp>
#include <cepstra/classify/projection.hpp>
#include <cepstra/classify/silence_gate.hpp>
#include <cepstra/classify/smooth.hpp>
#include <cepstra/classify/tree.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/fine_structure.hpp>
#include <cepstra/features/harmonicity.hpp>
#include <cepstra/features/level_change.hpp>
#include <cepstra/features/running.hpp>
#include <cepstra/features/spectral_balance.hpp>
#include <cepstra/features/spectral_crop.hpp>
#include <cepstra/features/spectral_shape.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/pipeline/concat.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::recipes {

struct segments_features {
    static constexpr std::array<hertz, 8> octaves{
        {{47}, {140}, {280}, {560}, {1'125}, {2'250}, {4'500}, {9'000}}};
    static constexpr std::array<hertz, 5> wide_bands{{{47}, {750}, {2'250}, {4'500}, {9'000}}};
    static constexpr std::array<hertz, 5> registers{{{47}, {75}, {187.5}, {500}, {3'000}}};

    std::size_t frame_length = 2048;
    std::size_t hop = 1024;
    spectral::crop crop{};
    decibels release{19};
    std::span<const hertz> balance_edges = octaves;
    std::size_t envelope_reach = 8;
    std::span<const hertz> structure_edges = wide_bands;
    std::size_t lags = 2;
    std::span<const hertz> pitches = registers;
    hertz highest_partial{6'000};
    running::memory latest_attack{{0.1}, 1};
    running::memory recent_attacks{{0.35}, 1};
    running::memory recent_sound{{0.4}, 0.3};
    bool deviations = false;  ///< Over `recent_sound`, after the means.

    static constexpr std::size_t required_fields = 13;
    static constexpr void fields(auto& self, auto visit) {
        visit("frame_length", self.frame_length);
        visit("hop", self.hop);
        visit("crop", self.crop);
        visit("release", self.release);
        visit("balance_edges", self.balance_edges);
        visit("envelope_reach", self.envelope_reach);
        visit("structure_edges", self.structure_edges);
        visit("lags", self.lags);
        visit("pitches", self.pitches);
        visit("highest_partial", self.highest_partial);
        visit("latest_attack", self.latest_attack);
        visit("recent_attacks", self.recent_attacks);
        visit("recent_sound", self.recent_sound);
        visit("deviations", self.deviations);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        const compress::log log{.floor = 1e-30};
        const chain shape{
            concat{spectral::balance{balance_edges}, spectral::flatness{.floor = log.floor}}, log};
        const chain structure{log, spectral::fine_structure{envelope_reach},
                              concat{spectral::depth_and_stability{structure_edges, lags},
                                     spectral::harmonicity{pitches, highest_partial}}};
        return chain{frames<>{frame_length, hop, edges::zeros},
                     window::hann{},
                     transform::power{},
                     crop,
                     concat{level_change{release}, shape, structure},
                     running::mean<3>{{latest_attack, recent_attacks, recent_sound}, deviations}};
    }
};

struct segments {
    hertz rate{48'000};
    segments_features features{};
    classify::silence_gate gate{};
    std::size_t votes = 5;
    std::span<const std::string_view> labels{};
    classify::projection projection{};
    std::span<const classify::tree_node> nodes{};
    classify::familiarity familiarity{};
    classify::calibration calibration{};
    classify::hidden_layer hidden{};  ///< It stands before the projection.
    std::size_t least_votes = 0;      ///< For `smooth::majority`. More than `votes` means all.
    bool skips_onset = false;

    static constexpr std::size_t required_fields = 7;
    static constexpr per unit = per::frame;
    static constexpr std::string_view recipe = "segments";
    static constexpr std::string_view type_name = "cepstra::recipes::segments";
    static constexpr std::string_view header = "cepstra/recipes/segments.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("features", self.features);
        visit("gate", self.gate);
        visit("votes", self.votes);
        visit("labels", self.labels);
        visit("projection", self.projection);
        visit("nodes", self.nodes);
        visit("familiarity", self.familiarity);
        visit("calibration", self.calibration);
        visit("hidden", self.hidden);
        visit("least_votes", self.least_votes);
        visit("skips_onset", self.skips_onset);
    }

    /// The features look at nothing above it, so a resampler need not keep more.
    [[nodiscard]] hertz highest_frequency() const noexcept { return features.crop.high; }

    [[nodiscard]] layout describe(const layout& in) const {
        return labels.empty() ? in.refused("labels: a model has at least one") : in.only_at(rate);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return ending_in(classify::tree{nodes, labels});
    }

    template <const auto& Model>
    [[nodiscard]] auto compiled_stages(hertz /*rate*/) const {
        return ending_in(classify::compiled_tree<Model>{});
    }

private:
    template <classifier<float> Tree>
    [[nodiscard]] chain<segments_features, classify::familiarity, classify::hidden_layer,
                        classify::projection, Tree, classify::calibration, classify::silence_gate,
                        smooth::majority<>>
    ending_in(const Tree& tree) const {
        const smooth::majority<> vote{{votes}, (std::min)(least_votes, votes), skips_onset};
        return {features, familiarity, hidden, projection, tree, calibration, gate, vote};
    }
};

}  // namespace cepstra::recipes
