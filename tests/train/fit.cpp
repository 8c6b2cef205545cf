#include "support/allocations.hpp"
#include "support/corpora.hpp"
#include "support/streams.hpp"

#include <cepstra/classify/silence_gate.hpp>
#include <cepstra/features/energy.hpp>
#include <cepstra/features/onsets.hpp>
#include <cepstra/features/pool.hpp>
#include <cepstra/features/temporal.hpp>
#include <cepstra/pipeline/snapshots.hpp>
#include <cepstra/signal/frames_of.hpp>
#include <cepstra/train/cross_validate.hpp>
#include <cepstra/train/grown_tree.hpp>
#include <cepstra/train/with_variations.hpp>

#include <doctest/doctest.h>

#include <atomic>
#include <string>
#include <vector>

using namespace cepstra;
using support::lows_and_highs;

namespace {

// Zero crossings tell the two tones apart, and cost little to compile.
constexpr temporal::zero_crossings crossings{};
constexpr chain each_frame{frames<>{256, 128}, crossings};
constexpr chain each_clip{each_frame, pool::mean{}};

/// A stage of a user's own, which counts the rows that it sees.
struct counting {
    std::atomic<int>* rows = nullptr;

    void operator()(std::span<const float> in, std::span<float> out) const noexcept {
        ++*rows;
        std::ranges::copy(in, out.begin());
    }
};

struct above {
    float threshold = 0;

    static constexpr std::string_view type_name = "above";
    static constexpr void fields(auto& self, auto visit) { visit("threshold", self.threshold); }

    [[nodiscard]] decision classify(std::span<const float> row) const noexcept {
        return {.label = row[0] > threshold ? 0 : 1, .confidence = 1};
    }
};

struct split_at_mean {
    static above fit(const train::dataset& rows) {
        float total = 0;
        for (std::size_t i = 0; i < rows.size(); ++i) {
            total += rows.features[i][0];
        }
        return {total / static_cast<float>(rows.size())};
    }
};

constexpr train::dataset quiet_and_loud() {
    train::dataset rows;
    rows.add(std::array{1.0F}, 0);
    rows.add(std::array{99.0F}, 1);
    return rows;
}

}  // namespace

