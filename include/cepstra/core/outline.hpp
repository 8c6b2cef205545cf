#pragma once

// A `layout` that holds a rule for its columns in place of their names, and so needs no heap. The
// `describe` and the kernel of a stage that is `heap_free` are templates that take either.

#include <cepstra/core/layout.hpp>

#include <concepts>
#include <cstddef>
#include <string>

namespace cepstra {
namespace detail {

/// In place of a problem, for settings that have passed their checks: no text is linked.
struct no_problem {
    [[nodiscard]] static constexpr bool empty() noexcept { return true; }
};

template <class Problem, memory_source Memory = arena*>
using outline = basic_layout<column_rule, Problem, Memory>;

/// What an ordinary pipeline passes along until a stage asks for names.
using sketch = outline<std::string, heap>;

/// A signal has no columns to lose.
inline sketch sketch_of(const layout& in) { return with_columns(in, column_rule{}); }

template <class Layout>
concept heapless = requires(const Layout& in) { in.memory->has_room(); };

/// False once the settings are known to be good, so that a costly check is not compiled.
template <class Layout>
inline constexpr bool checks = !std::same_as<decltype(Layout::problem), no_problem>;

}  // namespace detail

/// `layout`, or one of its forms that hold no names.
template <class Layout>
concept any_layout = std::same_as<Layout, layout> || std::same_as<Layout, detail::sketch> ||
                     detail::heapless<Layout>;

namespace detail {

template <any_layout Layout>
constexpr auto memory_of(const Layout& in) noexcept {
    return in.memory;
}

/// `shape` with `count` columns whose names are made of others, as `name_of(i)` gives them. A stage
/// that calls it `reads_names`.
template <any_layout Layout>
constexpr Layout renamed(Layout shape, std::size_t count, [[maybe_unused]] auto name_of) {
    if constexpr (heapless<Layout>) {
        shape.columns = {count};
    } else {
        shape.columns.resize(count);
        for (std::size_t i = 0; i < count; ++i) {
            shape.columns[i] = name_of(i);
        }
    }
    return shape;
}

}  // namespace detail
}  // namespace cepstra
