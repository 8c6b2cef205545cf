#include "support/allocations.hpp"
#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/pipeline/every.hpp>
#include <cepstra/recipes/clips_training.hpp>
#include <cepstra/train/cross_validate.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <string>
#include <vector>

using namespace cepstra;

namespace {

constexpr std::array<std::string_view, 4> kinds{"falling", "hiss", "rising", "throb"};

/// The first and third differ only in their order in time, and the others only in their rhythm.
std::vector<float> sound(std::size_t kind, std::uint64_t seed, double duration = 0.6,
                         double rate = 8000) {
    random_source random(seed);
    const double gain = std::pow(10, -2 * random.uniform());
    const double pitch = 400 + 200 * random.uniform();
    std::vector<float> samples = support::noise(static_cast<std::size_t>(duration * rate), seed);
    double phase = 0;
    for (std::size_t n = 0; n < samples.size(); ++n) {
        const double t = static_cast<double>(n) / rate;
        phase += 2 * std::numbers::pi * pitch *
                 std::exp2(kind == 0 ? 1 - t / duration : t / duration) / rate;
        const double throb = kind == 3 ? 0.5 + 0.45 * std::sin(pitch * t / 8) : 1;
        samples[n] =
            static_cast<float>(gain * (kind % 2 == 0 ? 0.5 * std::sin(phase) + 0.01 * samples[n]
                                                     : throb * samples[n]));
    }
    return samples;
}

/// Sixty of the second kind for each of the last.
const auto& trained() {
    static const auto model = [] {
        std::vector<train::recording> all;
        for (std::size_t kind = 0; const std::size_t count : {5U, 120U, 5U, 2U}) {
            for (std::size_t i = 0; i < count; ++i) {
                const double rate = i % 4 == 1 ? 22'050 : 8000;
                all.push_back(
                    {sound(kind, all.size(), 0.4 + 0.1 * static_cast<double>(i % 5), rate),
                     {rate},
                     std::string(kinds[kind])});
            }
            ++kind;
        }
        return train::fit(recipes::clips_recipe{}, all);
    }();
    return model;
}

/// Counts the rows that reach it.
struct counter {
    std::size_t* rows = nullptr;

    void push(const frame<float>& /*row*/, auto&& /*emit*/) const noexcept { ++*rows; }
    void flush(auto&& /*emit*/) const noexcept {}

    [[nodiscard]] static layout describe(const layout& in) { return in.pooled().numbered("x", 1); }

    static constexpr domain gives = domain::features;
};

struct decider {
    void push(const frame<float>& /*row*/, auto&& /*emit*/) const noexcept {}
    void flush(auto&& emit) const { emit(decision{.label = 0}); }

    static constexpr domain gives = domain::decision;
};

/// Notes the rate at which each fold learns.
struct watched_recipe : recipes::clips_recipe {
    std::vector<double>* rates = nullptr;

    [[nodiscard]] auto learn(std::span<const lesson* const> lessons,
                             const train::corpus_view& recordings) const {
        rates->push_back(rate.value);
        return clips_recipe::learn(lessons, recordings);
    }
};

}  // namespace

TEST_CASE("clips learns order and rhythm from few clips among many, at mixed rates") {
    CHECK(trained()->rate == 8000_Hz);
    pipeline whole{8000_Hz, trained()};
    for (std::size_t i = 0; i < 20; ++i) {
        CHECK(whole.label_of(whole.analyse(sound(i % 4, 1000 + i)).at(0)) == kinds[i % 4]);
    }
    CHECK(whole.label_of(whole.analyse(sound(1, 1, 0.1)).at(0)) != "");
    CHECK(whole.label_of(whole.analyse(sound(3, 1, 70)).at(0)) == "throb");
    CHECK(whole.analyse(std::vector<float>(8000)).empty());
}

TEST_CASE("clips is unsure of a sound unlike those that it learnt") {
    pipeline whole{8000_Hz, trained()};
    std::vector<float> clicks(8000);
    for (std::size_t n = 0; n < clicks.size(); n += 1500) {
        clicks[n] = 1;
    }
    CHECK(whole.analyse(clicks).at(0).confidence < 0.2F);
    CHECK(whole.analyse(sound(2, 1000)).at(0).confidence > 0.8F);
}

