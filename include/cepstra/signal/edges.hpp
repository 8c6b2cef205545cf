#pragma once

#include <cepstra/core/fields.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace cepstra {

/// What frames do at the ends of a signal of n samples. An empty signal has no frames.
enum class edges {
    /// Whole frames only, the first starting at sample 0: 1 + (n - length) / hop of them.
    none,
    /// Frame t is centred on sample t * hop, with zeros outside: 1 + n / hop frames for an even
    /// length, 1 + (n - 1) / hop for an odd one.
    zeros,
    /// The same frames, with the signal reflected about its end samples: c b | a b c | b a.
    reflect,
    /// As `reflect`, without the last frame. Whisper's rule.
    reflect_drop_last,
    /// Frame t is centred on the middle of hop t, with the ends repeated in the mirror image:
    /// b a | a b c | c b. (n + hop / 2) / hop frames. Kaldi's rule when it does not snip edges.
    mirror,
};

constexpr spelling<5> spelling_of(edges /*any*/) noexcept {
    return {"cepstra::edges", {"none", "zeros", "reflect", "reflect_drop_last", "mirror"}};
}

/// The arithmetic of `edges`.
struct edge_rule {
    edges edge;
    std::size_t length;
    std::size_t hop;

    /// The index of a frame's first sample; negative before the signal.
    [[nodiscard]] constexpr std::int64_t start_of(std::uint64_t frame) const noexcept {
        const std::uint64_t nominal = frame * hop + (edge == edges::mirror ? hop / 2 : 0);
        return static_cast<std::int64_t>(nominal) -
               static_cast<std::int64_t>(edge == edges::none ? 0 : length / 2);
    }

    [[nodiscard]] constexpr std::uint64_t count(std::uint64_t samples) const noexcept {
        const std::uint64_t first = shortest();
        return samples == 0 || samples < first ? 0 : 1 + (samples - first) / hop;
    }

    /// How many samples must have arrived before a frame is certain.
    [[nodiscard]] constexpr std::uint64_t needed_for(std::uint64_t frame) const noexcept {
        // Reflected, the first frame begins with the sample that follows its last.
        const bool reflects = edge == edges::reflect || edge == edges::reflect_drop_last;
        return (std::max<std::uint64_t>)(frame * hop + latency(), reflects ? length / 2 + 1 : 1);
    }

    /// Samples from a frame's position until it is certain.
    [[nodiscard]] constexpr std::size_t latency() const noexcept {
        const auto last = static_cast<std::size_t>(start_of(0) + static_cast<std::int64_t>(length));
        return (std::max)(last, shortest());
    }

    /// The sample that stands in at index n outside a signal of `size` samples; -1 for zero.
    [[nodiscard]] constexpr std::int64_t source_of(std::int64_t n,
                                                   std::int64_t size) const noexcept {
        if (edge == edges::none || edge == edges::zeros) {
            return -1;
        }
        const std::int64_t repeat = edge == edges::mirror ? 1 : 0;
        const std::int64_t period = (std::max<std::int64_t>)(2 * (size - 1 + repeat), 1);
        const std::int64_t phase = (n % period + period) % period;
        return phase < size ? phase : period - repeat - phase;
    }

private:
    /// The fewest samples that give a frame.
    [[nodiscard]] constexpr std::size_t shortest() const noexcept {
        switch (edge) {
        case edges::none: return length;
        case edges::reflect_drop_last: return hop + length % 2;
        case edges::mirror: return hop - hop / 2;
        default: return length % 2;
        }
    }
};

}  // namespace cepstra
