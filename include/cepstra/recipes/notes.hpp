#pragma once

// A label for a whole recording of one note. It is decided at the end, in constant memory; silence
// gets no decision.

#include <cepstra/classify/calibration.hpp>
#include <cepstra/classify/familiarity.hpp>
#include <cepstra/classify/lda.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/features/around_loudest.hpp>
#include <cepstra/features/band_shapes.hpp>
#include <cepstra/features/note_summary.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/pipeline/concat.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/pad.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <cstddef>
#include <string_view>

namespace cepstra::recipes {

/// One row for a note, whatever its level and the silence around it.
struct notes_features {
    std::size_t frame_length = 4096;  ///< Long enough to part the partials of a double bass.
    std::size_t hop = 512;
    /// A copy at 32 kHz holds all of this range, and an MP3 coder's low-pass lies above it.
    band_shapes shapes{.high = hertz{14'000}};
    around_loudest note{};
    note_summary summary{};

    /// The features that `notes_recipe` learns from. They add the partials, which carry over to
    /// other players and rooms, and need only what a copy at 16 kHz holds.
    static constexpr notes_features with_harmonics() noexcept {
        return {.shapes{.count = 64, .high = hertz{7'200}}, .summary{.harmonics = true}};
    }

    static constexpr void fields(auto& self, auto visit) {
        visit("frame_length", self.frame_length);
        visit("hop", self.hop);
        visit("shapes", self.shapes);
        visit("note", self.note);
        visit("summary", self.summary);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        const harmonic_shapes harmonics{summary.harmonics ? shapes.high : hertz{}};
        return chain{pad{frame_length}, frames<>{frame_length, hop},
                     concat{chain{window::hann{}, transform::power{}, shapes}, harmonics}, note,
                     summary};
    }
};

struct notes {
    hertz rate{44'100};
    notes_features features{};
    classify::lda classifier{};
    classify::familiarity familiarity{};
    classify::calibration calibration{};

    static constexpr std::size_t required_fields = 3;
    static constexpr per unit = per::clip;
    static constexpr std::string_view recipe = "notes";
    static constexpr std::string_view type_name = "cepstra::recipes::notes";
    static constexpr std::string_view header = "cepstra/recipes/notes.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("features", self.features);
        visit("classifier", self.classifier);
        visit("familiarity", self.familiarity);
        visit("calibration", self.calibration);
    }

    /// The features look at nothing above it, so a resampler need not keep more.
    [[nodiscard]] hertz highest_frequency() const noexcept { return features.shapes.high; }

    [[nodiscard]] layout describe(const layout& in) const {
        return classifier.labels.empty() ? in.refused("classifier.labels: a model has at least one")
                                         : in.only_at(rate);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{features, familiarity, classifier, calibration};
    }
};

}  // namespace cepstra::recipes
