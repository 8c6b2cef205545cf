#include "support/signals.hpp"

#include <cepstra/core/random.hpp>
#include <cepstra/train/id3.hpp>
#include <cepstra/train/tree.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

using namespace cepstra;
using classify::tree_node;
using doctest::Contains;

namespace {

using row_numbers = std::vector<std::size_t>;

constexpr train::dataset exclusive_or() {
    train::dataset data;
    for (int i = 0; i < 4; ++i) {
        data.add(std::array{i < 2 ? 0.0F : 1.0F, i % 2 == 0 ? 0.0F : 1.0F}, i == 1 || i == 2);
    }
    return data;
}

constexpr int label_at(std::span<const tree_node> nodes, float x, float y = 0) {
    return classify::tree{nodes}.classify<float>(std::array{x, y}).label;
}

static_assert([] {
    const auto nodes = train::id3(exclusive_or());
    return nodes.size() == 7 && nodes[0].threshold == 0.5F && label_at(nodes, 0, 0) == 0 &&
           label_at(nodes, 0, 1) == 1 && label_at(nodes, 1, 0) == 1 && label_at(nodes, 1, 1) == 0;
}());

train::dataset on_a_line(const std::vector<float>& places, const std::vector<int>& labels) {
    train::dataset data;
    for (std::size_t i = 0; i < places.size(); ++i) {
        data.add(std::array{places[i]}, labels[i]);
    }
    return data;
}

/// Three features with `levels` values each, so that there are ties; four noisy labels.
constexpr train::dataset random_rows(std::uint64_t seed, std::size_t count, std::size_t levels) {
    random_source random(seed);
    train::dataset data;
    for (std::size_t i = 0; i < count; ++i) {
        const std::array at{random.below(levels), random.below(levels), random.below(levels)};
        const std::size_t label =
            random.below(4) == 0 ? random.below(4) : 2 * (at[0] + at[1]) / levels;
        data.add(std::array{float(at[0]), float(at[1]), float(at[2])}, static_cast<int>(label),
                 seed % 2 == 0 ? 1 : 0.1 + random.uniform());
    }
    return data;
}

std::array<double, 4> weights_in(const train::dataset& data, const row_numbers& rows) {
    std::array<double, 4> totals{};
    for (const std::size_t row : rows) {
        totals.at(static_cast<std::size_t>(data.labels[row])) += data.weight_of(row);
    }
    return totals;
}

/// Weight times entropy.
double bits_in(const train::dataset& data, const row_numbers& rows) {
    const auto totals = weights_in(data, rows);
    const double all = std::accumulate(totals.begin(), totals.end(), 0.0);
    double bits = 0;
    for (const double total : totals) {
        bits -= total > 0 ? total * std::log2(total / all) : 0;
    }
    return bits;
}

std::array<row_numbers, 2> split(const train::dataset& data, const row_numbers& rows, int feature,
                                 float threshold) {
    std::array<row_numbers, 2> sides;
    for (const std::size_t row : rows) {
        sides[data.features[row][static_cast<std::size_t>(feature)] > threshold].push_back(row);
    }
    return sides;
}

constexpr double no_cut = std::numeric_limits<double>::max();

/// Tries every value of every feature. `no_cut` if no cut is allowed.
double fewest_bits(const train::dataset& data, const row_numbers& rows, std::size_t leaf_size) {
    double best = no_cut;
    for (int feature = 0; feature < 3; ++feature) {
        for (const std::size_t row : rows) {
            const float value = data.features[row][static_cast<std::size_t>(feature)];
            const auto [below, above] = split(data, rows, feature, value);
            if (below.size() >= leaf_size && above.size() >= leaf_size) {
                best = std::min(best, bits_in(data, below) + bits_in(data, above));
            }
        }
    }
    return best;
}

void check_branch(const train::dataset& data, const std::vector<tree_node>& nodes, int index,
                  const row_numbers& rows, train::tree_options left) {
    const tree_node& node = nodes.at(static_cast<std::size_t>(index));
    const auto totals = weights_in(data, rows);
    const double most = std::ranges::max(totals);
    CHECK(totals.at(static_cast<std::size_t>(node.label)) == doctest::Approx(most));
    CHECK(node.confidence ==
          doctest::Approx(most / std::accumulate(totals.begin(), totals.end(), 0.0)));
    const double best = fewest_bits(data, rows, left.leaf_size);
    const bool pure = std::ranges::count_if(totals, [](double total) { return total > 0; }) <= 1;
    const bool must_stop = left.depth == 0 || pure || best == no_cut;
    REQUIRE((node.feature == tree_node::leaf) == must_stop);
    if (!must_stop) {
        const auto [below, above] = split(data, rows, node.feature, node.threshold);
        CHECK(std::min(below.size(), above.size()) >= left.leaf_size);
        CHECK(bits_in(data, below) + bits_in(data, above) == doctest::Approx(best));
        --left.depth;
        check_branch(data, nodes, node.below, below, left);
        check_branch(data, nodes, node.above, above, left);
    }
}

/// The bits left, plus `leaf` for each leaf: of the branch as it is, or of every way to prune it.
std::vector<double> costs_of(const train::dataset& data, const std::vector<tree_node>& nodes,
                             int index, const row_numbers& rows, double leaf, bool every_way) {
    const tree_node& node = nodes.at(static_cast<std::size_t>(index));
    std::vector<double> costs;
    if (every_way || node.feature == tree_node::leaf) {
        costs.push_back(bits_in(data, rows) + leaf);
    }
    if (node.feature != tree_node::leaf) {
        const auto [below, above] = split(data, rows, node.feature, node.threshold);
        for (const double one : costs_of(data, nodes, node.below, below, leaf, every_way)) {
            for (const double other : costs_of(data, nodes, node.above, above, leaf, every_way)) {
                costs.push_back(one + other);
            }
        }
    }
    return costs;
}

row_numbers every_row(const train::dataset& data) {
    row_numbers rows(data.size());
    std::iota(rows.begin(), rows.end(), 0);
    return rows;
}

/// Trained by the compiler.
struct built_tree {
    std::array<tree_node, 15> nodes{};
    std::span<const std::string_view> labels{};
};

constexpr built_tree built = [] {
    built_tree tree;
    std::ranges::copy(train::id3(random_rows(2, 24, 8), {.depth = 3}), tree.nodes.begin());
    return tree;
}();

}  // namespace

