#include "support/allocations.hpp"
#include "support/signals.hpp"

#include <cepstra/train/nearest_template.hpp>
#include <cepstra/train/whitening.hpp>

#include <doctest/doctest.h>

#include <array>
#include <limits>

using namespace cepstra;
using classify::nearest_template;

namespace {

layout row_of(std::size_t width) { return layout{}.numbered("x", width); }

/// The textbook formulas, in double precision.
double plain_distance(classify::distance metric, std::span<const float> a, std::span<const float> b,
                      std::span<const float> w) {
    const auto sum = [&](auto term) {
        double total = 0;
        for (std::size_t i = 0; i < w.size(); ++i) {
            total += w[i] * term(double{a[i]}, double{b[i]});
        }
        return total;
    };
    if (metric == classify::distance::euclidean) {
        return std::sqrt(sum([](double x, double y) { return (x - y) * (x - y); }));
    }
    if (metric == classify::distance::manhattan) {
        return sum([](double x, double y) { return std::abs(x - y); });
    }
    const double weight = sum([](double, double) { return 1.0; });
    const double mean_a = sum([](double x, double) { return x; }) / weight;
    const double mean_b = sum([](double, double y) { return y; }) / weight;
    return 1 - sum([&](double x, double y) { return (x - mean_a) * (y - mean_b); }) /
                   std::sqrt(sum([&](double x, double) { return std::pow(x - mean_a, 2); }) *
                             sum([&](double, double y) { return std::pow(y - mean_b, 2); }));
}

/// Templates on a line.
constexpr std::array<float, 5> places{0, 3, 4, 10, 11};
constexpr std::array<int, 5> place_labels{0, 1, 1, 2, 2};
constexpr nearest_template line{.templates = places, .template_labels = place_labels};

decision on_line(const nearest_template& model, float x) {
    return nearest_template::kernel<float>(model, row_of(1)).classify(std::array{x});
}

train::dataset rows_of(std::initializer_list<std::pair<std::array<float, 2>, int>> rows) {
    train::dataset data;
    for (const auto& [row, label] : rows) {
        data.add(row, label);
    }
    return data;
}

}  // namespace

TEST_CASE_TEMPLATE("distances, labels and confidence follow the formulas", T, float, double) {
    constexpr std::size_t width = 21;
    std::vector<float> weights = support::noise(width, 3);
    std::ranges::for_each(weights, [](float& w) { w += 0.5F; });
    const std::vector<float> query = support::noise(width, 2);
    const std::vector<T> given(query.begin(), query.end());
    for (const auto metric : {classify::distance::euclidean, classify::distance::manhattan,
                              classify::distance::correlation}) {
        for (const std::size_t count : {2U, 15U, 64U, 131U}) {
            const std::vector<float> templates = support::noise(count * width, count + 9);
            std::vector<int> labels;
            std::vector<double> expected;
            std::array<double, 2> least{1e9, 1e9};
            for (std::size_t t = 0; t < count; ++t) {
                labels.push_back(static_cast<int>(t % 2));
                expected.push_back(plain_distance(metric, std::span(query).subspan(2),
                                                  std::span(templates).subspan(t * width + 2),
                                                  std::span(weights).subspan(2, 17)));
                least[t % 2] = std::min(least[t % 2], expected.back());
            }
            nearest_template::kernel<T> nearest(
                {1, metric, 2, 17, 0, 200, weights, templates, labels}, row_of(width));
            CHECK(support::largest_difference(nearest.distances(given), expected) < 1e-5);
            const decision answer = nearest.classify(given);
            CHECK(answer.label == (least[0] < least[1] ? 0 : 1));
            CHECK(answer.confidence ==
                  doctest::Approx(1 - std::ranges::min(least) / std::ranges::max(least)));
        }
    }
}

TEST_CASE("neighbours vote, and the nearest breaks a tie") {
    nearest_template model = line;
    CHECK(on_line(model, 1).label == 0);
    CHECK(on_line(model, 1).confidence == 0.5F);
    model.neighbours = 2;
    CHECK(on_line(model, 1).label == 0);
    model.neighbours = 3;
    CHECK(on_line(model, 1).label == 1);
    CHECK(on_line(model, 1).confidence == 0);
    model.neighbours = 200;
    CHECK(on_line(model, 9).label == 2);
}

TEST_CASE("a row far from every template is rejected") {
    nearest_template model = line;
    model.reject_beyond = 2;
    CHECK(on_line(model, 12.9F).label == 2);
    CHECK(on_line(model, 13.1F).label == decision::none);
}

TEST_CASE("equal, constant and huge rows give a confidence from 0 to 1") {
    const std::array<float, 4> same{5, 5, 5, 5};
    const std::array labels{0, 1};
    for (const auto metric : {classify::distance::euclidean, classify::distance::correlation}) {
        nearest_template::kernel<float> nearest(
            {.metric = metric, .templates = same, .template_labels = labels}, row_of(2));
        for (const float x : {5.0F, 0.0F, 3e38F}) {
            CHECK(nearest.classify(std::array{x, x}).label == 0);
            CHECK(nearest.classify(std::array{x, -x}).confidence == 0);
        }
    }
}

