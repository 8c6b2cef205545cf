#include "support/signals.hpp"

#include <cepstra/train/tuning.hpp>

#include <doctest/doctest.h>

#include <array>
#include <cmath>

using namespace cepstra;

namespace {

/// Five numbers from 0 to 19, of which the second is never above the first.
train::search_space bowl_space() {
    return {std::vector<train::parameter>(5, {20, 3}), train::point(5, 0),
            [](const train::point& p) { return p[1] <= p[0]; }};
}

/// 0 at the bottom, and about 0.3 at the start.
double bowl(const train::point& p) {
    constexpr std::array bottom{14.0, 9.0, 3.0, 17.0, 11.0};
    double total = 0;
    for (std::size_t i = 0; i < p.size(); ++i) {
        total += std::abs(static_cast<double>(p[i]) - bottom[i]) / 200;
    }
    return total;
}

}  // namespace

TEST_CASE("annealing finds the bottom of a bowl, by local steps that are allowed") {
    const train::search_space space = bowl_space();
    std::size_t calls = 0;
    const train::search_result found = train::anneal(space, [&](const train::point& p) {
        CHECK(space.holds(p));
        ++calls;
        return bowl(p);
    });
    CHECK(found.best == train::point{14, 9, 3, 17, 11});
    CHECK(calls == 1001);
    CHECK(found.trace.size() == 1001);
    CHECK(found.trace == train::anneal(space, bowl).trace);
    CHECK(found.trace != train::anneal(space, bowl, {.seed = 2}).trace);

    random_source random(1);
    for (int i = 0; i < 200; ++i) {
        const train::point from = space.anywhere(random);
        const train::point to = space.neighbour(from, random);
        int changed = 0;
        for (std::size_t k = 0; k < from.size(); ++k) {
            changed += from[k] != to[k] ? 1 : 0;
            CHECK((std::max)(from[k], to[k]) - (std::min)(from[k], to[k]) <= 3);
        }
        CHECK(changed == 1);
    }
}

TEST_CASE("a rise of 0.03 is taken half the time at first, and never at the end") {
    const train::search_space two{{{2}}, {0}};
    const auto energy = [](const train::point& p) { return 0.03 * static_cast<double>(p[0]); };
    const std::vector<double> trace = train::anneal(two, energy, {.steps = 400'000}).trace;
    double tries = 0;
    double rises = 0;
    for (std::size_t step = 0; step < 4000; ++step) {
        tries += trace[step] == 0 ? 1 : 0;
        rises += trace[step + 1] > trace[step] ? 1 : 0;
    }
    CHECK(rises / tries == doctest::Approx(0.5).epsilon(0.03));
    CHECK(std::ranges::max(std::span(trace).last(4000)) == 0);
}

TEST_CASE("the Parzen search beats random search on a bowl") {
    for (const std::uint64_t seed : {1U, 2U, 3U}) {
        const double blind = train::random_search(bowl_space(), bowl, {200, seed}).energy;
        CHECK(blind < bowl(bowl_space().start));
        CHECK(train::parzen_search(bowl_space(), bowl, {200, seed}).energy < blind);
    }
}

#if defined(__cpp_exceptions)  // the interruption is one
TEST_CASE("an interrupted search resumes from its log to the same result, repeating nothing") {
    for (const auto method : {train::search_method::anneal, train::search_method::random,
                              train::search_method::parzen}) {
        const train::tuning_options options{method, {.steps = 100}};
        std::size_t calls = 0;
        const auto energy = [&calls](const train::point& p) {
            if (++calls == 40) {
                fail("interrupted");
            }
            return bowl(p);
        };
        train::energy_log whole;
        const train::search_result expected = train::tune("a", bowl_space(), bowl, whole, options);
        train::energy_log cut;
        CHECK_THROWS_AS(train::tune("a", bowl_space(), energy, cut, options), error);
        train::energy_log resumed(cut.copy());
        CHECK(train::tune("a", bowl_space(), energy, resumed, options).trace == expected.trace);
        CHECK(calls == whole.copy().size() + 1);
    }
}
#endif

TEST_CASE("the grid walks downhill from its best place, within its bounds") {
    const auto places_for = [](double best) {
        const auto search = [best](std::size_t place) {
            return train::search_result{.energy = std::abs(static_cast<double>(place) - best)};
        };
        std::vector<std::size_t> places;
        for (const auto& [place, found] :
             train::walk_grid({{3, 5, 7}, 2, 20}, search, {.threads = 3})) {
            places.push_back(place);
        }
        return places;
    };
    CHECK(places_for(5) == std::vector<std::size_t>{3, 4, 5, 6, 7});
    CHECK(places_for(10) == std::vector<std::size_t>{3, 5, 6, 7, 8, 9, 10, 11});
    CHECK(places_for(0) == std::vector<std::size_t>{2, 3, 4, 5, 7});
}

TEST_CASE("a search refuses a bad start or energy, and copes with a single point") {
    CHECK_THROWS_AS(train::anneal({{{2}}, {2}}, bowl), error);
    CHECK_THROWS_AS(train::anneal({{{2}}, {0, 0}}, bowl), error);
    CHECK_THROWS_AS(
        train::anneal(bowl_space(), [](const train::point&) { return support::not_a_number(); }),
        error);
    CHECK(train::anneal({{{1}}, {0}}, bowl, {.steps = 3}).best == train::point{0});
}
