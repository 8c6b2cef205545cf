#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/error.hpp>
#include <cepstra/core/memory.hpp>
#include <cepstra/core/message.hpp>
#include <cepstra/core/units.hpp>

#include <array>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra {
namespace detail {

using column_names = std::vector<std::string>;

/// Stands for names, and needs no heap. Columns are `labels`, if there are any; or else `prefix`
/// with the numbers from `first` on.
struct column_rule {
    std::size_t count = 0;
    std::string_view prefix{};
    std::size_t first = 0;
    std::span<const std::string_view> labels{};

    [[nodiscard]] constexpr std::size_t size() const noexcept { return count; }

    CEPSTRA_NOINLINE explicit operator column_names() const {
        column_names names(labels.begin(), labels.end());
        names.reserve(count);
        // A frame's samples have names too, so there may be thousands.
        std::array<char, 20> digits{};
        while (names.size() < count) {
            char* const start = digits.data();
            char* const end = std::to_chars(start, start + digits.size(), first + names.size()).ptr;
            names.emplace_back(prefix).append(start, static_cast<std::size_t>(end - start));
        }
        return names;
    }
};

/// Joins words, numbers and units into a `problem` of this kind of layout.
template <class Layout, class... Parts>
constexpr decltype(Layout::problem) reason([[maybe_unused]] const Parts&... parts) {
    using problem = decltype(Layout::problem);
    if constexpr (std::same_as<problem, std::string>) {
        return joined({text_part(parts)...});
    } else {
        problem all{};
        if constexpr (std::same_as<problem, message>) {
            (all.add(parts), ...);
        }
        return all;
    }
}

/// `layout`, and its forms that need no names or no heap.
template <class Columns, class Problem, memory_source Memory>
struct basic_layout {
    hertz rate{};
    std::size_t frame_length = 0;
    std::size_t hop = 0;          ///< 0 when frames come at no regular interval.
    std::size_t fft_size = 0;     ///< 0 before a transform.
    std::size_t first_index = 0;  ///< The number of the first cepstral coefficient.
    std::size_t latency = 0;      ///< Samples from an output's position to its delivery.
    Columns columns{};            ///< A name for each value.
    Problem problem{};            ///< Why the settings were refused; empty if they were not.
    std::size_t centre = 0;       ///< Samples from a frame's position to its middle.
    hertz highest{};              ///< The values say nothing of sound above it; 0 if they may.
    Memory memory{};              ///< For the kernel that is built from this.

    /// The `latency` of what comes only when the signal has ended.
    static constexpr std::size_t until_flush = ~std::size_t{0};

    [[nodiscard]] constexpr std::size_t width() const noexcept { return columns.size(); }
    [[nodiscard]] constexpr hertz nyquist() const noexcept { return {rate.value / 2}; }
    [[nodiscard]] constexpr bool is_spectrum() const noexcept {
        return fft_size > 0 && width() == fft_size / 2 + 1;
    }
    [[nodiscard]] constexpr hertz frequency_of(std::size_t bin) const noexcept {
        return {static_cast<double>(bin) * rate.value / static_cast<double>(fft_size)};
    }

    /// This layout with other columns.
    [[nodiscard]] CEPSTRA_NOINLINE basic_layout named(column_names names) const
        requires std::same_as<Columns, column_names>
    {
        return with_columns(*this, std::move(names));
    }

    /// The same, from views such as a classifier's labels.
    [[nodiscard]] constexpr basic_layout labelled(std::span<const std::string_view> names) const {
        return following(*this, {.count = names.size(), .labels = names});
    }

    /// This layout with no columns yet, for a stage that gives one row at the signal's end.
    [[nodiscard]] constexpr basic_layout pooled() const {
        basic_layout out = labelled({});
        out.hop = 0;
        out.latency = until_flush;
        return out;
    }

    /// This layout with columns such as c0, c1, c2.
    [[nodiscard]] constexpr basic_layout numbered(std::string_view prefix, std::size_t count,
                                                  std::size_t first = 0) const {
        basic_layout out = following(*this, {count, prefix, first});
        out.first_index = first;
        return out;
    }

    /// This layout, if its rate is the one that a model or a preset was made for.
    [[nodiscard]] constexpr basic_layout only_at(hertz wanted) const {
        return rate == wanted ? *this
                              : refused("these features are defined at ", wanted,
                                        " and the audio is at ", rate, "; resample it first");
    }

    template <class... Parts>
    [[nodiscard]] constexpr basic_layout refused(const Parts&... parts) const {
        if constexpr (on_heap<Memory>) {
            return refusal({text_part(parts)...});
        } else {
            return {.problem = reason<basic_layout>(parts...), .memory = memory};
        }
    }

    /// Makes the names.
    template <std::same_as<column_names> Names>
        requires(!std::same_as<Columns, Names> && on_heap<Memory>)
    CEPSTRA_NOINLINE operator basic_layout<Names, Problem, Memory>() const {
        return with_columns(*this, Names(columns));
    }

private:
    CEPSTRA_COLD static basic_layout refusal(std::initializer_list<text_part> parts) {
        return {.problem = joined(parts)};
    }
};

template <class Columns, class Problem, class Memory, class Other>
constexpr basic_layout<Other, Problem, Memory>
with_columns(const basic_layout<Columns, Problem, Memory>& in, Other columns) {
    return {in.rate,    in.frame_length,    in.hop,     in.fft_size, in.first_index,
            in.latency, std::move(columns), in.problem, in.centre,   in.highest,
            in.memory};
}

template <class Problem, class Memory>
constexpr auto following(const basic_layout<column_rule, Problem, Memory>& in,
                         const column_rule& rule) {
    return with_columns(in, rule);
}

}  // namespace detail

/// What a stage's input or output looks like. At set-up each stage's `describe` turns the layout
/// of its input into that of its output, or refuses it.
using layout = detail::basic_layout<detail::column_names, std::string, detail::heap>;

namespace detail {

CEPSTRA_NOINLINE inline layout following(const layout& in, const column_rule& rule) {
    return in.named(column_names(rule));
}

}  // namespace detail
}  // namespace cepstra
