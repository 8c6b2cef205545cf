#pragma once

#include "support/signals.hpp"

#include <cmath>
#include <cstddef>
#include <vector>

namespace support {

/// Adds a hit at sample `start` that falls by a factor of e every 1000 samples: a cosine of
/// `cycles` per sample, or noise if that is 0.
inline void add_hit(std::vector<float>& samples, std::size_t start, double cycles,
                    double amplitude = 0.5) {
    cepstra::random_source random(start);
    for (std::size_t n = 0; start + n < samples.size() && n < 20'000; ++n) {
        const auto age = static_cast<double>(n);
        const double wave = cycles > 0 || n == 0 ? std::cos(2 * std::numbers::pi * cycles * age)
                                                 : 2 * random.uniform() - 1;
        samples[start + n] += static_cast<float>(amplitude * std::exp(-age / 1000) * wave);
    }
}

}  // namespace support
