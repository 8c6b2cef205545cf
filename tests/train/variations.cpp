#include "support/signals.hpp"

#include <cepstra/train/variations.hpp>

#include <doctest/doctest.h>

#include <complex>

using namespace cepstra;
using doctest::Approx;

namespace {

constexpr hertz rate{16'000};
constexpr std::size_t click_at = 1'000;
constexpr train::variations nothing{
    .eq = {}, .room = {}, .high_pass = {}, .noise = {}, .bandwidth = {}, .speed = 0};

std::vector<float> click() {
    std::vector<float> samples(8'000);
    samples[click_at] = 1;
    return samples;
}

/// Twelve copies of a click, each of which is an impulse response.
std::vector<std::vector<float>> responses(const train::variations& settings) {
    const std::vector<float> samples = click();
    std::vector<std::vector<float>> all(12);
    for (std::size_t copy = 0; copy < all.size(); ++copy) {
        all[copy] = train::varied({0, samples, {}, false}, rate, settings, copy).samples;
    }
    return all;
}

double decibels_at(std::span<const float> response, double frequency) {
    std::complex<double> sum;
    for (std::size_t n = 0; n < response.size(); ++n) {
        const double turns = frequency / rate.value * static_cast<double>(n);
        sum += static_cast<double>(response[n]) * std::polar(1.0, 2 * std::numbers::pi * turns);
    }
    return 20 * std::log10(std::abs(sum) + 1e-12);
}

double decibels_in(std::span<const float> samples) {
    double energy = 1e-30;
    for (const double x : samples) {
        energy += x * x;
    }
    return 10 * std::log10(energy);
}

}  // namespace

TEST_CASE("a copy depends on the sound, its number and the seed, and not on its place in a list") {
    const std::vector<float> samples = support::noise(3'000);
    const train::example original{7, samples, {}, true};
    const train::variations settings{.copies = 4, .room = 0.8_s, .speed = 0.1};
    const train::varied_example copy = train::varied(original, rate, settings, 2);
    CHECK(copy.view().index == 7);
    CHECK(copy.view().has_track);
    CHECK(train::varied({0, samples, {}, true}, rate, settings, 2).samples == copy.samples);
    CHECK(train::varied(original, rate, settings, 3).samples != copy.samples);
    train::variations reseeded = settings;
    reseeded.seed = 2;
    CHECK(train::varied(original, rate, reseeded, 2).samples != copy.samples);
    CHECK(train::varied(original, rate, nothing, 2).samples == samples);
}

TEST_CASE("each kind of variation keeps to its range, and uses it") {
    train::variations settings = nothing;
    std::vector<double> amounts;
    SUBCASE("EQ") {
        settings.eq = 6_dB;
        for (const auto& response : responses(settings)) {
            amounts.push_back(decibels_at(response, 800));
            CHECK(std::abs(amounts.back()) < 12);  // neighbouring octaves overlap
        }
    }
    SUBCASE("high-pass") {
        settings.high_pass = 400_Hz;
        for (const auto& response : responses(settings)) {
            amounts.push_back(decibels_at(response, 100));
            CHECK(decibels_at(response, 10) < -24);
            CHECK(decibels_at(response, 400) > -3.02);
            CHECK(decibels_at(response, 4'000) == Approx(0).epsilon(0.01));
        }
    }
    SUBCASE("noise") {
        settings.noise = 30_dB;
        for (const auto& response : responses(settings)) {
            amounts.push_back(decibels_in(std::span(response).last(6'000)) - 10 * std::log10(6e3));
            CHECK(std::abs(amounts.back() + 50) < 21);
        }
    }
    SUBCASE("bandwidth") {
        settings.bandwidth = 2'000_Hz;
        for (const auto& response : responses(settings)) {
            amounts.push_back(decibels_at(response, 7'000));
            CHECK(decibels_at(response, 1'800) == Approx(0).epsilon(0.01));
        }
        CHECK(std::ranges::min(amounts) < -100);
        CHECK(std::ranges::max(amounts) == Approx(0).epsilon(0.01));
    }
    CHECK(std::ranges::max(amounts) - std::ranges::min(amounts) > 5);
}

TEST_CASE("a room answers after the sound, at the level and with the decay that were asked for") {
    std::vector<float> response = click();
    random_source random(1);
    train::detail::reverberate(response, rate, 0.6_s, -6_dB, random);
    const std::span<const float> all = response;
    CHECK(decibels_in(all.first(click_at + 1)) == Approx(0));
    const std::span<const float> tail = all.subspan(click_at + 1);
    CHECK(std::abs(decibels_in(tail) + 6) < 1.5);
    const double in_a_fifth_of_a_second =
        decibels_in(tail.subspan(1'600, 1'600)) - decibels_in(tail.subspan(4'800, 1'600));
    CHECK(std::abs(in_a_fifth_of_a_second - 20) < 2);
}

TEST_CASE("spans move with the sound, whatever else is varied") {
    const std::vector<float> samples = click();
    const std::vector<label_span> spans{{to_seconds(click_at, rate), 0.5_s, "hit"}};
    std::vector<std::size_t> lengths;
    for (std::size_t number = 0; number < 12; ++number) {
        const train::varied_example copy =
            train::varied({0, samples, spans, true}, rate, {.speed = 0.2}, number);
        const auto peak = std::ranges::max_element(copy.samples) - copy.samples.begin();
        CHECK(std::abs(static_cast<double>(peak) - copy.spans[0].start.value * rate.value) <= 1);
        CHECK(to_samples(copy.spans[0].end, rate) == copy.samples.size());
        CHECK(copy.spans[0].label == "hit");
        lengths.push_back(copy.samples.size());
    }
    CHECK(std::ranges::min(lengths) >= 6'640);
    CHECK(std::ranges::min(lengths) < 7'500);
    CHECK(std::ranges::max(lengths) > 8'500);
    CHECK(std::ranges::max(lengths) <= 10'000);
}

TEST_CASE("variations leave silence alone, read NaN as zero, and refuse bad settings") {
    const auto copy_of = [](const std::vector<float>& samples, const train::variations& settings) {
        return train::varied({0, samples, {}, false}, rate, settings, 0).samples;
    };
    CHECK(copy_of({}, {}).empty());
    CHECK(copy_of(std::vector<float>(99), {}) == std::vector<float>(99));
    CHECK(copy_of({1, support::not_a_number(), 0}, {}) == copy_of({1, 0, 0}, {}));
    CHECK_THROWS_WITH_AS(copy_of({1}, {.speed = 2}), "variations: speed is from 0 to 0.5, not 2",
                         error);
    CHECK_THROWS_AS(copy_of({1}, {.room = {-1}}), error);
}