TEST_CASE("templates are added and taught up to the capacity, with no allocation") {
    const std::array<std::string_view, 2> names{"a", "b"};
    nearest_template::kernel<float> nearest({.capacity = 2, .labels = names}, row_of(1));
    const std::array<float, 1> one{1};
    const std::array<float, 1> nine{9};
    std::array<int, 5> answers{};
    std::array<bool, 5> added{};
    CHECK(support::heap_calls_in([&] {
              answers[0] = nearest.classify(one).label;
              added = {nearest.add(one, 2), nearest.add(places, 0),
                       nearest.add(std::array{support::infinite()}, 0), nearest.add(one, 0)};
              nearest.teach(1);
              answers[1] = nearest.classify(nine).label;
              answers[2] = nearest.classify(one).label;
              nearest.teach(decision::none);
              added[4] = nearest.add(one, 0);
              answers[3] = nearest.classify(std::array{6.0F}).label;
              nearest.clear();
              answers[4] = nearest.classify(one).label;
          }) == 0);
    CHECK(answers == std::array{decision::none, 1, decision::none, 1, decision::none});
    CHECK(added == std::array{false, false, false, true, false});
}

TEST_CASE("a bad model is refused by the name of its field") {
    const auto refusal = [](auto change) {
        nearest_template model = line;
        change(model);
        return model.describe(row_of(1)).problem;
    };
    static constexpr std::array<std::string_view, 2> two{"a", "b"};
    static constexpr std::array<float, 1> negative{-1};
    CHECK(refusal([](auto&) {}).empty());
    CHECK(refusal([](auto& m) { m.neighbours = 0; }).starts_with("neighbours"));
    CHECK(refusal([](auto& m) { m.count = 2; }).starts_with("cannot compare"));
    CHECK(refusal([](auto& m) { m.reject_beyond = -1; }).starts_with("reject_beyond"));
    CHECK(refusal([](auto& m) { m.capacity = ~std::size_t{0}; }).starts_with("templates and cap"));
    CHECK(refusal([](auto& m) { m.weights = places; }).starts_with("weights has 5"));
    CHECK(refusal([](auto& m) { m.weights = negative; }).starts_with("weights[0]"));
    CHECK(refusal([](auto& m) { m.templates = negative; }).starts_with("templates has 1"));
    CHECK(refusal([](auto& m) { m.labels = two; }).starts_with("template_labels[3]"));
}

TEST_CASE("the trainer finds weights, a radius and blends") {
    const auto data = rows_of({{{0, 7}, 0}, {{4, 7}, 0}, {{10, 7}, 1}, {{14, 7}, 1}});
    const auto within = train::nearest_template(
        data, {.weights = train::feature_weights::within_labels, .rejection = 1.5});
    CHECK(within->weights[0] == 0.25F);  // deviation 2
    CHECK(within->weights[1] == 0);      // constant
    CHECK(within->reject_beyond == 3);
    const auto overall =
        train::nearest_template(data, {.weights = train::feature_weights::overall});
    CHECK(overall->weights[0] == doctest::Approx(1.0 / 29));

    const auto three = rows_of({{{0, 0}, 0}, {{5, 5}, 1}, {{6, 0}, 0}, {{0, 6}, 0}});
    const auto blended = train::nearest_template(three, {.blends = 1});
    CHECK(support::largest_difference(blended->templates.subspan(8),
                                      std::array{3, 0, 3, 3, 2, 2}) == 0);
    CHECK_THROWS_AS(train::nearest_template({}), error);
}

TEST_CASE("whitening divides each direction by its shrunk deviation") {
    // Within labels the variance is 8 along (1, 1) and 0 across it; half shrunk, 6 and 2.
    const auto data = rows_of({{{2, 2}, 0}, {{-2, -2}, 0}, {{22, -18}, 1}, {{18, -22}, 1}});
    const auto white = train::whitening(data, {.shrinkage = 0.5});
    const auto along = [&](std::size_t axis, float x, float y) {
        return std::abs(white->along<float>(axis, std::array{x + 10, y - 10}));
    };
    CHECK(along(0, 1, -1) == doctest::Approx(1));
    CHECK(along(1, 1, 1) == doctest::Approx(std::sqrt(2.0 / 6)));
    CHECK(along(0, 1, 1) == doctest::Approx(0));
    CHECK(train::whitening(data, {.axes = 1})->axis_count() == 1);
    CHECK(support::all_finite(train::whitening(rows_of({{{1, 1}, 0}}))->axes));
    CHECK_THROWS_AS(train::whitening(data, {.shrinkage = 0}), error);
}
