#include "support/allocations.hpp"
#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/models/segments.hpp>
#include <cepstra/recipes/segments_training.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <string>
#include <vector>

using namespace cepstra;

namespace {

constexpr hertz rate{48'000};
constexpr std::size_t second = 48'000;

std::vector<float> note(double pitch, std::uint64_t seed = 1) {
    std::vector<float> samples = support::noise(second, seed, 1e-4);
    for (int k = 1; k <= 8; ++k) {
        const auto partial = support::sine(second, k * pitch / rate.value, 0.1 / k);
        std::ranges::transform(samples, partial, samples.begin(), std::plus{});
    }
    return samples;
}

/// A second each of a note, silence, and bursts of noise.
std::vector<float> note_then_hits(float gain = 1) {
    std::vector<float> samples = note(330);
    samples.resize(2 * second);
    for (const float x : support::noise(second)) {
        samples.push_back(x * std::exp(static_cast<float>(samples.size() % 12'000) / -3000));
    }
    std::ranges::for_each(samples, [gain](float& x) { x *= gain; });
    return samples;
}

/// A digit for each decision, or a slash for none.
std::string spelt(const std::vector<decision>& answers) {
    std::string digits;
    for (const decision& answer : answers) {
        digits += static_cast<char>('0' + answer.label);
    }
    return digits;
}

}  // namespace

TEST_CASE("the built-in model tells a note from hits, at any level, and leaves silence alone") {
    models::segments::pipeline detector(rate);
    CHECK(detector.label_of({0}) == "orchestra");
    CHECK(detector.label_of({1}) == "percussion");
    for (const float gain : {0.01F, 1.0F, 0x1p31F}) {
        const std::string labels = spelt(detector.analyse(note_then_hits(gain)));
        CHECK(labels.substr(10, 36) == std::string(36, '0'));
        CHECK(labels.substr(49, 43) == std::string(43, '/'));
        CHECK(labels.substr(96) == std::string(45, '1'));
    }
    const auto dither = support::noise(second, 1, 0.87 / 32768);  // half a step, RMS
    CHECK(spelt(detector.analyse(dither)) == std::string(47, '/'));
}

TEST_CASE("a steady tone is orchestra throughout, whether or not silence comes before it") {
    models::segments::pipeline detector(rate);
    // The sines are an octave up: a low one can start just as a tom does.
    for (const double pitch : {262, 523, 880}) {
        for (const std::size_t silence : {0U, 10'000U, 10'500U}) {
            for (std::vector<float> tone :
                 {note(pitch), support::sine(second, 2 * pitch / rate.value)}) {
                tone.insert(tone.begin(), silence, 0.0F);
                const std::string labels = spelt(detector.analyse(tone));
                CAPTURE(labels);
                CHECK(labels.find_first_not_of('/') <= silence / 1024 + 1);
                CHECK(labels.find_first_not_of('0', labels.find_first_not_of('/')) ==
                      std::string::npos);
            }
        }
    }
}

TEST_CASE("it is causal, the same however the stream is cut, and never allocates") {
    models::segments::pipeline detector(rate);
    const std::vector<float> sound = note_then_hits();
    const std::string labels = spelt(support::stream(detector, sound, sound.size()));
    CHECK(spelt(support::stream_unevenly(detector, sound, 1)) == labels);
    CHECK(spelt(detector.analyse(sound)) == labels);

    std::vector<decision> early;
    early.reserve(200);
    CHECK(support::heap_calls_in([&] {
              detector.push(std::span(sound).first(100 * 1024),
                            [&](const decision& answer) { early.push_back(answer); });
              detector.reset();
          }) == 0);
    CHECK(spelt(early) == labels.substr(0, 100));
}

TEST_CASE("the features ignore the level, and stay finite on extreme signals") {
    pipeline features(rate, recipes::segments_features{});
    std::vector<float> sound = note(220);
    const table<float> loud = support::stream(features, sound);
    CHECK(support::largest_difference(support::stream_unevenly(features, sound, 2).values(),
                                      loud.values()) == 0);
    std::ranges::for_each(sound, [](float& x) { x /= 1024; });
    CHECK(support::largest_difference(features.analyse(sound).values(), loud.values()) < 2e-3);

    std::vector<float> impulse(second);
    impulse[5000] = 0x1p31F;
    for (const auto& extreme : {std::vector<float>(second), std::vector<float>(second, 1), impulse,
                                support::noise(second, 1, 0x1p31), support::noise(4)}) {
        CHECK(support::all_finite(features.analyse(extreme).values()));
    }
}

TEST_CASE("training learns labels that a change of speed would confuse, in any order") {
    const std::array<std::string, 3> names{"a", "b", "c"};
    const auto pitch_of = [](std::size_t i) {
        return 200 * std::pow(1.5, i % 3) + 0.4 * double(i);
    };
    const auto trained = [&](bool backwards) {
        recipes::segments_trainer trainer(train::label_set({names.begin(), names.end()}), 9);
        for (std::size_t turn = 0; turn < 9; ++turn) {
            const std::size_t i = backwards ? 8 - turn : turn;
            trainer.add(i, note(pitch_of(i), i), std::array{label_span{0_s, 1_s, names[i % 3]}});
        }
        return trainer.model();
    };
    const stored<recipes::segments> model = trained(false);
    CHECK(std::ranges::equal(model->projection.axes, trained(true)->projection.axes));
    pipeline features(rate, model->features);
    for (std::size_t i = 0; i < 3; ++i) {
        const table<float> rows = features.analyse(note(pitch_of(i + 3) + 0.5, 99));
        std::vector<float> place(model->projection.axis_count());
        model->projection(rows[30], std::span(place));
        CHECK(classify::tree{model->nodes}.classify<float>(place).label == static_cast<int>(i));
    }
}

TEST_CASE("both labels are augmented when a long list, or its tracks, take them in turn") {
    struct corpus {
        train::label_set names{std::vector<std::string>{"a", "b"}};
        [[nodiscard]] static std::size_t size() { return 400; }
        [[nodiscard]] const train::label_set& labels() const { return names; }
    };
    const std::vector<float> samples = support::noise(480);
    const std::array a_then_b{label_span{0_s, 5_ms, "a"}, label_span{5_ms, 10_ms, "b"}};
    for (const bool has_track : {false, true}) {
        std::map<std::string, int> excerpts;
        for (std::size_t i = 0; i < 80; ++i) {
            const std::span<const label_span> both = a_then_b;
            const train::example one{i, samples, has_track ? both : both.subspan(i % 2, 1), true};
            ++excerpts[recipes::segments_recipe{}.study(one, corpus{}).part.label];
        }
        CHECK(excerpts["a"] + excerpts["b"] == 40);
        CHECK((std::min)(excerpts["a"], excerpts["b"]) >= 10);
    }
}

TEST_CASE("the score counts loud frames only, and each recording and each label alike") {
    std::vector<float> sound(10 * 1024, 1);
    std::fill(sound.begin() + 5 * 1024, sound.end(), 0.03F);  // 30.5 dB down
    const std::array spans{label_span{0_s, 0.05_s, "a"}, label_span{0.08_s, 1_s, "b"}};
    const auto truth = recipes::frame_truth(sound, rate, 1024, spans, train::label_set({"a", "b"}));
    CHECK(truth == std::vector{0, 0, 0, -1, 1, 1, -1, -1, -1, -1, -1});

    const std::vector<decision> answers{{0}, {0}, {1}, {1}, {1}, {decision::none}};
    train::confusion total = recipes::score_frames(truth, answers, 2);
    total.add(recipes::score_frames(std::array{0}, answers, 2));
    CHECK(total.balanced_accuracy() == doctest::Approx(((2.0 / 3 + 1) / 2 + 0.5) / 2));
}

TEST_CASE("a click in a body rings on, and a looped voice fills the mix") {
    random_source random(1);
    std::vector<float> click(second);
    click[0] = 1;
    const std::vector<float> rung = train::through_body(click, rate, random);
    const auto energy_from = [&](std::size_t n) {
        return simd::sum_of_squares(std::span(rung).subspan(n, 2400));
    };
    CHECK(energy_from(480) > 0.01);
    CHECK(energy_from(second - 2400) < energy_from(480) / 1000);

    std::vector<float> mix(7, 1);
    train::add_looped(mix, std::array{1.0F, -1.0F}, random);
    CHECK(std::abs(mix[0] - 1) >= 0.4F);
    CHECK(mix[0] + mix[1] == doctest::Approx(2));
    CHECK(mix[6] == mix[0]);
}
