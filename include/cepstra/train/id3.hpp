#pragma once

#include <cepstra/classify/tree.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/train/dataset.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

namespace cepstra::train {

struct tree_options {
    std::size_t depth = 15;               ///< The most tests on any path.
    std::size_t leaf_size = 1;            ///< The fewest rows in a leaf.
    std::vector<double> label_weights{};  ///< One for each label; empty if they are equal.
    /// What a leaf must earn to be kept: bits of entropy saved, averaged over all the rows.
    /// This is Breiman's cost-complexity pruning, and scikit-learn's `ccp_alpha`. 0 keeps all.
    double pruning = 0;

    [[nodiscard]] stored<classify::tree> fit(const dataset& rows) const;
};

namespace detail {

/// Each feature's rows are sorted once. A node owns the same stretch of every sorted list, and a
/// split partitions the stretches stably, so a level costs O(rows) for each feature.
/// Vectors are given their first value: without one, Clang cannot fill libstdc++ 12's at compile
/// time.
class id3_grower {
public:
    constexpr id3_grower(const dataset& data, const tree_options& options)
        : options_(options), rows_(data.size()), width_(data.width()), labels_(data.label_count()),
          goes_below_(rows_, 0), above_(rows_, entry{}), below_(labels_, 0.0) {
        const std::vector<float> weights = weights_of(data, options);
        sorted_.reserve(rows_ * (std::max<std::size_t>)(width_, 1));
        // A list even for no features, so that the root can count its labels.
        for (std::size_t feature = 0; feature == 0 || feature < width_; ++feature) {
            for (std::size_t row = 0; row < rows_; ++row) {
                sorted_.push_back({width_ == 0 ? 0 : data.features[row][feature], weights[row],
                                   static_cast<std::uint32_t>(row),
                                   static_cast<std::uint32_t>(data.labels[row])});
            }
            std::ranges::sort(stretch(feature, 0, rows_), [](const entry& a, const entry& b) {
                return a.value != b.value ? a.value < b.value : a.row < b.row;
            });
        }
    }

    constexpr std::vector<classify::tree_node> grow() {
        for (const entry& row : stretch(0, 0, rows_)) {
            leaf_cost_ += options_.pruning * std::numbers::ln2 * row.weight;
        }
        grow(0, rows_, 0);
        return nodes_;
    }

private:
    struct entry {
        float value;
        float weight;
        std::uint32_t row;
        std::uint32_t label;
    };

    struct split {
        double impurity = 1e300;  ///< Weight times entropy, summed over both sides.
        std::size_t feature = 0;
        std::size_t count = 0;  ///< Of rows below; 0 if there is no split.
    };

    static constexpr double x_log_x(double x) noexcept { return x > 1e-300 ? x * math::log(x) : 0; }

    /// Scaled to a largest of 1, so that any finite weights fit a float.
    static constexpr std::vector<float> weights_of(const dataset& data,
                                                   const tree_options& options) {
        const auto weight_of = [&](std::size_t row) {
            const auto label = static_cast<std::size_t>(data.labels[row]);
            return data.weight_of(row) *
                   (options.label_weights.empty() ? 1 : options.label_weights[label]);
        };
        double largest = 0;
        for (std::size_t row = 0; row < data.size(); ++row) {
            largest = (std::max)(largest, weight_of(row));
        }
        if (largest == 0 || !math::is_finite(largest)) {
            fail("the heaviest row weighs ", largest, "; it must be finite and above 0");
        }
        std::vector<float> weights(data.size(), 0.0F);
        for (std::size_t row = 0; row < data.size(); ++row) {
            weights[row] = static_cast<float>(weight_of(row) / largest);
        }
        return weights;
    }

    constexpr std::span<entry> stretch(std::size_t feature, std::size_t first, std::size_t count) {
        return {sorted_.data() + feature * rows_ + first, count};
    }

    /// Returns the cost of the branch: its leaves' impurities, and `leaf_cost_` for each.
    constexpr double grow(std::size_t first, std::size_t count, std::size_t depth) {
        std::vector<double> totals(labels_, 0.0);
        double weight = 0;
        for (const entry& row : stretch(0, first, count)) {
            totals[row.label] += row.weight;
            weight += row.weight;
        }
        const auto commonest = std::max_element(totals.begin(), totals.end());
        const std::size_t index = nodes_.size();
        const classify::tree_node leaf{
            .label = static_cast<int>(commonest - totals.begin()),
            .confidence = weight > 0 ? static_cast<float>(*commonest / weight) : 0};
        nodes_.push_back(leaf);
        double as_leaf = leaf_cost_ + x_log_x(weight);
        for (const double total : totals) {
            as_leaf -= x_log_x(total);
        }
        if (depth == options_.depth || *commonest == weight || as_leaf < 2 * leaf_cost_) {
            return as_leaf;
        }
        split best;
        for (std::size_t feature = 0; feature < width_; ++feature) {
            improve(best, feature, stretch(feature, first, count), totals, weight);
        }
        if (best.count == 0) {
            return as_leaf;
        }
        nodes_[index].feature = static_cast<int>(best.feature);
        nodes_[index].threshold = divide(best, first, count);
        nodes_[index].below = static_cast<int>(nodes_.size());
        double as_branch = grow(first, best.count, depth + 1);
        nodes_[index].above = static_cast<int>(nodes_.size());
        as_branch += grow(first + best.count, count - best.count, depth + 1);
        if (leaf_cost_ == 0 || as_branch < as_leaf) {
            return as_branch;
        }
        nodes_.resize(index);
        nodes_.push_back(leaf);
        return as_leaf;
    }

