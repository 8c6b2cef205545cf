#include "support/allocations.hpp"
#include "support/signals.hpp"

#include <cepstra/train/cpnn.hpp>
#include <cepstra/train/lda.hpp>

#include <doctest/doctest.h>

#include <array>
#include <cmath>

using namespace cepstra;
using doctest::Approx;

namespace {

using pair = std::array<float, 2>;

decision answer_for(const auto& classifier, const pair& row) {
    return classifier.classify(std::span<const float>(row));
}

double accuracy_of(const auto& classifier, const train::dataset& data) {
    double right = 0;
    for (std::size_t row = 0; row < data.size(); ++row) {
        right += classifier.classify(data.features[row]).label == data.labels[row] ? 1 : 0;
    }
    return right / static_cast<double>(data.size());
}

/// Means (0, 0) and (2, 0), each with the covariance [[2.5, 1.5], [1.5, 2.5]].
train::dataset two_slanted_clouds() {
    train::dataset data;
    for (const int label : {0, 1}) {
        for (const auto& [x, y] : {pair{2, 2}, pair{-2, -2}, pair{1, -1}, pair{-1, 1}}) {
            data.add(pair{x + 2 * static_cast<float>(label), y}, label);
        }
    }
    return data;
}

/// Clouds at the corners of a square, labelled so that no line parts them. Row i is of corner i
/// % 4.
train::dataset crossed_corners(std::uint64_t seed) {
    random_source random(seed);
    train::dataset data;
    for (unsigned i = 0; i < 200; ++i) {
        const auto around = [&](unsigned bit) {
            return static_cast<float>(bit + 0.1 * random.normal());
        };
        data.add(pair{around(i & 1U), around(i >> 1U & 1U)}, static_cast<int>((i ^ i >> 1U) & 1U));
    }
    return data;
}

/// The mean distance between the weights of neurons in two columns of the map.
double gap_between(const classify::cpnn& map, std::size_t left, std::size_t right) {
    double total = 0;
    for (std::size_t first = 0; first < map.neurons(); first += map.side) {
        const std::span<const float> ys = map.weights.subspan(map.neurons());
        total += std::hypot(map.weights[first + left] - map.weights[first + right],
                            ys[first + left] - ys[first + right]);
    }
    return total / static_cast<double>(map.side);
}

constexpr std::array<float, 8> corner_weights{0, 1, 0, 1, 0, 0, 1, 1};
constexpr std::array<float, 8> corner_shares{1, 0, 0.25F, 0.75F, 0, 1, 0.5F, 0.5F};
constexpr classify::cpnn corner_map{2, corner_weights, corner_shares};
constexpr pair lower_right{0.9F, 0.2F};
static_assert(corner_map.classify<float>(lower_right).label == 1);
static_assert(corner_map.classify<float>(lower_right).confidence == 0.75F);

}  // namespace

TEST_CASE("LDA gives Bayes's posterior") {
    // The inverse covariance times the difference of the means is (1.25, -0.75).
    const auto logistic = [](double x) { return 1 / (1 + std::exp(-x)); };
    const auto exact = train::lda(two_slanted_clouds(), {.shrinkage = 0});
    CHECK(answer_for(*exact, {3, 1}).label == 1);
    CHECK(answer_for(*exact, {3, 1}).confidence == Approx(logistic(1.25 * 2 - 0.75)));
    CHECK(answer_for(*exact, {3, 4}).label == 0);

    const auto diagonal = train::lda(two_slanted_clouds(), {.shrinkage = 1, .temperature = 2});
    CHECK(answer_for(*diagonal, {3, 4}).label == 1);
    CHECK(answer_for(*diagonal, {3, 4}).confidence == Approx(logistic(0.8 * 2 / 2)));

    train::dataset weighted = two_slanted_clouds();
    weighted.weights = {1, 1, 1, 1, 3, 3, 3, 3};
    CHECK(answer_for(*train::lda(weighted, {.shrinkage = 0}), {1, 0}).confidence == Approx(0.75));
}

