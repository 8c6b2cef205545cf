#pragma once

// Made-up notes.

#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace support {

/// Half a second at 44.1 kHz. A plucked note decays; the other swells and has odd partials only.
inline std::vector<float> note(double pitch, bool plucked) {
    std::vector<float> samples(22'050);
    for (std::size_t n = 0; n < samples.size(); ++n) {
        const double t = static_cast<double>(n) / 44'100;
        const double envelope = plucked ? std::exp(-12 * t) : std::sin(2 * std::numbers::pi * t);
        for (int k = 1; k <= 7; k += plucked ? 1 : 2) {
            samples[n] += static_cast<float>(0.3 / k * envelope *
                                             std::sin(2 * std::numbers::pi * pitch * k * t));
        }
    }
    return samples;
}

}  // namespace support
