#pragma once

// Ways to split rows for cross-validation. Every row is held out exactly once.

#include <cepstra/core/detail/sorting.hpp>
#include <cepstra/core/error.hpp>
#include <cepstra/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cepstra::train {

/// For `cross_validate`. A group of the corpus never lies on both sides, and nor do the excerpts of
/// one recording. With no groups, each fold gets its share of each label.
struct fold_options {
    std::size_t count = 5;  ///< 0 makes each group a fold.
    std::uint64_t seed = 1;
    std::size_t threads = 0;  ///< Folds that learn at once; 0 is one for each core.
};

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
    std::vector<std::size_t> order = cepstra::detail::indices(labels.size());
    random_source(seed).shuffle(order);
    std::vector<std::size_t> fold_of_row(labels.size());
    for (std::size_t turn = 0; const auto& rows : cepstra::detail::group_by(labels, order)) {
        for (const std::size_t row : rows) {
            fold_of_row[row] = turn++ % count;
        }
    }
    return detail::folds_from(fold_of_row, count);
}

/// Folds that keep each group, such as a recording, whole. The largest group left joins the
/// smallest fold, as in scikit-learn's GroupKFold. A `count` of 0 leaves out one group at a time.
inline std::vector<fold> grouped_folds(std::span<const int> groups, std::size_t count = 0) {
    cepstra::detail::index_groups members = cepstra::detail::group_by(groups);
    const std::size_t wanted = count == 0 ? members.size() : count;
    if (wanted < 2 || wanted > members.size()) {
        fail("cannot make ", wanted, " folds of ", members.size(),
             " groups; use from 2 folds to one for each group");
    }
    cepstra::detail::merge_sort(members,
                                [](const auto& a, const auto& b) { return a.size() > b.size(); });
    std::vector<std::size_t> sizes(wanted);
    std::vector<std::size_t> fold_of_row(groups.size());
    for (const auto& rows : members) {
        const auto smallest = std::min_element(sizes.begin(), sizes.end());
        *smallest += rows.size();
        for (const std::size_t row : rows) {
            fold_of_row[row] = static_cast<std::size_t>(smallest - sizes.begin());
        }
    }
    return detail::folds_from(fold_of_row, wanted);
}

}  // namespace cepstra::train