TEST_CASE("the projection is Fisher's axis, scaled to a deviation of 1 within labels") {
    const auto axes = train::projection(two_slanted_clouds(), {.shrinkage = 0});
    REQUIRE(axes->axis_count() == 1);
    CHECK(std::abs(axes->axes[0]) == Approx(1.25 / std::sqrt(2.5)));
    CHECK(axes->axes[1] / axes->axes[0] == Approx(-0.6));
    const train::dataset moved = train::projected(two_slanted_clouds(), *axes);
    CHECK(std::abs(moved.features[4][0] - moved.features[0][0]) == Approx(std::sqrt(2.5)));
}

TEST_CASE("with more labels than features, the axis of the widest spread comes first") {
    random_source random(1);
    train::dataset data;
    for (int i = 0; i < 1'200; ++i) {
        data.add(pair{static_cast<float>(i % 2 + random.normal()),
                      static_cast<float>(5 * (i % 3) + random.normal())},
                 i % 6);
    }
    const auto axes = train::projection(data);
    REQUIRE(axes->axis_count() == 2);
    CHECK(std::abs(axes->axes[1]) == Approx(1).epsilon(0.05));
    CHECK(std::abs(axes->axes[2]) == Approx(1).epsilon(0.05));
    CHECK(train::projection(data, {.axes = 1})->axis_count() == 1);
}

TEST_CASE("shrinkage rescues LDA when features outnumber rows") {
    const auto draw = [](std::uint64_t seed, int rows) {
        random_source random(seed);
        train::dataset data;
        std::vector<float> row(100);
        for (int i = 0; i < rows; ++i) {
            std::ranges::generate(
                row, [&] { return static_cast<float>(0.5 * (i % 2) + random.normal()); });
            data.add(row, i % 2);
        }
        return data;
    };
    // The means are 5 deviations apart, so the best possible is 0.994.
    CHECK(accuracy_of(*train::lda(draw(1, 100)), draw(2, 500)) > 0.97);
    CHECK(accuracy_of(*train::lda(draw(1, 100), {.shrinkage = 0}), draw(2, 500)) < 0.85);
}

TEST_CASE("kinds give a label several Gaussians, whose posteriors add up") {
    std::vector<int> corners(200);
    std::ranges::generate(corners, [i = 0]() mutable { return i++ % 4; });
    const auto split = train::lda(crossed_corners(1), {.kinds = corners});
    CHECK(accuracy_of(*split, crossed_corners(2)) == 1);
    CHECK(accuracy_of(*train::lda(crossed_corners(1)), crossed_corners(2)) < 0.8);

    const std::array<float, 6> flat{};
    const std::array<float, 3> biases{std::log(0.4F), std::log(0.25F), std::log(0.35F)};
    const std::array<int, 3> owners{0, 1, 1};
    const decision answer = answer_for(classify::lda{{lower_right, flat}, biases, owners}, {0, 0});
    CHECK(answer.label == 1);
    CHECK(answer.confidence == Approx(0.6));
}

TEST_CASE("one label, one row a label, constant features and equal rows give working models") {
    train::dataset data;
    data.add(pair{1, 7}, 0);
    for (int rows = 1; rows <= 3; ++rows) {
        CAPTURE(rows);
        CHECK(answer_for(*train::lda(data), {1, 7}).label == 0);
        CHECK(answer_for(*train::cpnn(data, {.side = 3}), {1, 7}).label == 0);
        CHECK(train::projection(data)->axis_count() == 1);
        data.add(pair{2, 7}, rows + 1);
    }
    CHECK(answer_for(*train::lda(data), {2, 7}).confidence == Approx(1.0 / 3));
    CHECK(answer_for(*train::cpnn(data, {.side = 3}), {2, 7}).confidence == Approx(1.0 / 3));
}

TEST_CASE("a CPNN learns what no line can, in both modes and with both edges") {
    for (const auto mode : {train::cpnn_mode::batch, train::cpnn_mode::sequential}) {
        for (const auto edges : {train::cpnn_edges::flat, train::cpnn_edges::toroidal}) {
            train::cpnn_options options{.side = 6, .epochs = 40, .mode = mode, .edges = edges};
            const auto map = train::cpnn(crossed_corners(1), options);
            CHECK(map->describe(layout{}.numbered("x", 2)).problem == "");
            CHECK(accuracy_of(*map, crossed_corners(2)) > 0.98);
            CHECK(std::ranges::equal(train::cpnn(crossed_corners(1), options)->weights,
                                     map->weights));
            options.seed = 2;
            CHECK(!std::ranges::equal(train::cpnn(crossed_corners(1), options)->weights,
                                      map->weights));
        }
    }
}