TEST_CASE("each fold of clips takes its rate from its own training side") {
    std::vector<train::recording> all;
    for (std::size_t i = 0; i < 4; ++i) {
        const double rate = i < 2 ? 8000 : 16'000;
        all.push_back(
            {sound(i % 2, i, 0.3, rate), {rate}, std::string(kinds[i % 2]), {}, text(rate)});
    }
    std::vector<double> rates;
    watched_recipe watched;
    watched.rates = &rates;
    CHECK(train::cross_validate(watched, all, {.count = 0, .threads = 1}).trials.size() == 4);
    CHECK(rates == std::vector{8000.0, 16'000.0});
}

TEST_CASE("the excerpts of a long clip are its loud seconds, evenly spread") {
    std::vector<float> samples;
    for (const float level : {1.0F, 0.1F, 0.5F, 0.0F, 0.3F, 1.0F}) {
        samples.resize(samples.size() + 100, level);
    }
    const auto starts = [&](seconds end, std::size_t most) {
        const std::array spans{label_span{0_s, end, "x"}};
        std::vector<double> all;
        for (const label_span& one :
             train::detail::excerpts_of({0, samples, spans, true}, 100_Hz, 1_s, most)) {
            all.push_back(one.start.value);
        }
        return all;
    };
    CHECK(starts(6_s, 9) == std::vector{0.0, 2.0, 4.0, 5.0});
    CHECK(starts(6_s, 2) == std::vector{2.0, 5.0});
    CHECK(starts(1900_ms, 9).empty());
}

TEST_CASE("a clip's answer depends neither on its level nor on the silence around it") {
    pipeline whole{8000_Hz, trained()};
    const auto padded = [](std::size_t zeros, float gain) {
        std::vector<float> samples(zeros);
        for (const float x : sound(2, 50)) {
            samples.push_back(gain * x);
        }
        samples.resize(samples.size() + zeros);
        return samples;
    };
    const decision near = whole.analyse(padded(800, 1)).at(0);
    const decision far = whole.analyse(padded(400'000, 0.1F)).at(0);
    CHECK(near.label == far.label);
    CHECK(near.confidence == doctest::Approx(far.confidence).epsilon(1e-3));
}

TEST_CASE("every labels each window as the model would, however cut, and off the heap") {
    pipeline whole{8000_Hz, trained()};
    for (const double rate : {8000, 48'000}) {
        const std::array<std::size_t, 4> order{3, 0, 1, 2};
        std::vector<float> take;
        for (const std::size_t kind : order) {
            const std::vector<float> part = sound(kind, 7, 0.5, rate);
            take.insert(take.end(), part.begin(), part.end());
        }
        take.resize(take.size() * 3 / 2);
        pipeline live{hertz{rate}, every{500_ms, *trained()}};
        const std::vector<decision> even = support::stream(live, take);
        const std::vector<decision> uneven = support::stream_unevenly(live, take, 1);
        REQUIRE(even.size() == 6);
        REQUIRE(uneven.size() == 6);
        for (std::size_t k = 0; k < order.size(); ++k) {
            CHECK(live.label_of(even[k]) == kinds[order[k]]);
            CHECK(even[k].when.time.value == doctest::Approx(0.5 * static_cast<double>(k)));
            CHECK(even[k].confidence == uneven[k].confidence);
            const float alone = whole.analyse(sound(order[k], 7, 0.5)).at(0).confidence;
            CHECK((rate != 8000 || std::abs(even[k].confidence - alone) < 1e-3F));
        }
        CHECK(even[5].label == decision::none);
        CHECK(support::stream(live, std::span(take).first(take.size() / 6 + 100)).size() == 1);
        CHECK(support::heap_calls_in([&] { live.push(take, [](const decision&) {}); }) == 0);
    }
}

TEST_CASE("every spreads a window's rows over the blocks that follow it") {
    std::size_t rows = 0;
    const chain levels{frames_of{30_ms, 10_ms}, transform::power{}, bands<scale::mel>{8},
                       foreground{}};
    const chain model{summaries{chain{levels, counter{&rows}}}, decider{}};
    pipeline live{8000_Hz, every{2_s, model}};
    const std::vector<float> block = support::noise(8);  // a millisecond
    std::size_t most = 0;
    std::size_t answered_at = 0;
    for (std::size_t i = 0; i < 3000; ++i) {
        const std::size_t before = rows;
        live.push(block, [&](const decision&) { answered_at = i; });
        most = (std::max)(most, rows - before);
    }
    CHECK(rows >= 200);
    CHECK(most == 4);
    CHECK((answered_at >= 2050 && answered_at < 2060));
    CHECK(decltype(live)::validate(8000_Hz, every{0_s, model}).starts_with("a window is 1 to"));
}
