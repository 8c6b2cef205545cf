#pragma once

// Sorting and grouping for set-up and training. Every includer of a header compiles the sorts in
// its inline functions, and one std::stable_sort is dozens of functions. This merge sort is one.

#include <cepstra/core/compiler.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace cepstra::detail {

/// Stable.
template <std::default_initializable Item, std::predicate<const Item&, const Item&> Less>
CEPSTRA_NOINLINE void merge_sort(std::vector<Item>& items, Less less) {
    const std::size_t count = items.size();
    std::vector<Item> merged(count);
    for (std::size_t run = 1; run < count; run *= 2) {
        for (std::size_t first = 0; first < count; first += 2 * run) {
            const std::size_t middle = (std::min)(first + run, count);
            const std::size_t end = (std::min)(middle + run, count);
            for (std::size_t to = first, a = first, b = middle; to < end; ++to) {
                const bool second = a == middle || (b < end && less(items[b], items[a]));
                merged[to] = std::move(items[second ? b++ : a++]);
            }
        }
        items.swap(merged);
    }
}

/// 0, 1, 2 and so on.
inline std::vector<std::size_t> indices(std::size_t count) {
    std::vector<std::size_t> all(count);
    for (std::size_t i = 0; i < count; ++i) {
        all[i] = i;
    }
    return all;
}

using index_groups = std::vector<std::vector<std::size_t>>;

/// The `rows` that share each key, in rising order of the keys. A group keeps their order.
inline index_groups group_by(std::span<const int> keys, std::vector<std::size_t> rows) {
    merge_sort(rows, [keys](std::size_t a, std::size_t b) { return keys[a] < keys[b]; });
    index_groups groups;
    for (const std::size_t row : rows) {
        if (groups.empty() || keys[row] != keys[groups.back()[0]]) {
            groups.emplace_back();
        }
        groups.back().push_back(row);
    }
    return groups;
}

inline index_groups group_by(std::span<const int> keys) {
    return group_by(keys, indices(keys.size()));
}

}  // namespace cepstra::detail
