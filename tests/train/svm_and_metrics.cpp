#include "fixtures/descriptors.hpp"
#include "support/signals.hpp"

#include <cepstra/train/events.hpp>
#include <cepstra/train/folds.hpp>
#include <cepstra/train/linear_svm.hpp>
#include <cepstra/train/metrics.hpp>
#include <cepstra/train/scalers.hpp>

#include <doctest/doctest.h>

#include <set>

using namespace cepstra;

namespace {

/// The rows that scripts/make_descriptor_fixtures.py gives to scikit-learn.
train::dataset overlapping_classes() {
    std::vector<float> all = support::noise(4000, 2);
    const std::vector<float> blur = support::noise(200, 3);
    train::dataset data;
    for (std::size_t row = 0; row < 200; ++row) {
        const std::span x(&all[row * 20], 20);
        for (std::size_t i = 0; i < 20; ++i) {
            x[i] = x[i] * static_cast<float>(i + 1) + 3;
        }
        data.add(x, x[0] + x[1] - x[2] / 2 + blur[row] > 4.7F ? 1 : 0);
    }
    return data;
}

train::dataset in_range(const train::dataset& data) {
    return train::scaled(data, *train::range_scaler(data));
}

double objective(const classify::linear_svm& svm, const train::dataset& data, double cost,
                 double positive_weight = 1) {
    double total = svm.biases[0] * svm.biases[0] / 2;
    for (const double w : svm.weights) {
        total += w * w / 2;
    }
    for (std::size_t row = 0; row < data.size(); ++row) {
        const std::vector<double> x(data.features[row].begin(), data.features[row].end());
        const double side = svm.margin<double>(x);
        total += cost * (data.labels[row] == 1 ? positive_weight * (std::max)(0.0, 1 - side)
                                               : (std::max)(0.0, 1 + side));
    }
    return total;
}

doctest::Approx within(double expected, double share) {
    return doctest::Approx(expected).epsilon(share).scale(0);
}

}  // namespace

TEST_CASE("the scalers agree with scikit-learn") {
    const train::dataset data = overlapping_classes();
    const train::dataset ranged = in_range(data);
    const train::dataset standard = train::scaled(data, *train::standard_scaler(data));
    CHECK(support::largest_difference(ranged.features[0], fixture::ranged_row) < 1e-5);
    CHECK(support::largest_difference(standard.features[0], fixture::standard_row) < 1e-5);
}

TEST_CASE("a constant feature is scaled to zero, whatever comes later") {
    train::dataset data;
    data.add(std::array{7.0F, 1.0F}, 0);
    data.add(std::array{7.0F, 3.0F}, 1);
    for (const auto& scaler : {train::range_scaler(data), train::standard_scaler(data)}) {
        std::array row{9.0F, 4.0F};
        (*scaler)(std::span<const float>(row), std::span<float>(row));
        CHECK(row == std::array{0.0F, 2.0F});
        CHECK_FALSE(scaler->describe(layout{}.numbered("x", 3)).problem.empty());
    }
}

TEST_CASE("the SVM's objective is within 0.1 % of LIBLINEAR's, afresh or warm") {
    const train::dataset data = in_range(overlapping_classes());
    train::svm_solver warm(data, 1);
    for (const std::size_t i : {0U, 1U, 2U, 1U}) {
        const double cost = std::array{0.01, 1.0, 30.0}[i];
        const double least = fixture::svm_objectives[i];
        CHECK(objective(*train::linear_svm(data, {.cost = cost}), data, cost) ==
              within(least, 1e-3));
        const train::svm_bounds bounds = warm.solve(cost);
        CHECK(bounds.objective == within(least, 1e-3));
        CHECK(bounds.dual <= least * (1 + 1e-5));
    }
    const auto weighted = train::linear_svm(data, {.cost = 1, .label_weights = {1, 4}});
    CHECK(objective(*weighted, data, 1, 4) == within(fixture::svm_objectives[3], 1e-3));
}

TEST_CASE("balancing gives a rare label its side of the plane") {
    train::dataset data;
    for (int row = 0; row < 50; ++row) {
        data.add(std::array{row == 0 ? 1.0F : -1.0F}, row == 0 ? 1 : 0);
    }
    const std::array rare{1.0F};
    CHECK(train::linear_svm(data, {.cost = 0.02, .balanced = true})->margin<float>(rare) ==
          within(1, 0.01));
    CHECK(train::linear_svm(data, {.cost = 0.02})->margin<float>(rare) == within(0.04, 0.01));
}

TEST_CASE("a folded scaler leaves the margins as they were") {
    const train::dataset data = overlapping_classes();
    const auto scaler = train::standard_scaler(data);
    const train::dataset standard = train::scaled(data, *scaler);
    const auto svm = train::linear_svm(standard);
    const auto whole = train::folded(*svm, *scaler);
    for (std::size_t row = 0; row < data.size(); ++row) {
        CHECK(std::abs(whole->margin(data.features[row]) - svm->margin(standard.features[row])) <
              1e-4);
    }
}

TEST_CASE("one against the rest tells three corners apart") {
    train::dataset data;
    const std::vector<float> blur = support::noise(90);
    for (std::size_t row = 0; row < 30; ++row) {
        std::array x{blur[3 * row], blur[3 * row + 1], blur[3 * row + 2]};
        x[row % 3] += 3;
        data.add(x, static_cast<int>(row % 3));
    }
    const auto svm = train::linear_svm(data);
    for (std::size_t row = 0; row < data.size(); ++row) {
        const decision answer = svm->classify<float>(data.features[row]);
        CHECK(answer.label == data.labels[row]);
        CHECK(answer.confidence > 0.7F);
    }
    CHECK(svm->describe(layout{}.numbered("x", 3)).problem.empty());
    CHECK(svm->describe(layout{}.numbered("x", 4)).problem.starts_with("weights"));
}

