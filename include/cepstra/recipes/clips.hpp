#pragma once

// A label for a whole recording of any sound. It is decided at the end, in constant memory; silence
// gets no decision.

#include <cepstra/features/affine.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/deltas.hpp>
#include <cepstra/features/foreground.hpp>
#include <cepstra/features/merge_columns.hpp>
#include <cepstra/features/modulation.hpp>
#include <cepstra/features/random_patches.hpp>
#include <cepstra/features/tier_pool.hpp>
#include <cepstra/features/weighted_pool.hpp>
#include <cepstra/pipeline/pools.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/frames_of.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <cstddef>

namespace cepstra::recipes {

/// One row for a clip, whatever its level and the silence around it.
struct clips_features {
    seconds frame{0.03};
    std::size_t band_count = 52;
    hertz high{14'000};  ///< Or half the rate, if that is lower.
    foreground sound{};

    /// The levels of the bands, from the first loud frame to the last.
    [[nodiscard]] auto levels(hertz rate) const {
        const bands<scale::mel> mel{.count = band_count,
                                    .low = {40},
                                    .high = (std::min)(high, hertz{rate.value / 2}),
                                    .empty = empty_bands::allow};
        return chain{frames_of{frame, {0.01}}, window::hann{}, transform::power{}, mel, sound};
    }

    /// One row from those.
    [[nodiscard]] auto summary() const {
        const auto logged = [](const pool::weighted& statistics, double offset) {
            return chain{statistics, affine{.offset = offset}, compress::log{}};
        };
        const auto texture = [&](std::size_t step) {
            return chain{random_patches{.step = step, .seed = step}, logged({.parts = 4}, 0.3)};
        };
        return pools{
            pool::tiers{.high = sound.range.value},
            chain{dct<>{20}, pool::weighted{.deviation = false}},
            chain{dct<>{20}, deltas<2>{.reach = 1}, logged({.mean = false}, 0.1)},
            chain{merge_columns{13}, modulation{}, logged({.mean = false, .exponent = 0}, 0.1)},
            chain{dct<>{13}, deltas<1>{.reach = 1},
                  pool::weighted{.mean = false, .deviation = false, .parts = 6, .centred = true}},
            texture(1),
            texture(3),
            texture(8)};
    }

    [[nodiscard]] auto stages(hertz rate) const { return chain{levels(rate), summary()}; }
};

}  // namespace cepstra::recipes
