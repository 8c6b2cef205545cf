#include "fixtures/events.hpp"

#include <cepstra/core/error.hpp>
#include <cepstra/train/event_scores.hpp>

#include <doctest/doctest.h>

#include <vector>

using namespace cepstra;

namespace {

std::vector<label_span> events_in(std::span<const double> triples) {
    std::vector<label_span> all;
    for (; !triples.empty(); triples = triples.subspan(3)) {
        all.push_back({{triples[0]}, {triples[1]}, text(triples[2])});
    }
    return all;
}

}  // namespace

TEST_CASE("the event-based and segment-based scores are those of sed_eval") {
    train::event_scores scores;
    scores.add(events_in(fixture::marked_events), events_in(fixture::found_events), 30_s);
    std::size_t next = 0;
    for (const train::event_counts& counts : {scores.with_collar, scores.by_second}) {
        for (const double score : {counts.precision(), counts.recall(), counts.f_measure()}) {
            CHECK(score == doctest::Approx(fixture::sed_eval_scores.at(next++)).epsilon(1e-8));
        }
    }
}

TEST_CASE("an event is found by more than half of the union, once, and under its own label") {
    const std::vector<label_span> marked{
        {0_s, 4_s, "dog"}, {10_s, 14_s, "dog"}, {10_s, 12_s, "cat"}, {20_s, 20_s, "click"}};
    const std::vector<label_span> found{{1_s, 4_s, "dog"},
                                        {0_s, 3_s, "dog"},
                                        {10_s, 12_s, "dog"},
                                        {20.04_s, 20.04_s, "click"},
                                        {20.2_s, 20.2_s, "click"}};
    train::event_scores scores;
    scores.add(marked, found, 600_s);
    scores.add({}, {}, 1200_s);
    CHECK(scores.by_label.at("dog") == train::event_counts{1, 2, 1});
    CHECK(scores.by_label.at("cat") == train::event_counts{0, 0, 1});
    CHECK(scores.by_label.at("click") == train::event_counts{1, 1, 0});
    CHECK(scores.events().f_measure() == doctest::Approx(2.0 * 2 / (4 + 5)));
    CHECK(scores.f_over_time() == doctest::Approx(2.0 * 6 / (10 + 6)));
    CHECK(scores.false_alarms_an_hour() == doctest::Approx(6));
}

TEST_CASE("an event gives up its detection for another, if that pairs more") {
    const std::vector<label_span> marked{{0_s, 10_s, "a"}, {0.5_s, 6_s, "a"}};
    const std::vector<label_span> found{{0_s, 7_s, "a"}, {4_s, 10_s, "a"}};
    train::event_scores scores;
    scores.add(marked, found, 10_s);
    CHECK(scores.events() == train::event_counts{2, 0, 0});
}
