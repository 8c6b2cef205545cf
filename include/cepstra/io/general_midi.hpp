#pragma once

// Needs only `cepstra::cepstra`, and never allocates.

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

namespace cepstra::io {

/// The key that stands in for a label with none of its own.
inline constexpr std::uint8_t side_stick = 37;

/// The percussion key nearest to a label of a built-in model, or to a drum's usual name, in either
/// case. A number from 27 to 87 is that key.
constexpr std::optional<std::uint8_t> general_midi_key(std::string_view label) noexcept {
    constexpr auto keys = std::to_array<std::pair<std::string_view, std::uint8_t>>(
        {{"kd", 36},           {"bd", 36},        {"kick", 36},        {"sd", 38},
         {"snare", 38},        {"hh", 42},        {"hi-hat", 42},      {"hihat", 42},
         {"tt", 45},           {"tom", 45},       {"cy", 49},          {"cymbal", 49},
         {"crash", 49},        {"ride", 51},      {"clap", 39},        {"cowbell", 56},
         {"cajon-1", 36},      {"cajon-2", 38},   {"hand-clap", 39},   {"tambourine", 54},
         {"bongo-high", 60},   {"bongo-low", 61}, {"darbuka-tak", 62}, {"conga", 63},
         {"darbuka-doom", 64}, {"maracas", 70},   {"egg-shaker", 82},  {"castanets", 85}});
    const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : int{c}; };
    for (const auto& [name, key] : keys) {
        if (std::ranges::equal(name, label, {}, lower, lower)) {
            return key;
        }
    }
    if (label.size() == 2 && label >= "27" && label <= "87" && label[1] >= '0' && label[1] <= '9') {
        return static_cast<std::uint8_t>(10 * (label[0] - '0') + label[1] - '0');
    }
    return std::nullopt;
}

}  // namespace cepstra::io
