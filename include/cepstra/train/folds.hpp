#pragma once

// Ways to split rows for cross-validation. Every row is held out exactly once.

#include <cepstra/core/error.hpp>
#include <cepstra/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <numeric>
#include <span>
#include <vector>

namespace cepstra::train {

/// Row numbers, in rising order, as `dataset::subset` takes them.
struct fold {
    std::vector<std::size_t> training{};
    std::vector<std::size_t> held_out{};
};

namespace detail {

inline std::vector<fold> folds_from(std::span<const std::size_t> fold_of_row, std::size_t count) {
    std::vector<fold> folds(count);
    for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t row = 0; row < fold_of_row.size(); ++row) {
            (fold_of_row[row] == k ? folds[k].held_out : folds[k].training).push_back(row);
        }
    }
    return folds;
}

}  // namespace detail

/// Random folds whose sizes differ by at most one row, in all and for each label.
inline std::vector<fold> stratified_folds(std::span<const int> labels, std::size_t count = 10,
                                          std::uint64_t seed = 1) {
    if (count < 2 || count > labels.size()) {
        fail("cannot make ", count, " folds of ", labels.size(),
             " rows; use from 2 folds to one for each row");
    }
    std::vector<std::size_t> order(labels.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    random_source(seed).shuffle(order);
    std::ranges::stable_sort(order, {}, [labels](std::size_t row) { return labels[row]; });
    std::vector<std::size_t> fold_of_row(labels.size());
    for (std::size_t turn = 0; turn < order.size(); ++turn) {
        fold_of_row[order[turn]] = turn % count;
    }
    return detail::folds_from(fold_of_row, count);
}

/// Folds that keep each group, such as a recording, whole. The largest group left joins the
/// smallest fold, as in scikit-learn's GroupKFold. A `count` of 0 leaves out one group at a time.
inline std::vector<fold> grouped_folds(std::span<const int> groups, std::size_t count = 0) {
    std::map<int, std::vector<std::size_t>> rows_of;
    for (std::size_t row = 0; row < groups.size(); ++row) {
        rows_of[groups[row]].push_back(row);
    }
    const std::size_t wanted = count == 0 ? rows_of.size() : count;
    if (wanted < 2 || wanted > rows_of.size()) {
        fail("cannot make ", wanted, " folds of ", rows_of.size(),
             " groups; use from 2 folds to one for each group");
    }
    std::vector<std::span<const std::size_t>> members;
    members.reserve(rows_of.size());
    for (const auto& [group, rows] : rows_of) {
        members.emplace_back(rows);
    }
    std::ranges::stable_sort(members, [](auto a, auto b) { return a.size() > b.size(); });
    std::vector<std::size_t> sizes(wanted);
    std::vector<std::size_t> fold_of_row(groups.size());
    for (const auto rows : members) {
        const auto smallest = std::ranges::min_element(sizes);
        *smallest += rows.size();
        for (const std::size_t row : rows) {
            fold_of_row[row] = static_cast<std::size_t>(smallest - sizes.begin());
        }
    }
    return detail::folds_from(fold_of_row, wanted);
}

}  // namespace cepstra::train