    /// Moves the rows below one by one. Only the moved label's terms of the entropy change, and
    /// they are brought up to date when its run ends: the best cut never lies inside a run
    /// (Fayyad and Irani), unless the leaf size or equal values put it there.
    constexpr void improve(split& best, std::size_t feature, std::span<const entry> rows,
                           std::span<const double> totals, double weight) {
        const std::size_t least = std::clamp<std::size_t>(options_.leaf_size, 1, rows_);
        std::vector<double> terms(labels_, 0.0);
        double all_terms = 0;
        for (std::size_t label = 0; label < labels_; ++label) {
            below_[label] = 0;
            terms[label] = x_log_x(totals[label]);
            all_terms += terms[label];
        }
        double weight_below = 0;
        bool due = true;
        for (std::size_t n = 1; n + least <= rows.size(); ++n) {
            const entry& moved = rows[n - 1];
            below_[moved.label] += moved.weight;
            weight_below += moved.weight;
            const bool run_ends = moved.label != rows[n].label;
            const bool can_cut = n >= least && moved.value != rows[n].value;
            const bool tie_next = n + 1 < rows.size() && rows[n].value == rows[n + 1].value;
            due = due || run_ends || tie_next || n + least == rows.size();
            if (run_ends || (due && can_cut)) {
                all_terms -= terms[moved.label];
                terms[moved.label] = x_log_x(below_[moved.label]) +
                                     x_log_x(totals[moved.label] - below_[moved.label]);
                all_terms += terms[moved.label];
            }
            if (due && can_cut) {
                due = false;
                const double impurity =
                    x_log_x(weight_below) + x_log_x(weight - weight_below) - all_terms;
                if (impurity < best.impurity - 1e-9 * weight) {
                    best = {impurity, feature, n};
                }
            }
        }
    }

    /// Partitions every list, and returns the threshold.
    constexpr float divide(const split& cut, std::size_t first, std::size_t count) {
        const std::span<const entry> chosen = stretch(cut.feature, first, count);
        for (std::size_t n = 0; n < count; ++n) {
            goes_below_[chosen[n].row] = n < cut.count ? 1 : 0;
        }
        const float low = chosen[cut.count - 1].value;
        const float high = chosen[cut.count].value;
        for (std::size_t feature = 0; feature < width_; ++feature) {
            const std::span<entry> rows = stretch(feature, first, count);
            std::size_t kept = 0;
            std::size_t set_aside = 0;
            for (const entry row : rows) {
                rows[kept] = above_[set_aside] = row;
                kept += goes_below_[row.row];
                set_aside += 1U - goes_below_[row.row];
            }
            std::copy_n(above_.data(), set_aside, rows.data() + kept);
        }
        const float middle = low / 2 + high / 2;
        return middle >= low && middle < high ? middle : low;
    }

    tree_options options_;
    std::size_t rows_;
    std::size_t width_;
    std::size_t labels_;
    double leaf_cost_ = 0;  ///< In the units of `split::impurity`.
    std::vector<entry> sorted_;
    std::vector<std::uint8_t> goes_below_;
    std::vector<entry> above_;
    std::vector<double> below_;
    std::vector<classify::tree_node> nodes_;
};

}  // namespace detail

/// Quinlan's ID3 with numeric tests: each node takes the midpoint with the most information gain.
constexpr std::vector<classify::tree_node> id3(const dataset& data,
                                               const tree_options& options = {}) {
    data.check();
    if (options.depth > limits::tree_depth) {
        fail("a tree has at most ", limits::tree_depth, " levels, not ", options.depth);
    }
    if (!options.label_weights.empty() && options.label_weights.size() < data.label_count()) {
        fail("there are ", data.label_count(), " labels and only ", options.label_weights.size(),
             " label weights");
    }
    for (const double weight : options.label_weights) {
        if (!math::is_finite(weight) || weight < 0) {
            fail("label weights are 0 or more, not ", weight);
        }
    }
    if (!math::is_finite(options.pruning) || options.pruning < 0) {
        fail("pruning is 0 bits or more, not ", options.pruning);
    }
    return detail::id3_grower(data, options).grow();
}

inline stored<classify::tree> tree_options::fit(const dataset& rows) const {
    const std::vector<classify::tree_node> nodes = id3(rows, *this);
    return stored(classify::tree{.nodes = nodes, .width = rows.width()});
}

}  // namespace cepstra::train
