#pragma once

// A `layout` that holds a rule for its columns in place of their names, and so needs no heap. The
// `describe` and the kernel of a stage that is `heap_free` are templates that take either.

#include <cepstra/core/layout.hpp>
#include <cepstra/core/memory.hpp>
#include <cepstra/core/message.hpp>

#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra {
namespace detail {

/// In place of a problem, for settings that have passed their checks: no text is linked.
struct no_problem {
    [[nodiscard]] static constexpr bool empty() noexcept { return true; }
};

/// Joins words, numbers and units into a `problem` of this kind of layout.
template <class Layout, class... Parts>
constexpr decltype(Layout::problem) reason([[maybe_unused]] const Parts&... parts) {
    decltype(Layout::problem) all{};
    if constexpr (std::same_as<decltype(all), std::string>) {
        (detail::append(all, parts), ...);
    } else if constexpr (std::same_as<decltype(all), message>) {
        (all.add(parts), ...);
    }
    return all;
}

/// Columns are `labels`, if there are any; or else `prefix` with the numbers from `first` on.
struct column_rule {
    std::size_t count = 0;
    std::string_view prefix{};
    std::size_t first = 0;
    std::span<const std::string_view> labels{};
};

template <class Problem, memory_source Memory = arena*>
struct outline {
    hertz rate{};
    std::size_t frame_length = 0;
    std::size_t hop = 0;
    std::size_t fft_size = 0;
    std::size_t first_index = 0;
    std::size_t latency = 0;
    column_rule columns{};
    Problem problem{};
    std::size_t centre = 0;
    hertz highest{};
    Memory memory{};  ///< For the kernel that is built from this.

    [[nodiscard]] constexpr std::size_t width() const noexcept { return columns.count; }
    [[nodiscard]] constexpr hertz nyquist() const noexcept { return {rate.value / 2}; }
    [[nodiscard]] constexpr bool is_spectrum() const noexcept {
        return fft_size > 0 && width() == fft_size / 2 + 1;
    }
    [[nodiscard]] constexpr hertz frequency_of(std::size_t bin) const noexcept {
        return {static_cast<double>(bin) * rate.value / static_cast<double>(fft_size)};
    }

    [[nodiscard]] constexpr outline labelled(std::span<const std::string_view> names) const {
        outline out = *this;
        out.columns = {.count = names.size(), .labels = names};
        return out;
    }

    [[nodiscard]] constexpr outline pooled() const {
        outline out = labelled({});
        out.hop = 0;
        out.latency = layout::until_flush;
        return out;
    }

    [[nodiscard]] constexpr outline numbered(std::string_view prefix, std::size_t count,
                                             std::size_t first = 0) const {
        outline out = *this;
        out.columns = {count, prefix, first};
        out.first_index = first;
        return out;
    }

    [[nodiscard]] constexpr outline only_at(hertz wanted) const {
        return rate == wanted ? *this
                              : refused("these features are defined at ", wanted,
                                        " and the audio is at ", rate, "; resample it first");
    }

    template <class... Parts>
    [[nodiscard]] constexpr outline refused(const Parts&... parts) const {
        return {.problem = detail::reason<outline>(parts...), .memory = memory};
    }

    /// Makes the names.
    CEPSTRA_NOINLINE operator layout() const
        requires on_heap<Memory>
    {
        const layout bare{rate,    frame_length, hop,     fft_size, 0,
                          latency, {},           problem, centre,   highest};
        layout out = columns.labels.empty() ? bare.numbered(columns.prefix, width(), columns.first)
                                            : bare.labelled(columns.labels);
        out.first_index = first_index;
        return out;
    }
};

/// What an ordinary pipeline passes along until a stage asks for names.
using sketch = outline<std::string, heap>;

/// A signal has no columns to lose.
inline sketch sketch_of(const layout& in) {
    return {in.rate, in.frame_length, in.hop,    in.fft_size, in.first_index, in.latency,
            {},      in.problem,      in.centre, in.highest};
}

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
constexpr auto memory_of([[maybe_unused]] const Layout& in) noexcept {
    if constexpr (heapless<Layout>) {
        return in.memory;
    } else {
        return heap{};
    }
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
