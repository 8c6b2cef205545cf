#pragma once

// Brent's percussion identification, as published: one snapshot, BFCCs, the nearest template.

#include <cepstra/classify/nearest_template.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/features/onsets.hpp>
#include <cepstra/pipeline/snapshots.hpp>
#include <cepstra/recipes/strikes_cepstra.hpp>

#include <cstddef>
#include <string_view>

namespace cepstra::recipes {

struct strikes_paper {
    hertz rate{44'100};
    seconds delay{0.015};  ///< From the onset to the end of the snapshot.
    std::size_t length = 1024;
    onsets detector{};
    brent::band_cepstrum features = brent::bark;
    classify::nearest_template classifier{};

    static constexpr per unit = per::attack;
    static constexpr std::string_view recipe = "strikes-paper";
    static constexpr std::string_view type_name = "cepstra::recipes::strikes_paper";
    static constexpr std::string_view header = "cepstra/recipes/strikes_paper.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("delay", self.delay);
        visit("length", self.length);
        visit("detector", self.detector);
        visit("features", self.features);
        visit("classifier", self.classifier);
    }

    [[nodiscard]] layout describe(const layout& in) const { return in.only_at(rate); }

    [[nodiscard]] snapshots<onsets> driver() const { return {length, delay, {}, detector}; }
    [[nodiscard]] brent::band_cepstrum analysis() const { return features; }

    /// From a snapshot to a decision.
    [[nodiscard]] auto identifier() const { return chain{features, classifier}; }

    [[nodiscard]] auto stages(hertz /*rate*/) const { return chain{driver(), identifier()}; }
};

}  // namespace cepstra::recipes