TEST_CASE("the SVM copes with one label and with equal rows, and refuses what it cannot use") {
    train::dataset data;
    const std::array row{1.0F, 2.0F};
    data.add(row, 0);
    CHECK(train::linear_svm(data)->classify<float>(row).label == 0);
    data.add(row, 1);
    data.add(row, 1);
    CHECK(train::linear_svm(data)->classify<float>(row).label == 1);
    CHECK_THROWS_AS(train::linear_svm(data, {.cost = -1}), error);
    CHECK_THROWS_AS(train::linear_svm(data, {.label_weights = {1}}), error);
    CHECK_THROWS_AS(train::linear_svm({}), error);
    data.add(std::array{1e30F, 0.0F}, 0);
    CHECK_THROWS_AS(train::linear_svm(data), error);
}

TEST_CASE("stratified folds share out each label as scikit-learn does") {
    const train::dataset data = overlapping_classes();
    std::vector<double> positives;
    std::multiset<std::size_t> seen;
    for (const train::fold& fold : train::stratified_folds(data.labels, 7)) {
        const std::vector<int> held = data.subset(fold.held_out).labels;
        positives.push_back(static_cast<double>(std::ranges::count(held, 1)));
        seen.insert(fold.held_out.begin(), fold.held_out.end());
        std::set<std::size_t> both(fold.training.begin(), fold.training.end());
        both.insert(fold.held_out.begin(), fold.held_out.end());
        CHECK(both.size() == 200);
        CHECK(fold.training.size() + fold.held_out.size() == 200);
    }
    std::ranges::sort(positives);
    CHECK(support::largest_difference(positives, fixture::stratified_positives) == 0);
    CHECK(seen.size() == 200);
    CHECK(std::ranges::adjacent_find(seen) == seen.end());
    CHECK(train::stratified_folds(data.labels, 7, 1)[0].held_out !=
          train::stratified_folds(data.labels, 7, 2)[0].held_out);
    CHECK_THROWS_AS(train::stratified_folds(data.labels, 201), error);
}

TEST_CASE("grouped folds keep groups whole, in scikit-learn's sizes") {
    std::vector<int> groups(200);
    for (std::size_t row = 0; row < groups.size(); ++row) {
        groups[row] = static_cast<int>(std::sqrt(row));
    }
    std::vector<std::size_t> sizes;
    for (const train::fold& fold : train::grouped_folds(groups, 4)) {
        sizes.push_back(fold.held_out.size());
        CHECK(std::ranges::find_first_of(fold.training, fold.held_out, [&](auto a, auto b) {
                  return groups[a] == groups[b];
              }) == fold.training.end());
    }
    CHECK(support::largest_difference(sizes, fixture::grouped_sizes) == 0);
    CHECK(train::grouped_folds(groups).size() == 15);
    CHECK_THROWS_AS(train::grouped_folds(std::array{3, 3}), error);
}

TEST_CASE("precision at a recall agrees with scikit-learn, ties included") {
    const train::dataset data = overlapping_classes();
    std::vector<float> scores(data.size());
    for (std::size_t row = 0; row < data.size(); ++row) {
        scores[row] = std::round(4 * data.features[row][1]);
    }
    for (std::size_t i = 0; i < 3; ++i) {
        const double recall = std::array{0.5, 0.95, 1.0}[i];
        const train::operating_point point =
            train::precision_at_recall(data.labels, scores, recall);
        CHECK(point.precision == within(fixture::precisions[i], 1e-8));
        CHECK(point.recall >= recall);
    }
    CHECK_THROWS_AS(train::precision_at_recall(std::vector<int>(200), scores), error);
}

TEST_CASE("event matching agrees with mir_eval") {
    const auto times = [](std::size_t count, std::uint64_t seed) {
        std::vector<seconds> all;
        for (const double x : support::noise(count, seed)) {
            all.push_back({x * 10 + 5});
        }
        return all;
    };
    const train::event_counts counts = train::match_events(times(80, 4), times(95, 5), 50_ms);
    CHECK(support::largest_difference(
              std::array{counts.f_measure(), counts.precision(), counts.recall()},
              fixture::f_precision_recall) < 1e-8);
    CHECK(train::match_events({}, {}, 50_ms).f_measure() == 0);

    const std::vector<label_span> marked{{1_s, 1_s, "KD"}, {1_s, 1_s, "HH"}};
    const std::vector<label_span> found{{1.04_s, 2_s, "KD"}, {1_s, 1_s, "KD"}, {1_s, 1_s, "SD"}};
    const auto by_label = train::match_labelled_events(marked, found, 50_ms);
    CHECK(by_label.at("KD") == train::event_counts{1, 1, 0});
    CHECK(by_label.at("HH") == train::event_counts{0, 0, 1});
    CHECK(by_label.at("SD") == train::event_counts{0, 1, 0});
}

TEST_CASE("McNemar's test agrees with SciPy's binomial test") {
    CHECK(train::disagreement{3, 12}.p_value() == within(fixture::p_values[0], 1e-8));
    CHECK(train::disagreement{7, 7}.p_value() == within(fixture::p_values[1], 1e-8));
    CHECK(train::disagreement{1500, 1400}.p_value() == within(fixture::p_values[2], 1e-8));
    const train::disagreement split = train::mcnemar(
        std::array{0, 1, 1, 0, 2}, std::array{0, 1, 0, 1, 2}, std::array{0, 0, 1, 1, 1});
    CHECK(split.only_first == 2);
    CHECK(split.only_second == 1);
}
