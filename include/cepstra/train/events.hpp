#pragma once

// Scoring detected events against marked ones.

#include <cepstra/core/label_span.hpp>
#include <cepstra/core/units.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace cepstra::train {

/// Add them up to pool labels or recordings. A ratio with nothing to count is 0.
struct event_counts {
    std::size_t hits = 0;
    std::size_t false_alarms = 0;
    std::size_t misses = 0;

    [[nodiscard]] constexpr double precision() const noexcept { return share(hits, false_alarms); }
    [[nodiscard]] constexpr double recall() const noexcept { return share(hits, misses); }
    [[nodiscard]] constexpr double f_measure() const noexcept {
        return share(2 * hits, false_alarms + misses);
    }

    constexpr event_counts& operator+=(const event_counts& other) noexcept {
        hits += other.hits;
        false_alarms += other.false_alarms;
        misses += other.misses;
        return *this;
    }
    constexpr bool operator==(const event_counts&) const = default;

private:
    static constexpr double share(std::size_t part, std::size_t rest) noexcept {
        return part == 0 ? 0 : static_cast<double>(part) / static_cast<double>(part + rest);
    }
};

/// Pairs as many events as can be, one to one and at most `window` apart, as mir_eval does. On a
/// line, pairing the earliest that fit is optimal.
inline event_counts match_events(std::vector<seconds> marked, std::vector<seconds> found,
                                 seconds window) {
    std::ranges::sort(marked);
    std::ranges::sort(found);
    std::size_t hits = 0;
    for (std::size_t m = 0, f = 0; m < marked.size() && f < found.size();) {
        if (marked[m].value < found[f].value - window.value) {
            ++m;
        } else if (marked[m].value > found[f].value + window.value) {
            ++f;
        } else {
            ++hits;
            ++m;
            ++f;
        }
    }
    return {hits, found.size() - hits, marked.size() - hits};
}

/// The same for each label, by the spans' starts.
inline std::map<std::string, event_counts> match_labelled_events(std::span<const label_span> marked,
                                                                 std::span<const label_span> found,
                                                                 seconds window) {
    std::map<std::string, std::pair<std::vector<seconds>, std::vector<seconds>>> times;
    for (const label_span& event : marked) {
        times[event.label].first.push_back(event.start);
    }
    for (const label_span& event : found) {
        times[event.label].second.push_back(event.start);
    }
    std::map<std::string, event_counts> counts;
    for (const auto& [label, both] : times) {
        counts[label] = match_events(both.first, both.second, window);
    }
    return counts;
}

}  // namespace cepstra::train
