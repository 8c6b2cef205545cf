#include "support/signals.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/mfcc.hpp>
#include <cepstra/train/parallel.hpp>

#include <doctest/doctest.h>

#include <vector>

using namespace cepstra;

TEST_CASE("threads that each build and run a pipeline get what one thread gets") {
    const auto job = [](std::size_t i) {
        pipeline<presets::mfcc> features{16'000_Hz, {.frame_length = 400 + 40 * i}};
        return features.analyse(support::noise(12'000, i));
    };
    std::vector<table<float>> results(8);
    train::in_parallel(
        results.size(), [&](std::size_t i) { results[i] = job(i); }, 4);
    for (std::size_t i = 0; i < results.size(); ++i) {
        CHECK(results[i].rows() > 20);
        CHECK(support::largest_difference(results[i].values(), job(i).values()) == 0);
    }
}

TEST_CASE("an error in any thread reaches the caller") {
    [[maybe_unused]] const auto job = [](std::size_t i) {
        if (i == 5) {
            fail("the sixth job");
        }
    };
    CHECK_THROWS_WITH_AS(train::in_parallel(100, job, 4), "the sixth job", error);
}
