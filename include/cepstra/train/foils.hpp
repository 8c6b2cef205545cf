#pragma once

#include <cepstra/core/random.hpp>
#include <cepstra/core/table.hpp>
#include <cepstra/train/detail/extractor.hpp>
#include <cepstra/train/effects.hpp>
#include <cepstra/train/familiarity.hpp>
#include <cepstra/train/variations.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace cepstra::train::detail {

/// Two seconds of noise, of bursts of noise, or of hum, at any level from -10 to -50 dBFS.
inline std::vector<float> background_sound(std::size_t kind, hertz rate, random_source& random) {
    std::vector<float> samples(to_samples({2}, rate));
    const double level = between(0.003, 0.3, random);
    if (kind % 4 == 3) {
        std::vector<float> period(to_samples({between(0.001, 0.02, random)}, rate) + 2);
        add_noise(period, rate, level, {between(30, 4'000, random)}, random);
        add_looped(samples, period, random);
        return samples;
    }
    add_noise(samples, rate, level, {between(30, 4'000, random)}, random);
    const std::size_t gap = to_samples({between(0.25, 1, random)}, rate);
    const double decay = between(0.006, 0.1, random) * rate.value;
    for (std::size_t n = 0; n < samples.size() && kind % 4 == 2; ++n) {
        samples[n] *=
            static_cast<float>(std::exp(-(std::min)(static_cast<double>(n % gap) / decay, 20.0)));
    }
    return samples;
}

/// The rows of sounds that surround any microphone. Averaged over time, such a sound often lies in
/// the midst of the training rows, where distance alone would not show it up.
inline table<float> background_rows(const extractor& extract) {
    random_source random(1);
    table<float> kept;
    for (std::size_t kind = 0; kind < 48; ++kind) {
        const table<float> rows = extract(background_sound(kind, extract.output().rate, random));
        for (const std::size_t i : sample_of(rows.rows(), 8)) {
            if (std::ranges::all_of(rows[i], [](float x) { return math::is_finite(x); })) {
                kept.push_back(rows[i]);
            }
        }
    }
    return kept;
}

}  // namespace cepstra::train::detail