TEST_CASE("a chain learns per clip with any of the library's classifiers") {
    const auto known = lows_and_highs(12, 1);
    const auto spare = lows_and_highs(6, 100);
    const auto check = [&](const auto& model) {
        CHECK(model->unit == per::clip);
        CHECK(model->rate == 16'000_Hz);
        CHECK(std::ranges::equal(model->labels, std::array{"high", "low"}));
        CHECK(train::evaluate(model, spare).accuracy() == 1);
    };
    check(train::fit(each_clip, known, learn::tree{}));
    check(train::fit(each_clip, known, learn::standardise{}, learn::svm{}));
    check(train::fit(each_clip, known, learn::projection{}, learn::nearest{}));
    check(train::fit(each_clip, known, learn::rescale{}, learn::cpnn{.side = 2, .epochs = 10}));
    check(train::fit(each_clip, known, learn::lda{}));
}

TEST_CASE("an untrained classifier in place of a learner is named, and a trained one is kept") {
    const auto known = lows_and_highs(12, 1);
    CHECK_THROWS_WITH_AS(train::fit(each_clip, known, learn::standardise{}, classify::linear_svm{}),
                         doctest::Contains("write learn::svm{} in its place"), error);
    CHECK_THROWS_WITH_AS(train::fit(each_clip, known, classify::tree{}),
                         doctest::Contains("write learn::tree{} in its place"), error);
    const auto trained = train::tree(quiet_and_loud());
    CHECK(train::fit(each_clip, known, *trained)->labels.size() == 2);
}

TEST_CASE("per frame, labels come from a track, and a gate after the classifier sees the energy") {
    train::recording joined{support::low_or_high(false, 1), 16'000_Hz};
    std::ranges::copy(support::low_or_high(true, 2), std::back_inserter(joined.samples));
    joined.spans = {{0_s, 0.5_s, "low"}, {0.5_s, 1_s, "high"}};
    const train::recipe recipe{each_frame, learn::tree{}, classify::silence_gate{}};
    const auto model = train::fit(recipe, std::vector{joined});
    CHECK(model->unit == per::frame);

    pipeline live{model->rate, model};
    joined.samples.resize(24'000);
    const std::vector<decision> answers = support::stream(live, joined.samples);
    CHECK(live.label_of(answers[10]) == "low");
    CHECK(live.label_of(answers[100]) == "high");
    CHECK(answers.back().label == decision::none);
    CHECK(support::heap_calls_in([&] { live.push(joined.samples, [](const decision&) {}); }) == 0);

    const train::evaluation scores =
        train::cross_validate(recipe, lows_and_highs(8, 1), {.count = 2});
    CHECK(scores.score() > 0.95);
    CHECK(scores.confusion.total(0) == doctest::Approx(4));  // a recording counts as 1
    CHECK(scores.commonest_label() == 0.5);
}

TEST_CASE("per attack, a mark takes the row that the detector gives near it") {
    const chain each_attack{snapshots<onsets>{.length = 256}, crossings};
    const auto model = train::fit(each_attack, lows_and_highs(8, 1, true), learn::tree{});
    CHECK(model->unit == per::attack);

    train::recording take{{}, 16'000_Hz};
    for (const train::recording& one : lows_and_highs(4, 50, true)) {
        const seconds at{to_seconds(take.samples.size(), take.rate).value + 0.11};
        take.spans.push_back({at, at, one.label});
        std::ranges::copy(one.samples, std::back_inserter(take.samples));
    }
    take.spans[3].label = "low";                    // wrongly
    take.spans.push_back({1.9_s, 1.9_s, "other"});  // where nothing is struck
    const train::evaluation scores = train::evaluate(model, std::vector{take});
    CHECK(scores.labels == std::vector<std::string>{"high", "low", "other"});
    CHECK(scores.onsets == train::event_counts{.hits = 4, .misses = 1});
    CHECK(scores.scores[0].first == "labelled_f");
    CHECK(scores.score() == doctest::Approx(2.0 * 3 / (4 + 5)));
    CHECK(scores.accuracy() == doctest::Approx(3.0 / 5));
}

TEST_CASE("a user's stage and learner take part, and folds share one extraction") {
    std::atomic<int> seen = 0;
    auto all = lows_and_highs(12, 1);
    all[0].label = "high";  // wrongly, so that 7 are high and 5 low
    const train::evaluation scores = train::cross_validate(
        train::recipe{chain{each_clip, counting{&seen}}, split_at_mean{}}, all, {.count = 4});
    CHECK(seen == 12);
    CHECK(scores.accuracy() == doctest::Approx(11.0 / 12));
    CHECK(scores.balanced_accuracy() == doctest::Approx((6.0 / 7 + 1) / 2));
    CHECK(scores.commonest_label() == doctest::Approx(7.0 / 12));
}

TEST_CASE("a group never lies on both sides, and a label that only it has cannot be learnt") {
    auto all = lows_and_highs(12, 1);
    for (std::size_t i = 0; i < all.size(); ++i) {
        all[i].group = text("speaker ", i / 4);
    }
    for (const train::fold& fold : train::folds_of(all, {.count = 0})) {
        REQUIRE(fold.held_out.size() == 4);
        CHECK(fold.held_out.front() / 4 == fold.held_out.back() / 4);
    }
    all[0] = {support::noise(8'000), 16'000_Hz, "hiss", {}, all[0].group};
    all[1] = {support::noise(8'000, 2), 16'000_Hz, "hiss", {}, all[0].group};
    const auto scores =
        train::cross_validate(train::recipe{each_clip, learn::tree{}}, all, {.count = 3});
    CHECK(scores.labels[1] == "hiss");
    CHECK(scores.confusion.recall(1) == 0);
    CHECK(scores.accuracy() == doctest::Approx(10.0 / 12));
}

TEST_CASE("recordings in memory are brought to the commonest rate, and may be varied") {
    auto all = lows_and_highs(8, 1);
    all.push_back({support::low_or_high(true, 9, false, 96'000), 96'000_Hz, "high"});
    std::atomic<int> seen = 0;
    const train::with_variations recipe{
        train::recipe{chain{each_clip, counting{&seen}}, split_at_mean{}}, {.copies = 2}};
    CHECK(train::cross_validate(recipe, all, {.count = 3}).accuracy() == 1);
    CHECK(seen == 27);
}

TEST_CASE("training says why it cannot go on") {
    const auto fit = [](const std::vector<train::recording>& all) {
        static_cast<void>(train::fit(each_clip, all, learn::tree{}));
    };
    CHECK_THROWS_WITH_AS(fit({}), doctest::Contains("no labelled recording"), error);
    CHECK_THROWS_WITH_AS(fit({{{1, 2}, {}, "a"}}), doctest::Contains("recording 0 has a rate of 0"),
                         error);
    CHECK_THROWS_WITH_AS(fit({{{1, 2}, 16'000_Hz, "a"}}),
                         doctest::Contains("no labelled clip gave a row"), error);
    CHECK(train::fit(each_clip, lows_and_highs(1, 1), learn::tree{})->labels.size() == 1);
}

TEST_CASE("a model refuses another layout than it was trained on") {
    const auto model = train::fit(each_clip, lows_and_highs(4, 1), learn::tree{});
    auto changed = *model;
    using same_type = pipeline<decltype(changed)>;
    CHECK(same_type::validate(16'000_Hz, changed).empty());
    changed.steps.first.length = 512;
    CHECK(same_type::validate(16'000_Hz, changed).find("trained on frames of 256") !=
          std::string::npos);

    const auto tree = train::tree(quiet_and_loud());
    CHECK(tree->describe(layout{}.numbered("c", 1)).problem.empty());
    CHECK(tree->describe(layout{}.numbered("c", 3)).problem.find("trained on 1 features") !=
          std::string::npos);
}

TEST_CASE("a pipeline outlives the model that it was built from") {
    using power = pipeline<frames<>, energy>;
    const frames<> cut{256, 128};
    pipeline<power, classify::tree> copied{16'000_Hz, cut, *train::tree(quiet_and_loud())};
    pipeline<power, classify::tree> shared{16'000_Hz, cut, train::tree(quiet_and_loud())};
    pipeline<power, compiled<train::grown_tree<quiet_and_loud>>> grown{16'000_Hz, cut};
    const std::vector<std::vector<classify::tree_node>> litter(8,
                                                               std::vector<classify::tree_node>(3));
    for (const int label : {0, 1}) {
        const std::vector<float> level(256, label == 0 ? 0.4F : 0.5F);  // energies of 41 and 64
        CHECK(copied.analyse(level).at(0).label == label);
        CHECK(shared.analyse(level).at(0).label == label);
        CHECK(grown.analyse(level).at(0).label == label);
    }
}

TEST_CASE("what comes at the end has no latency in samples") {
    CHECK(pipeline(16'000_Hz, each_frame).latency() == 256);
    CHECK(pipeline(16'000_Hz, each_clip).latency() == layout::until_flush);
}

TEST_CASE("frames of a duration have a length that suits the FFT") {
    constexpr frames_of cut{32_ms, 10_ms};
    CHECK(cut.stages(16'000_Hz).length == 512);
    CHECK(cut.stages(44'100_Hz).length == 1440);  // 1411 is 17 x 83, and 1350 is further
    CHECK(cut.stages(44'100_Hz).hop == 441);
}
