#pragma once

// Synthetic recordings with marked events.

#include <cepstra/core/random.hpp>
#include <cepstra/train/corpus.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <vector>

namespace support {

/// Noise with `count` events of "low" and as many of "high", which often overlap. At 8 kHz they are
/// tones of 500 and 1500 Hz that last 0.2 to 0.4 s. Another rate plays the same samples.
inline cepstra::train::recording scene(std::size_t count, std::uint64_t seed,
                                       cepstra::hertz rate = {8'000}) {
    cepstra::random_source random(seed);
    cepstra::train::recording made{.samples = std::vector<float>(8'000 * count), .rate = rate};
    for (float& x : made.samples) {
        x = static_cast<float>(0.05 * (random.uniform() - 0.5));
    }
    for (std::size_t i = 0; i < 2 * count; ++i) {
        const bool is_low = i % 2 == 0;
        const std::size_t start = i / 2 * 8'000 + 400 + random.below(3'600);
        const std::size_t end = start + 1'600 + random.below(1'600);
        const double step = 2 * std::numbers::pi * (is_low ? 500 : 1'500) / 8'000;
        const double level = 0.05 + 0.2 * random.uniform();
        for (std::size_t n = start; n < end; ++n) {
            made.samples[n] += static_cast<float>(level * std::sin(step * static_cast<double>(n)));
        }
        made.spans.push_back({cepstra::to_seconds(start, rate), cepstra::to_seconds(end, rate),
                              is_low ? "low" : "high"});
    }
    return made;
}

}  // namespace support
