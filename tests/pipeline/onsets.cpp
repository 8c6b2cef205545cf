// The onset detector and the snapshot driver.

#include "support/hits.hpp"
#include "support/streams.hpp"

#include <cepstra/features/onsets.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/pipeline/snapshots.hpp>

#include <doctest/doctest.h>

#include <numeric>

using namespace cepstra;

namespace {

using sample_numbers = std::vector<std::size_t>;
using at_onsets = pipeline<snapshots<onsets>>;
using at_requests = pipeline<snapshots<on_request>>;

sample_numbers positions_in(const table<float>& rows) {
    sample_numbers all;
    for (std::size_t i = 0; i < rows.rows(); ++i) {
        all.push_back(rows.when(i).position);
    }
    return all;
}

sample_numbers found_in(const std::vector<float>& samples, const snapshots<onsets>& driver = {},
                        hertz rate = 48'000_Hz) {
    return positions_in(at_onsets(rate, driver).analyse(samples));
}

std::vector<float> hits_at(const sample_numbers& starts, double amplitude = 0.5) {
    std::vector<float> samples(48'000);
    for (std::size_t i = 0; i < starts.size(); ++i) {
        support::add_hit(samples, starts[i], i % 2 == 0 ? 0 : 0.02, amplitude);
    }
    return samples;
}

}  // namespace

TEST_CASE("onsets are found to the sample, from the first to the last, at any level and rate") {
    const sample_numbers starts{0, 9'001, 17'777, 30'063, 47'999};
    for (const double amplitude : {0.1, 1.0, 0x1p31}) {
        for (const hertz rate : {44'100_Hz, 48'000_Hz, 96'000_Hz}) {
            CHECK(found_in(hits_at(starts, amplitude * rate.value / 10'000), {}, rate) == starts);
        }
    }
    const sample_numbers inner{15'000, 30'001};
    CHECK(found_in(hits_at(inner, 0.003)) == inner);
    CHECK(found_in(hits_at(inner), {}, 8'000_Hz) == inner);
}

TEST_CASE("silence and a room have no onset; a steady sound has one, and none where it is cut") {
    CHECK(found_in({}).empty());
    CHECK(found_in(std::vector<float>(10'000)).empty());
    CHECK(found_in(support::noise(200'000, 1, 0.002)).empty());
    CHECK(found_in(support::noise(200'000)).size() == 1);
    CHECK(found_in(support::sine(48'011, 0.0021)).size() == 1);
    CHECK(found_in(std::vector<float>(10'000, 0.5F)) == sample_numbers{0});
    CHECK(found_in({0.9F}) == sample_numbers{0});
}

TEST_CASE("a faint hit counts alone, and not soon after a loud one") {
    std::vector<float> samples(48'000);
    support::add_hit(samples, 24'000, 0, 0.003);
    CHECK(found_in(samples) == sample_numbers{24'000});
    support::add_hit(samples, 5'000, 0.02, 1);
    CHECK(found_in(samples) == sample_numbers{5'000});
    CHECK(found_in(samples, {.detector = {.range = 80_dB}}) == sample_numbers{5'000, 24'000});
}

TEST_CASE("debounce hides a second hit, and slip moves an onset to the louder one") {
    std::vector<float> flam(20'000);
    support::add_hit(flam, 5'000, 0.02, 0.05);
    support::add_hit(flam, 7'000, 0, 0.9);
    CHECK(found_in(flam) == sample_numbers{5'000});
    CHECK(found_in(flam, {.detector = {.debounce = 20_ms}}) == sample_numbers{5'000, 7'000});
    CHECK(found_in(flam, {.delay = 50_ms, .slip = 50_ms}) == sample_numbers{7'000});
    CHECK(found_in(flam, {.delay = 50_ms, .slip = 10_ms}) == sample_numbers{5'480});
}

TEST_CASE("a snapshot ends at its onset plus the delay, however the stream is cut") {
    const std::vector<float> samples = hits_at({100, 9'001, 17'777, 47'900});
    for (const std::size_t delay : {0U, 96U, 720U, 24'000U}) {
        at_onsets driver(48'000_Hz, snapshots<onsets>{.delay = to_seconds(delay, 48'000_Hz)});
        const table<float> whole = driver.analyse(samples);
        REQUIRE(whole.rows() == 4);
        std::vector<float> padded(1024);
        padded.insert(padded.end(), samples.begin(), samples.end());
        padded.resize(padded.size() + delay);
        for (std::size_t i = 0; i < whole.rows(); ++i) {
            const auto expected = std::span(padded).subspan(whole.when(i).position + delay, 1024);
            CHECK(support::largest_difference(whole[i], expected) == 0);
        }
        const table<float> uneven = support::stream_unevenly(driver, samples, delay);
        CHECK(positions_in(uneven) == positions_in(whole));
        CHECK(support::largest_difference(uneven.values(), whole.values()) == 0);
        for (std::size_t n = 0; n < samples.size(); ++n) {
            driver.push(std::span(samples).subspan(n, 1), [&](const frame<float>& row) {
                CHECK(n + 1 - row.when.position <= driver.latency());
                CHECK((delay < 512 || n + 1 == row.when.position + delay));
            });
        }
    }
}

TEST_CASE("snapshots on request may overlap") {
    std::vector<float> ramp(1'000);
    std::iota(ramp.begin(), ramp.end(), 1.0F);
    at_requests driver(1'000_Hz, snapshots<on_request>{.length = 3, .delay = 2_ms});
    const auto at = [&](const sample_numbers& onsets) {
        return analyse_at(driver, std::span<const float>(ramp), onsets);
    };
    const table<float> rows = at({0, 500, 500, 501, 999});
    const std::array expected{0, 1, 2, 500, 501, 502, 500, 501, 502, 501, 502, 503, 999, 1000, 0};
    CHECK(support::largest_difference(rows.values(), expected) == 0);
    CHECK(rows.when(1).time == 0.5_s);
    CHECK_THROWS_AS(static_cast<void>(at({5, 4})), error);
    CHECK_THROWS_AS(static_cast<void>(at({1'001})), error);
    CHECK_THROWS_AS(static_cast<void>(at(sample_numbers(10'000, 5))), error);
}

TEST_CASE("bad settings are refused by name") {
    const auto names = [](const snapshots<onsets>& driver, std::string_view word) {
        return at_onsets::validate(48'000_Hz, driver).find(word) != std::string::npos;
    };
    CHECK(names({.length = 0}, "snapshot has"));
    CHECK(names({.delay = {-1}}, "delay"));
    CHECK(names({.slip = 100_s}, "slip"));
    CHECK(names({.detector = {.threshold = 0_dB}}, "threshold"));
    CHECK(names({.detector = {.debounce = {-1}}}, "debounce"));
    CHECK(names({.detector = {.decay = 0_dB}}, "decay"));
    CHECK(names({.detector = {.range = 0_dB}}, "range"));
    CHECK(names({.detector = {.silence = -900_dB}}, "silence"));
    CHECK(names({.detector = {.frame = 100_s}}, "frame"));
    CHECK(names({.detector = {.band_count = 0}}, "bands"));
}
