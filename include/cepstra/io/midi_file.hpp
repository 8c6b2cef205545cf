#pragma once

#include <cepstra/core/error.hpp>
#include <cepstra/core/label_span.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/io/general_midi.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

namespace cepstra::io {

namespace detail {

struct midi_note {
    std::uint32_t tick;
    std::uint8_t key;
    std::uint8_t velocity;  ///< 0 ends the note.
};

/// Each hit's start and end, in order. A hit within 25 ms of the last on its key is left out.
inline std::vector<midi_note> midi_notes(std::span<const label_span> hits) {
    constexpr double ticks_per_second = 960;
    constexpr std::uint32_t length = 24;
    constexpr double latest = 72 * 3600;  // a step in time has 28 bits
    std::vector<label_span> ordered(hits.begin(), hits.end());
    for (const label_span& hit : ordered) {
        if (!math::is_finite(hit.start.value) || hit.start.value < 0 || hit.start.value > latest) {
            fail("a hit in a MIDI file lies from 0 to 72 hours, not at ", hit.start);
        }
    }
    std::ranges::stable_sort(ordered, {}, &label_span::start);
    std::vector<midi_note> notes;
    std::array<std::uint32_t, 128> free_from{};
    for (const label_span& hit : ordered) {
        const auto tick =
            static_cast<std::uint32_t>(std::lround(hit.start.value * ticks_per_second));
        const std::uint8_t key = general_midi_key(hit.label).value_or(side_stick);
        if (tick >= free_from[key]) {
            const long velocity = std::clamp(std::lround(127 * hit.confidence), 1L, 127L);
            notes.push_back({tick, key, static_cast<std::uint8_t>(velocity)});
            notes.push_back({tick + length, key, 0});
            free_from[key] = tick + length;
        }
    }
    std::ranges::sort(notes, {}, [](const midi_note& note) {
        return std::tuple(note.tick, note.velocity > 0, note.key);
    });
    return notes;
}

}  // namespace detail

/// A Standard MIDI File with one track, on channel 10, at 120 beats a minute of 480 ticks each. A
/// hit's key is `general_midi_key`'s, and its velocity is 127 times its confidence.
inline std::string midi_drum_track(std::span<const label_span> hits) {
    using namespace std::string_view_literals;
    std::string track("\0\xff\x51\3\x07\xa1\x20"sv);  // 500,000 microseconds a beat
    std::uint32_t now = 0;
    for (const detail::midi_note& note : detail::midi_notes(hits)) {
        const std::uint32_t step = note.tick - now;
        for (const unsigned shift : {21U, 14U, 7U}) {
            if (step >> shift != 0) {
                track += static_cast<char>(0x80U | (step >> shift));
            }
        }
        track += static_cast<char>(step & 0x7fU);
        track += note.velocity > 0 ? '\x99' : '\x89';
        track += static_cast<char>(note.key);
        track += static_cast<char>(note.velocity);
        now = note.tick;
    }
    track += "\0\xff\x2f\0"sv;
    std::string file("MThd\0\0\0\6\0\0\0\1\1\xe0MTrk"sv);
    for (const unsigned shift : {24U, 16U, 8U, 0U}) {
        file += static_cast<char>(track.size() >> shift);
    }
    return file + track;
}

}  // namespace cepstra::io
