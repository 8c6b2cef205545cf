#pragma once

// A made-up band at 44.1 kHz: kick, snare and hi-hat in a random pattern, over a chord and hiss.

#include <cepstra/core/label_span.hpp>
#include <cepstra/core/random.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

namespace support {

struct drum_loop {
    std::vector<float> samples;
    std::vector<cepstra::label_span> hits;

    /// A step lasts 0.2 s, and the first comes at 0.2 s.
    drum_loop(std::size_t steps, std::uint64_t seed) : samples((steps + 1) * step) {
        cepstra::random_source random(seed);
        for (std::size_t n = 0; n < samples.size(); ++n) {
            const double t = static_cast<double>(n) / rate;
            samples[n] = static_cast<float>(0.02 * (tone(330, t) + tone(440, t)) +
                                            0.002 * (random.uniform() - 0.5));
        }
        for (std::size_t i = 1; i <= steps; ++i) {
            const std::size_t choice = random.below(5);
            if (choice < 4) {
                strike(i * step, choice < 2 ? "KD" : "SD", random);
            }
            if (choice == 1 || choice == 4) {
                strike(i * step, "HH", random);
            }
        }
    }

    /// As a label track.
    [[nodiscard]] std::string track() const {
        std::string lines;
        for (const cepstra::label_span& hit : hits) {
            lines += std::to_string(hit.start.value) + "\t" + hit.label + "\n";
        }
        return lines;
    }

private:
    static constexpr double rate = 44'100;
    static constexpr std::size_t step = 8'820;

    static double tone(double frequency, double t) {
        return std::sin(2 * std::numbers::pi * frequency * t);
    }

    void strike(std::size_t at, const std::string& drum, cepstra::random_source& random) {
        const cepstra::seconds time{static_cast<double>(at) / rate};
        hits.push_back({time, time, drum});
        const double gain = 0.3 + 0.2 * random.uniform();
        double low = 0;
        for (std::size_t n = 0; n < step; ++n) {
            const double t = static_cast<double>(n) / rate;
            const double white = random.uniform() - 0.5;
            low += (drum == "SD" ? 0.2 : 0.7) * (white - low);
            const double sound = drum == "KD"   ? tone(60, t)
                                 : drum == "SD" ? 0.5 * tone(200, t) + 2 * low
                                                : 2 * (white - low);
            samples[at + n] += static_cast<float>(gain * sound * std::exp(-t / 0.03));
        }
    }
};

}  // namespace support
