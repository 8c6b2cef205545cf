#pragma once

#include <cepstra/core/fields.hpp>

namespace cepstra {

/// What one of a model's decisions stands for. It decides how rows are matched to labels in
/// training, and how the model is scored.
enum class per {
    frame,   ///< A stretch of time, at a regular hop.
    attack,  ///< One sound, from its start.
    clip,    ///< A whole recording, or a labelled span of one.
    hit,     ///< One of several sounds that may start together.
    event,   ///< The start or the end of a sound, which may overlap others.
};

constexpr spelling<5> spelling_of(per /*any*/) noexcept {
    return {"cepstra::per", {"frame", "attack", "clip", "hit", "event"}};
}

}  // namespace cepstra
