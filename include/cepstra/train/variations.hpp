#pragma once

// Ways to make more training sounds from a few. None changes whether a sound is held or struck.

#include <cepstra/core/random.hpp>
#include <cepstra/core/units.hpp>

#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

namespace cepstra::train {

/// Adds `voice` to `mix`, from a random place and in a loop, at a random gain from 0.4 to 1.
inline void add_looped(std::span<float> mix, std::span<const float> voice, random_source& random) {
    const auto gain = static_cast<float>(0.4 + 0.6 * random.uniform());
    std::size_t n = random.below(voice.size());
    for (std::size_t i = 0; i < mix.size() && !voice.empty(); ++i) {
        mix[i] += gain * voice[n];
        n = n + 1 == voice.size() ? 0 : n + 1;
    }
}

/// The sound together with the ringing that it sets off in a random body: 4 to 10 inharmonic
/// modes, the lowest from 100 to 1130 Hz with a time constant of 30 to 200 ms. A click becomes a
/// block or a bell, and a bowed note stays one.
inline std::vector<float> through_body(std::span<const float> samples, hertz rate,
                                       random_source& random) {
    const double lowest = 100 * std::exp2(3.5 * random.uniform());
    const double decay = 0.03 * std::pow(0.2 / 0.03, random.uniform());
    std::vector<float> out(samples.begin(), samples.end());
    double ratio = 1;
    for (std::size_t modes = 4 + random.below(7); modes > 0; --modes) {
        const double turns = lowest * ratio / rate.value;
        const double radius = std::exp(-std::sqrt(ratio) / (decay * rate.value));
        const double feedback = 2 * radius * std::cos(2 * std::numbers::pi * turns);
        // White noise comes out of a mode at about this gain, however long it rings.
        const double gain = (0.4 + 1.6 * random.uniform()) * std::pow(ratio, -0.7);
        const double scale = gain * std::sqrt(1 - radius);
        double last = 0;
        double before = 0;
        for (std::size_t n = 0; n < samples.size() && turns < 0.5; ++n) {
            const double input = samples[n] - (n < 2 ? 0 : samples[n - 2]);
            const double y = input - radius * radius * before + feedback * last;
            before = last;
            last = std::abs(y) < 1e-15 ? 0 : y;  // a dying ring never turns denormal
            out[n] += static_cast<float>(scale * last);
        }
        ratio += 0.15 + 0.95 * random.uniform();
    }
    return out;
}

}  // namespace cepstra::train
