// The built-in models at a host's rates, against what they say at their own.

#include "support/signals.hpp"
#include "support/streams.hpp"
#include "support/strokes.hpp"

#include <cepstra/core/resampler.hpp>
#include <cepstra/models/notes.hpp>
#include <cepstra/models/segments.hpp>
#include <cepstra/models/strikes.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <vector>

using namespace cepstra;

namespace {

/// Half a second that swells and fades, over a faint hiss.
std::vector<float> bright_note(double rate) {
    std::vector<float> samples = support::noise(static_cast<std::size_t>(rate / 2), 1, 1e-3);
    const std::vector<float> envelope = support::sine(samples.size(), 1 / rate, 1);
    for (int k = 1; k <= 12; ++k) {
        const std::vector<float> partial = support::sine(samples.size(), 220 * k / rate, 0.1 / k);
        for (std::size_t n = 0; n < samples.size(); ++n) {
            samples[n] += envelope[n] * partial[n];
        }
    }
    return samples;
}

}  // namespace

TEST_CASE("strikes finds and names the same hits at any rate, at most 1 ms later") {
    models::strikes::pipeline own(48'000_Hz);
    const std::vector<decision> expected = support::stream(own, support::strokes(48'000));
    REQUIRE(expected.size() == support::stroke_times.size());
    for (const double rate : {44'100.0, 88'200.0, 96'000.0, 192'000.0}) {
        CAPTURE(rate);
        models::strikes::pipeline kit(hertz{rate});
        const std::vector<decision> heard = support::stream(kit, support::strokes(rate));
        REQUIRE(heard.size() == expected.size());
        for (std::size_t i = 0; i < heard.size(); ++i) {
            CHECK(heard[i].label == expected[i].label);
            CHECK(std::abs(static_cast<double>(heard[i].when.position) / rate -
                           support::stroke_times.at(i)) < 0.001);
        }
        const double added =
            to_seconds(kit.latency(), {rate}).value - to_seconds(own.latency(), own.rate()).value;
        CHECK((added > 0 && added < 0.001));
    }
}

TEST_CASE("segments labels the same frames alike at any rate") {
    std::vector<float> sound = bright_note(48'000);
    const std::vector<float> hits = support::strokes(48'000);
    sound.insert(sound.end(), hits.begin(), hits.end());
    models::segments::pipeline own(48'000_Hz);
    const std::vector<decision> expected = support::stream(own, sound);
    for (const hertz rate : {22'050_Hz, 44'100_Hz, 96'000_Hz}) {
        CAPTURE(rate.value);
        models::segments::pipeline detector(rate);
        const auto heard = support::stream(detector, resampled(sound, 48'000_Hz, rate));
        REQUIRE(heard.size() == expected.size());
        std::size_t unlike = 0;
        for (std::size_t i = 0; i < heard.size(); ++i) {
            unlike += heard[i].label != expected[i].label ? 1U : 0U;
            CHECK(heard[i].when.position == to_samples(to_seconds(1024 * i, 48'000_Hz), rate));
        }
        CHECK(unlike <= 1);  // a frame at a change of label can fall either way
    }
}

TEST_CASE("notes names a note alike at any rate, at its end") {
    const std::vector<float> sound = bright_note(44'100);
    const recipes::notes& model = models::notes::model;
    const decision expected = pipeline<recipes::notes>(model.rate, model).analyse(sound).at(0);
    for (const hertz rate : {48'000_Hz, 96'000_Hz}) {
        pipeline<recipes::notes> namer(rate, model);
        CHECK(namer.latency() == layout::until_flush);
        const decision heard = namer.analyse(resampled(sound, 44'100_Hz, rate)).at(0);
        CHECK(heard.label == expected.label);
        CHECK(std::abs(heard.confidence - expected.confidence) < 0.02);
    }
}