TEST_CASE("a map is ordered, and its opposite edges are neighbours only on a torus") {
    random_source random(1);
    train::dataset even;
    for (int i = 0; i < 400; ++i) {
        even.add(pair{static_cast<float>(random.uniform()), static_cast<float>(random.uniform())},
                 0);
    }
    for (const auto mode : {train::cpnn_mode::batch, train::cpnn_mode::sequential}) {
        train::cpnn_options options{.side = 8, .epochs = 40, .mode = mode};
        const auto flat = train::cpnn(even, options);
        CHECK(gap_between(*flat, 0, 1) < gap_between(*flat, 0, 4) / 2);
        CHECK(gap_between(*flat, 0, 7) > gap_between(*flat, 0, 4));
        options.edges = train::cpnn_edges::toroidal;
        const auto torus = train::cpnn(even, options);
        CHECK(gap_between(*torus, 0, 7) < gap_between(*torus, 0, 4) / 2);
    }
}

TEST_CASE("in batch mode a lone neuron becomes the weighted mean of the rows and their labels") {
    train::dataset data;
    data.add(pair{0, 4}, 0, 1);
    data.add(pair{4, 8}, 1, 3);
    const auto map = train::cpnn(data, {.side = 1, .epochs = 1});
    CHECK(std::ranges::equal(map->weights, pair{3, 7}));
    CHECK(std::ranges::equal(map->outputs, pair{0.25F, 0.75F}));
    CHECK(train::rmsep(*map, data) == Approx(std::sqrt((0.75 * 0.75 + 3 * 0.25 * 0.25) / 4)));
}

TEST_CASE("the winner is the nearest neuron, whatever the map's size, and nothing is allocated") {
    random_source random(3);
    const auto draw = [&random] { return static_cast<float>(random.normal()); };
    for (const std::size_t side : {1U, 3U, 4U, 10U}) {
        std::vector<float> weights(2 * side * side);
        std::ranges::generate(weights, draw);
        const classify::cpnn map{side, weights};
        for (int trial = 0; trial < 50; ++trial) {
            const pair row{draw(), draw()};
            std::vector<double> distances(map.neurons());
            for (std::size_t n = 0; n < map.neurons(); ++n) {
                distances[n] = std::hypot(weights[n] - row[0], weights[map.neurons() + n] - row[1]);
            }
            std::size_t winner = 0;
            CHECK(support::heap_calls_in([&] { winner = map.winner<float>(row); }) == 0);
            CHECK(distances.at(winner) == std::ranges::min(distances));
        }
    }
    CHECK(corner_map.winner<float>(pair{0.5F, 0.5F}) == 0);
    CHECK(corner_map.winner<float>(pair{3e38F, support::not_a_number()}) < 4);
}

TEST_CASE("bad settings and damaged models are refused, naming the field") {
    const layout two = layout{}.numbered("x", 2);
    const train::dataset data = two_slanted_clouds();
    CHECK_THROWS_WITH(train::lda(data, {.shrinkage = 2}), "shrinkage is from 0 to 1, not 2");
    CHECK_THROWS_AS(train::cpnn(data, {.side = 0}), error);
    CHECK_THROWS_AS(train::cpnn(data, {.epochs = 0}), error);
    CHECK_THROWS_AS(train::cpnn({}), error);

    const auto trained = train::lda(data);
    CHECK(trained->describe(layout{}.numbered("x", 3)).problem.starts_with("discriminants.centre"));
    classify::lda damaged = *trained;
    const std::array<std::string_view, 1> one_name{"a"};
    damaged.labels = one_name;
    CHECK(damaged.describe(two).problem.starts_with("owners[1]"));
    damaged.biases = {};
    CHECK(damaged.describe(two).problem.starts_with("biases"));

    CHECK(classify::cpnn{}.describe(two).problem.starts_with("side"));
    CHECK(classify::cpnn{3, corner_weights, corner_shares}.describe(two).problem.starts_with(
        "weights"));
    CHECK(classify::cpnn{2, corner_weights, corner_shares, one_name}
              .describe(two)
              .problem.starts_with("outputs"));
}
