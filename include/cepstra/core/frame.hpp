#pragma once

// What travels from stage to stage.

#include <cepstra/core/math.hpp>
#include <cepstra/core/units.hpp>

#include <cstddef>
#include <cstdint>
#include <span>

namespace cepstra {

/// Where in the signal a frame or a decision belongs.
struct stamp {
    std::uint64_t position = 0;  ///< In samples: a frame's number times the hop, or an onset.
    seconds time{};              ///< The same, in seconds.
    float energy = 0;       ///< The mean square of the frame's samples, if a stage `uses_energy`.
    float strangeness = 0;  ///< The novelty score: about 1 for a sound that is known.
    float duration = 0;     ///< Of an event that has `ended`, in seconds.
    bool ended = false;     ///< From `classify::event_decoder`, which reports each event twice.
};

/// One frame's samples or features. It points into the pipeline and lasts for one call.
template <sample T>
struct frame : std::span<const T> {
    frame(std::span<const T> values, const stamp& place) noexcept
        : std::span<const T>(values), when(place) {}

    stamp when;
};

/// Frames of a signal, `stride` samples apart: one for each stamp, and at most one for each lane.
/// Memory for a frame in every lane can be read.
template <sample T>
struct frame_group {
    const T* first = nullptr;
    std::size_t stride = 0;
    std::size_t length = 0;
    std::span<stamp> stamps{};

    [[nodiscard]] frame<T> operator[](std::size_t i) const noexcept {
        return {{first + i * stride, length}, stamps[i]};
    }
};

/// A classifier's answer.
struct decision {
    static constexpr int none = -1;  ///< No label: silence, or a sound unlike any that is known.

    int label = none;      ///< An index into the model's labels.
    float confidence = 0;  ///< From 0 to 1.
    stamp when{};          ///< Filled in by the pipeline.
};

}  // namespace cepstra
