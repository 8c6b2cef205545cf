#pragma once

// Small corpora of low and high sounds, whose labels are beyond doubt.

#include "support/signals.hpp"

#include <cepstra/train/corpus.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace support {

/// Half a second of a tone near 300 or 2000 Hz in faint noise. A struck one starts after 0.1 s.
inline std::vector<float> low_or_high(bool high, std::uint64_t seed, bool struck = false,
                                      double rate = 16'000) {
    cepstra::random_source random(seed);
    const double pitch = (high ? 2000 : 300) * (0.9 + 0.2 * random.uniform());
    const auto length = static_cast<std::size_t>(rate / 2);
    std::vector<float> samples = sine(length, pitch / rate, 0.2 + 0.3 * random.uniform());
    const std::vector<float> hiss = noise(length, seed, 1e-4);
    for (std::size_t n = 0; n < length; ++n) {
        const double since = static_cast<double>(n) / rate - 0.1;
        const double gain = !struck ? 1 : since < 0 ? 0 : std::exp(-since / 0.05);
        samples[n] = static_cast<float>(gain * samples[n]) + hiss[n];
    }
    return samples;
}

/// Low and high in turn.
inline std::vector<cepstra::train::recording> lows_and_highs(std::size_t count, std::uint64_t seed,
                                                             bool struck = false) {
    std::vector<cepstra::train::recording> all;
    for (std::size_t i = 0; i < count; ++i) {
        all.push_back(
            {low_or_high(i % 2 == 1, seed + i, struck), {16'000}, i % 2 == 1 ? "high" : "low"});
    }
    return all;
}

}  // namespace support
