#pragma once

#include <cepstra/core/units.hpp>

#include <cstddef>

namespace cepstra::train {

/// Data augmentation for rows of natural logarithms of band powers. Each excerpt gets a random
/// amount of each change, up to these either way. All zeros leave the rows as they are.
struct band_augmentation {
    decibels gain{9};
    decibels equaliser{3};  ///< Of each of three smooth curves over the bands.
    double contrast = 0.2;  ///< As a share of each value's distance from its band's mean.
    double speed = 0.2;     ///< As a share of the recording's own.
    double shift = 1.2;     ///< In bands.
    std::size_t mask = 8;   ///< So many neighbouring bands are hidden.
    double mix = 0.4;       ///< The share of the excerpts that are the sum of two.
};

}  // namespace cepstra::train