TEST_CASE("every node makes the cut that an exhaustive search finds, within the limits") {
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        CAPTURE(seed);
        const train::dataset data = random_rows(seed, 90, seed % 3 == 0 ? 1000 : 3 + seed % 7);
        const train::tree_options options{.depth = seed % 11, .leaf_size = 1 + seed % 5 * 2};
        check_branch(data, train::id3(data, options), 0, every_row(data), options);
    }
}

TEST_CASE("pruning keeps the cheapest of all the ways to cut the tree back") {
    const train::dataset data = random_rows(4, 200, 50);
    const auto whole = train::id3(data, {.depth = 4});
    std::size_t size = whole.size();
    for (const double bits : {0.03, 0.06, 0.2, 2.0}) {
        const auto pruned = train::id3(data, {.depth = 4, .pruning = bits});
        const auto all = costs_of(data, whole, 0, every_row(data), 200 * bits, true);
        CHECK(costs_of(data, pruned, 0, every_row(data), 200 * bits, false).at(0) ==
              doctest::Approx(std::ranges::min(all)));
        CHECK(pruned.size() <= size);
        size = pruned.size();
    }
    CHECK(size == 1);
}

TEST_CASE("label weights outvote numbers, at any scale") {
    const train::dataset data = on_a_line({0, 0, 0, 0}, {0, 0, 0, 1});
    CHECK(train::id3(data) == std::vector<tree_node>{{.label = 0, .confidence = 0.75F}});
    for (const double scale : {1e-200, 1.0, 1e200}) {
        const auto nodes = train::id3(data, {.label_weights = {scale, 9 * scale}});
        CHECK(nodes.at(0).label == 1);
        CHECK(nodes.at(0).confidence == doctest::Approx(0.75));
    }
}

TEST_CASE("degenerate rows give a working tree") {
    CHECK(train::id3(on_a_line({1, 2, 3}, {2, 2, 2})) ==
          std::vector<tree_node>{{.label = 2, .confidence = 1}});
    CHECK(train::id3(on_a_line({1, 2}, {0, 1}), {.leaf_size = ~std::size_t{0}}).size() == 1);
    train::dataset no_features;
    no_features.add({}, 1);
    CHECK(train::id3(no_features).at(0).label == 1);

    const float most = std::numeric_limits<float>::max();
    const float one_up = std::nextafter(1.0F, 2.0F);
    for (const auto& [low, high] :
         {std::pair{-most, most}, {most / 2, most}, {one_up, std::nextafter(one_up, 2.0F)}}) {
        const auto nodes = train::id3(on_a_line({low, high}, {0, 1}));
        CHECK(label_at(nodes, low) == 0);
        CHECK(label_at(nodes, high) == 1);
    }
}

TEST_CASE("bad rows and bad options are refused by name") {
    const train::dataset data = exclusive_or();
    [[maybe_unused]] const auto with = [&](const train::tree_options& options) {
        return train::id3(data, options);
    };
    CHECK_THROWS_WITH(train::id3({}), Contains("0 rows"));
    CHECK_THROWS_WITH(train::id3(on_a_line({support::not_a_number()}, {0})),
                      Contains("not finite"));
    CHECK_THROWS_WITH(train::id3(on_a_line({1}, {-1})), Contains("label -1"));
    CHECK_THROWS_WITH(with({.depth = 65}), Contains("at most 64 levels"));
    CHECK_THROWS_WITH(with({.label_weights = {1.0}}), Contains("only 1 label weights"));
    CHECK_THROWS_WITH(with({.label_weights = {1.0, -1.0}}), Contains("not -1"));
    CHECK_THROWS_WITH(with({.label_weights = {0.0, 0.0}}), Contains("weighs 0"));
    CHECK_THROWS_WITH(with({.pruning = -1}), Contains("pruning"));
}

TEST_CASE("a tree that the compiler trains and compiles decides as one trained and walked now") {
    const train::dataset data = random_rows(2, 24, 8);
    const stored<classify::tree> walked = train::tree(data, {.depth = 3});
    REQUIRE(walked->nodes.size() >= 9);
    random_source random(1);
    for (int trial = 0; trial < 2000; ++trial) {
        std::array<double, 3> row{};
        for (double& x : row) {
            x = static_cast<double>(random.below(18)) / 2 - 1;  // often exactly on a threshold
        }
        const decision expected = walked->classify<double>(row);
        const decision answer = classify::compiled_tree<built>::classify<double>(row);
        CHECK(answer.label == expected.label);
        CHECK(answer.confidence == expected.confidence);
    }
}
