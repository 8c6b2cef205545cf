#include "fixtures/pitch.hpp"

#include "support/allocations.hpp"
#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/features/chroma.hpp>
#include <cepstra/features/harmonic_shapes.hpp>
#include <cepstra/features/partials.hpp>
#include <cepstra/features/yin.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <doctest/doctest.h>

using namespace cepstra;
using doctest::Approx;

namespace {

using tracker = pipeline<frames<2048, 512>, yin>;
using harmonics = pipeline<frames<2048, 512>, partials>;
using classes = pipeline<frames<2048, 512>, window::hann, transform::power, spectral::chroma>;

constexpr hertz rate{22'050};

/// As in scripts/make_pitch_fixtures.py.
std::vector<float> glide() {
    std::vector<float> samples = support::noise(16'384);
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const auto n = static_cast<double>(i);
        const double turns = 80 / rate.value * 4096 / std::numbers::ln2 * (std::exp2(n / 4096) - 1);
        double x = samples[i] * n / 40'000;
        for (int k = 1; k <= 5; ++k) {
            x += 0.3 / k * std::sin(2 * std::numbers::pi * k * turns);
        }
        samples[i] = static_cast<float>(x);
    }
    return samples;
}

/// Sines at these multiples of a pitch, with these amplitudes.
std::vector<float> tone(double pitch, std::initializer_list<std::array<double, 2>> parts) {
    std::vector<float> samples(2048);
    for (const auto& [multiple, amplitude] : parts) {
        const auto part = support::sine(samples.size(), multiple * pitch / rate.value, amplitude);
        std::ranges::transform(samples, part, samples.begin(), std::plus{});
    }
    return samples;
}

double level_of(double amplitude) { return 10 * std::log10(amplitude * amplitude / 2); }

void check_classes(const spectral::chroma& settings, std::span<const double> expected) {
    classes chroma(rate, settings);
    for (const table<float>& rows : {chroma.analyse(glide()), support::stream(chroma, glide())}) {
        REQUIRE(expected.size() == 3 * rows.columns());
        for (std::size_t i = 0; i < 3; ++i) {
            const auto wanted = expected.subspan(i * rows.columns(), rows.columns());
            CHECK(support::largest_difference(rows[10 * i], wanted) <
                  1e-5 * std::ranges::max(wanted));
        }
    }
}

}  // namespace

TEST_CASE("yin gives librosa's pitches") {
    tracker pitches(rate);
    const std::vector<float> samples = glide();
    const table<float> rows = pitches.analyse(samples);
    REQUIRE(rows.rows() == fixture::yin_default.size());
    for (std::size_t i = 0; i < rows.rows(); ++i) {
        CHECK(rows[i][0] == Approx(fixture::yin_default[i]).epsilon(1e-4));
    }
    CHECK(
        std::ranges::equal(support::stream_unevenly(pitches, samples, 1).values(), rows.values()));

    const yin narrow{.low = 150_Hz, .high = 700_Hz, .threshold = 0.3};
    yin::kernel<double> kernel(narrow, layout{.rate = rate}.numbered("sample", 601));
    const std::vector<double> exact(samples.begin(), samples.end());
    for (std::size_t i = 0; i < fixture::yin_narrow.size(); ++i) {
        std::array<double, 2> out{};
        kernel(std::span(exact).subspan(700 * i, 601), out);
        CHECK(out[0] == Approx(fixture::yin_narrow[i]).epsilon(1e-4));
    }
}

TEST_CASE("yin hears a missing fundamental, and tells a tone from noise and silence") {
    tracker pitches(rate);
    const table<float> held = pitches.analyse(tone(220.5, {{2, 0.3}, {3, 0.3}}));
    CHECK(held[0][0] == Approx(220.5).epsilon(1e-3));
    CHECK(held[0][1] == Approx(100.0 / 2048 / 2).epsilon(0.1).scale(0));
    CHECK(pitches.analyse(support::noise(2048))[0][1] > 0.8);
    CHECK(std::ranges::equal(pitches.analyse(std::vector<float>(2048))[0], std::array{0, 1}));
}

TEST_CASE("partials gives the level of each sine, and of what lies between them") {
    harmonics levels(rate, partials{.count = 9, .gaps = true});
    CHECK(levels.columns()[2] == "partial1");
    CHECK(levels.columns().back() == "gap9");
    const table<float> low =
        levels.analyse(tone(203, {{1, 0.5}, {2, 0.05}, {4, 0.2}, {5.5, 0.002}}));
    CHECK(low[0][0] == Approx(203).epsilon(1e-3));
    CHECK(support::largest_difference(
              std::array{low[0][2], low[0][3], low[0][5], low[0][15]},
              std::array{level_of(0.5), level_of(0.05), level_of(0.2), level_of(0.002)}) < 0.05);
    CHECK(low[0][4] < -70);

    const table<float> high = levels.analyse(tone(1'500, {{1, 0.5}, {7, 0.01}}));
    CHECK(high[0][8] == Approx(level_of(0.01)).epsilon(1e-3));
    CHECK(high[0][9] == Approx(partials::floor.value));
}

TEST_CASE("chroma agrees with librosa, in both kernel shapes") {
    check_classes({}, fixture::chroma_default);
    check_classes({.count = 24, .tuning = 0.3, .octaves = 0, .normalised = false},
                  fixture::chroma_plain);
}

TEST_CASE_TEMPLATE("the stages of pitch stay finite and do not allocate", Pipeline, tracker,
                   harmonics, classes) {
    std::vector<float> impulse(5000);
    impulse[700] = 1;
    Pipeline features(rate);
    for (const std::vector<float>& samples :
         {std::vector<float>(5000), std::vector<float>(5000, 0x1p31F), impulse,
          support::noise(5000, 1, 0x1p31), support::noise(5000, 1, 1e-14)}) {
        CHECK(support::all_finite(features.analyse(samples).values()));
        CHECK(support::heap_calls_in([&] { features.push(samples, [](auto /*row*/) {}); }) == 0);
    }
}

TEST_CASE("the stages of pitch refuse settings that the rate or the frame cannot meet") {
    const layout samples = layout{.rate = 8'000_Hz}.numbered("sample", 128);
    CHECK(yin{}.describe(samples).width() == 2);
    CHECK(yin{.low = 60_Hz}.describe(samples).problem.find("longer frame") != std::string::npos);
    CHECK(yin{.high = 4'001_Hz}.describe(samples).problem.ends_with("4000 Hz"));
    CHECK_FALSE(yin{.low = 0_Hz}.describe(samples).problem.empty());
    CHECK_FALSE(yin{.threshold = 2}.describe(samples).problem.empty());
    CHECK_FALSE(partials{.count = 0}.describe(samples).problem.empty());
    CHECK_FALSE(partials{.pitch = {.low = 60_Hz}}.describe(samples).problem.empty());
    const layout spectrum = transform::power{}.describe(samples);
    CHECK(spectral::chroma{}.describe(spectrum).width() == 12);
    CHECK_FALSE(spectral::chroma{}.describe(samples).problem.empty());
    CHECK_FALSE(spectral::chroma{.count = 13}.describe(spectrum).problem.empty());
    CHECK_FALSE(spectral::chroma{.centre = 0_Hz}.describe(spectrum).problem.empty());
}

TEST_CASE("harmonic_shapes gives a tone's pitch, the shares of its partials and their balance") {
    pipeline shapes(rate, frames<2048, 512>{}, harmonic_shapes{5'000_Hz});
    const table<float> rows = shapes.analyse(tone(441, {{1, 0.4}, {2, 0.2}, {3, 0.2}}));
    REQUIRE(rows.columns() == harmonic_shapes::count);
    CHECK(rows[0][harmonic_shapes::pitch] == Approx(std::log2(441)).epsilon(1e-3));
    CHECK(rows[0][harmonic_shapes::partial] == Approx(10 * std::log10(4.0 / 6)).epsilon(0.01));
    CHECK(rows[0][harmonic_shapes::partial + 1] == Approx(10 * std::log10(1.0 / 6)).epsilon(0.01));
    CHECK(rows[0][harmonic_shapes::balance] == Approx(std::log(0.2 / 0.6)).epsilon(0.01));
    CHECK(rows[0][harmonic_shapes::reach] == Approx(std::log(3)));
}
