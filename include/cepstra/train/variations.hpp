#pragma once

// Data augmentation: ways to make more training sounds from a few. None changes whether a sound is
// held or struck.

#include <cepstra/core/error.hpp>
#include <cepstra/core/label_span.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/core/resampler.hpp>
#include <cepstra/core/units.hpp>
#include <cepstra/train/effects.hpp>
#include <cepstra/train/example.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

namespace cepstra::train {

/// Data augmentation: copies of each recording as other people might have made it, so that a model
/// learns the sound and not the studio. Each copy draws its own settings up to these. 0 switches a
/// kind off.
struct variations {
    std::size_t copies = 0;
    decibels eq{4};          ///< The most boost or cut, in each of nine octaves from 50 Hz.
    seconds room{1.6};       ///< The longest reverberation time. Half the copies stay dry.
    hertz high_pass{90};     ///< The highest corner; the lowest is 20 Hz.
    decibels noise{42};      ///< The loudest noise, under the peak; the faintest is 40 dB less.
    hertz bandwidth{7'000};  ///< The lowest cut. Half the copies keep their whole range.
    double speed = 0.03;     ///< The most by which a copy is faster or slower, as a share.
    std::uint64_t seed = 1;

    /// Throws `error` for a setting that is out of range.
    void check() const {
        const auto within = [](const char* name, auto value, decltype(value) most) {
            if (!(value >= decltype(value){} && value <= most)) {
                fail("variations: ", name, " is from 0 to ", most, ", not ", value);
            }
        };
        within("copies", copies, 1'000);
        within("eq", eq, {40});
        within("room", room, {30});
        within("high_pass", high_pass, limits::highest_rate);
        within("noise", noise, {200});
        within("bandwidth", bandwidth, limits::highest_rate);
        within("speed", speed, 0.5);
    }
};

/// An augmented recording, which owns its samples and spans.
struct varied_example {
    std::size_t index = 0;
    std::vector<float> samples{};
    std::vector<label_span> spans{};
    bool has_track = false;

    /// It lasts as long as this does.
    [[nodiscard]] example view() const noexcept { return {index, samples, spans, has_track}; }
};

namespace detail {

/// Evenly spread over the octaves between the two.
inline double between(double low, double high, random_source& random) {
    return low * std::pow(high / low, random.uniform());
}

inline void equalise(std::span<float> samples, hertz rate, const variations& settings,
                     random_source random) {
    const double highest = 0.45 * rate.value;
    std::vector<biquad> sections;
    if (const double most = (std::min)(settings.high_pass.value, highest); most > 0) {
        const hertz corner{between((std::min)(20.0, most), most, random)};
        sections = butterworth(2, corner, rate);
    }
    for (int octave = 0; octave < 9 && settings.eq.value > 0; ++octave) {
        const hertz centre{50 * std::exp2(octave + random.uniform() - 0.5)};
        const decibels gain{settings.eq.value * (2 * random.uniform() - 1)};
        if (centre.value < highest) {
            sections.push_back(biquad::bell(centre, gain, rate));
        }
    }
    filter(samples, sections);
}

/// Goes by way of a lower rate, as a real copy does, and comes back at another speed. Both ratios
/// are whole hundredths, which keeps the resampler's tables small. Returns how much longer it is.
inline double replay(std::vector<float>& samples, hertz rate, const variations& settings,
                     random_source random) {
    const double length = std::round(100 / (1 + settings.speed * (2 * random.uniform() - 1)));
    const double least = std::ceil(200 * settings.bandwidth.value / rate.value);
    const bool cut = random.below(2) == 0 && least > 0 && least < 100;
    const double narrow = cut ? std::floor(between(least, 100, random)) : 100;
    if (narrow != 100) {
        samples = resampled(samples, hertz{100'000}, hertz{1'000 * narrow});
    }
    if (narrow != length) {
        samples = resampled(samples, hertz{1'000 * narrow}, hertz{1'000 * length});
    }
    return length / 100;
}

}  // namespace detail

/// Augmented copy number `copy`, from 0, of a recording at `rate`. It depends on the sound, the
/// number and the seed, and not on the recording's place in a list. Spans move with the speed.
inline varied_example varied(const example& original, hertz rate, const variations& settings,
                             std::size_t copy) {
    settings.check();
    if (!(rate >= limits::lowest_rate && rate <= limits::highest_rate)) {
        fail("a rate is from ", limits::lowest_rate, " to ", limits::highest_rate, ", not ", rate);
    }
    varied_example out{original.index,
                       {original.samples.begin(), original.samples.end()},
                       {original.spans.begin(), original.spans.end()},
                       original.has_track};
    float peak = 0;
    std::size_t peak_at = 0;
    for (std::size_t n = 0; n < out.samples.size(); ++n) {
        float& x = out.samples[n];
        x = math::is_finite(x) ? x : 0;
        peak_at = std::abs(x) > peak ? n : peak_at;
        peak = (std::max)(peak, std::abs(x));
    }
    if (peak == 0) {
        return out;
    }
    // A length and a peak's place tell recordings apart, and survive a decoder's rounding.
    random_source seeds(settings.seed);
    for (const std::uint64_t part : {out.samples.size(), peak_at, copy}) {
        seeds = random_source(seeds.bits() + part);
    }
    // Each kind draws from its own source, so that switching one off leaves the others as they are.
    if (random_source random(seeds.bits()); settings.room.value > 0 && random.below(2) == 0) {
        const seconds decay{detail::between(settings.room.value / 8, settings.room.value, random)};
        const decibels level{-18 * random.uniform()};
        detail::reverberate(out.samples, rate, decay, level, random);
    }
    if (random_source random(seeds.bits()); settings.noise.value > 0) {
        const double rms =
            peak * std::pow(10, -(settings.noise.value + 40 * random.uniform()) / 20);
        const hertz corner{detail::between(50, 20'000, random)};
        detail::add_noise(out.samples, rate, rms, corner, random);
    }
    detail::equalise(out.samples, rate, settings, random_source(seeds.bits()));
    const double stretch = detail::replay(out.samples, rate, settings, random_source(seeds.bits()));
    for (label_span& span : out.spans) {
        span.start.value *= stretch;
        span.end.value *= stretch;
    }
    return out;
}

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
