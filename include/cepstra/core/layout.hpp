#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/error.hpp>
#include <cepstra/core/units.hpp>

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra {

/// What a stage's input or output looks like. At set-up each stage's `describe` turns the layout
/// of its input into that of its output, or refuses it.
struct layout {
    hertz rate{};
    std::size_t frame_length = 0;
    std::size_t hop = 0;                 ///< 0 when frames come at no regular interval.
    std::size_t fft_size = 0;            ///< 0 before a transform.
    std::size_t first_index = 0;         ///< The number of the first cepstral coefficient.
    std::size_t latency = 0;             ///< Samples from an output's position to its delivery.
    std::vector<std::string> columns{};  ///< A name for each value.
    std::string problem{};               ///< Why the settings were refused; empty if they were not.
    std::size_t centre = 0;              ///< Samples from a frame's position to its middle.
    hertz highest{};  ///< The values say nothing of sound above it; 0 if they may.

    /// The `latency` of what comes only when the signal has ended.
    static constexpr std::size_t until_flush = ~std::size_t{0};

    [[nodiscard]] std::size_t width() const noexcept { return columns.size(); }
    [[nodiscard]] hertz nyquist() const noexcept { return {rate.value / 2}; }
    [[nodiscard]] bool is_spectrum() const noexcept {
        return fft_size > 0 && width() == fft_size / 2 + 1;
    }
    [[nodiscard]] hertz frequency_of(std::size_t bin) const noexcept {
        return {static_cast<double>(bin) * rate.value / static_cast<double>(fft_size)};
    }

    /// This layout with other columns.
    [[nodiscard]] CEPSTRA_NOINLINE layout named(std::vector<std::string> names) const {
        return {rate,    frame_length,     hop,     fft_size, first_index,
                latency, std::move(names), problem, centre,   highest};
    }

    /// The same, from views such as a classifier's labels.
    [[nodiscard]] CEPSTRA_NOINLINE layout labelled(std::span<const std::string_view> names) const {
        return named({names.begin(), names.end()});
    }

    /// This layout with no columns yet, for a stage that gives one row at the signal's end.
    [[nodiscard]] layout pooled() const {
        layout out = named({});
        out.hop = 0;
        out.latency = until_flush;
        return out;
    }

    /// This layout with columns such as c0, c1, c2.
    [[nodiscard]] CEPSTRA_NOINLINE layout numbered(std::string_view prefix, std::size_t count,
                                                   std::size_t first = 0) const {
        layout out = named({});
        out.first_index = first;
        out.columns.reserve(count);
        for (std::size_t i = 0; i < count; ++i) {
            out.columns.push_back(text(prefix, first + i));
        }
        return out;
    }

    /// This layout, if its rate is the one that a model or a preset was made for.
    [[nodiscard]] layout only_at(hertz wanted) const {
        return rate == wanted ? *this
                              : refused("these features are defined at ", wanted,
                                        " and the audio is at ", rate, "; resample it first");
    }

    template <detail::printable... Parts>
    [[nodiscard]] layout refused(const Parts&... reason) const {
        return {.problem = text(reason...)};
    }
};

}  // namespace cepstra
