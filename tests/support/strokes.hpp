#pragma once

// Struck sounds as functions of time, so that they are the same at any rate from 44.1 kHz.

#include <cepstra/core/random.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace support {

/// In seconds: a low drum, a rattle, and the drum again at a quarter of the amplitude.
inline constexpr std::array stroke_times{0.05, 0.35, 0.65};

inline std::vector<float> strokes(double rate) {
    std::vector<float> samples(static_cast<std::size_t>(0.8 * rate));
    const auto ring = [&](double start, double pitch, double amplitude, double phase) {
        const auto first = static_cast<std::size_t>(std::ceil(start * rate));
        for (std::size_t n = first; n < first + static_cast<std::size_t>(0.14 * rate); ++n) {
            const double age = static_cast<double>(n) / rate - start;
            const double envelope = (1 - std::exp(-age / 3e-4)) * std::exp(-age / 0.015);
            const double wave = std::sin(2 * std::numbers::pi * (pitch * age + phase));
            samples[n] += static_cast<float>(amplitude * envelope * wave);
        }
    };
    cepstra::random_source random(1);
    for (int mode = 0; mode < 40; ++mode) {
        const double pitch = 110 + 60 * mode + 8 * mode * mode;
        const double phase = random.uniform();
        ring(stroke_times[0], pitch, 0.3 / (1 + mode), phase);
        ring(stroke_times[1], 4'000 + 14'000 * random.uniform(), 0.02, phase);
        ring(stroke_times[2], pitch, 0.075 / (1 + mode), phase);
    }
    return samples;
}

}  // namespace support
