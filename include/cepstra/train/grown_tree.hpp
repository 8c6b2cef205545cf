#pragma once

#include <cepstra/classify/tree.hpp>
#include <cepstra/train/id3.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <vector>

namespace cepstra::train {

namespace detail {

template <auto Rows>
constexpr std::size_t row_count() {
    return Rows().size();
}

/// A constant cannot keep a vector, so the nodes pass through an array that is surely long enough.
template <auto Rows, std::size_t Depth>
inline constexpr auto roomy_tree = [] {
    struct {
        std::array<classify::tree_node, 2 * row_count<Rows>()> nodes{};
        std::size_t count = 0;
        std::size_t width = 0;
    } grown;
    const dataset rows = Rows();
    const std::vector<classify::tree_node> nodes = id3(rows, {.depth = Depth});
    std::ranges::copy(nodes, grown.nodes.begin());
    grown.count = nodes.size();
    grown.width = rows.width();
    return grown;
}();

template <auto Rows, std::size_t Depth>
inline constexpr auto grown_nodes = [] {
    std::array<classify::tree_node, roomy_tree<Rows, Depth>.count> nodes{};
    std::copy_n(roomy_tree<Rows, Depth>.nodes.begin(), nodes.size(), nodes.begin());
    return nodes;
}();

}  // namespace detail

/// The tree that the compiler grows from `Rows()`, a constexpr function that gives a `dataset`.
/// `compiled<grown_tree<Rows>>` is the stage.
template <auto Rows, std::size_t Depth = 15>
    requires std::same_as<decltype(Rows()), dataset>
inline constexpr classify::tree grown_tree{.nodes = detail::grown_nodes<Rows, Depth>,
                                           .width = detail::roomy_tree<Rows, Depth>.width};

}  // namespace cepstra::train
