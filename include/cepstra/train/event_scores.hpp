#pragma once

// Scoring events that last, and may overlap, against marked ones.

#include <cepstra/core/detail/sorting.hpp>
#include <cepstra/train/events.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace cepstra::train {

namespace detail {

inline constexpr seconds hit_window{0.05};  ///< How far a hit or an instant may lie from its mark.

struct interval {
    double start = 0;
    double end = 0;

    [[nodiscard]] constexpr double length() const noexcept { return end - start; }
};

/// When a detection counts for a marked event, and how far apart their starts can then be.
struct pairing_rule {
    bool (*fits)(interval marked, interval found);
    double (*reach)(interval marked);
};

inline constexpr pairing_rule by_overlap{
    [](interval a, interval b) {
        if (a.length() == 0) {
            return std::abs(a.start - b.start) <= hit_window.value;
        }
        return 2 * ((std::min)(a.end, b.end) - (std::max)(a.start, b.start)) >
               (std::max)(a.end, b.end) - (std::min)(a.start, b.start);
    },
    [](interval a) { return a.length() + 2 * hit_window.value; }};

inline constexpr pairing_rule by_collar{[](interval a, interval b) {
                                            return std::abs(a.start - b.start) <= 0.2 &&
                                                   std::abs(a.end - b.end) <=
                                                       (std::max)(0.2, a.length() / 2);
                                        },
                                        [](interval /*a*/) { return 0.25; }};

/// A maximum bipartite matching, by augmenting paths. `found` is in order of start.
inline event_counts pair_up(std::span<const interval> marked, std::span<const interval> found,
                            const pairing_rule& rule) {
    const std::size_t nobody = marked.size();
    std::vector<std::size_t> owner(found.size(), nobody);
    std::vector<std::size_t> visitor(found.size(), nobody);
    struct step {
        std::size_t mark;
        std::size_t candidate;
    };
    const auto first_step = [&](std::size_t m) {
        const auto first = std::ranges::lower_bound(found, marked[m].start - rule.reach(marked[m]),
                                                    {}, &interval::start);
        return step{m, static_cast<std::size_t>(first - found.begin())};
    };
    std::size_t hits = 0;
    for (std::size_t root = 0; root < marked.size(); ++root) {
        for (std::vector path{first_step(root)}; !path.empty();) {
            const auto [m, f] = path.back();
            if (f == found.size() || found[f].start > marked[m].start + rule.reach(marked[m])) {
                path.pop_back();
            } else if (visitor[f] == root || !rule.fits(marked[m], found[f])) {
                ++path.back().candidate;
            } else if (owner[f] != nobody) {
                visitor[f] = root;
                path.push_back(first_step(owner[f]));
            } else {
                for (const step& one : std::exchange(path, {})) {
                    owner[one.candidate] = one.mark;
                }
                ++hits;
            }
        }
    }
    return {hits, found.size() - hits, marked.size() - hits};
}

/// The time inside any of the intervals, which are in order of start. With `whole_seconds`, the
/// number of seconds that they touch.
inline double covered(std::span<const interval> all, bool whole_seconds) {
    double total = 0;
    double reached = 0;
    for (const interval& one : all) {
        const double start = (std::max)(whole_seconds ? std::floor(one.start) : one.start, reached);
        reached = (std::max)(whole_seconds ? std::ceil(one.end) : one.end, start);
        total += reached - start;
    }
    return total;
}

}  // namespace detail

/// How well detections match marked events, pooled over the recordings that are added.
struct event_scores {
    /// An event is found by a detection of its label that overlaps it by more than half of their
    /// union; an instant, by one that starts within 50 ms.
    std::map<std::string, event_counts> by_label{};
    /// sed_eval's event-based counts: starts within 0.2 s, and ends within that or half the event.
    event_counts with_collar{};
    event_counts by_second{};  ///< sed_eval's segment-based counts, for segments of 1 s.
    seconds marked_time{};     ///< Summed over the labels, as are the next two.
    seconds found_time{};
    seconds shared_time{};
    seconds duration{};  ///< Of the recordings.

    void add(std::span<const label_span> marked, std::span<const label_span> found,
             seconds length) {
        using intervals = std::vector<detail::interval>;
        std::map<std::string, std::pair<intervals, intervals>> each;
        for (const label_span& one : marked) {
            each[one.label].first.push_back({one.start.value, one.end.value});
        }
        for (const label_span& one : found) {
            each[one.label].second.push_back({one.start.value, one.end.value});
        }
        for (auto& [label, both] : each) {
            add_label(label, both.first, both.second);
        }
        duration.value += length.value;
    }

    /// Over all labels. Its `f_measure` is the event F.
    [[nodiscard]] event_counts events() const {
        event_counts all;
        for (const auto& [label, counts] : by_label) {
            all += counts;
        }
        return all;
    }

    [[nodiscard]] double f_over_time() const noexcept {
        const double both = marked_time.value + found_time.value;
        return both > 0 ? 2 * shared_time.value / both : 0;
    }

    [[nodiscard]] double false_alarms_an_hour() const {
        return duration.value > 0
                   ? static_cast<double>(events().false_alarms) * 3600 / duration.value
                   : 0;
    }

private:
    void add_label(const std::string& label, std::vector<detail::interval>& marked,
                   std::vector<detail::interval>& found) {
        std::vector either = marked;
        either.insert(either.end(), found.begin(), found.end());
        for (std::vector<detail::interval>* const list : {&marked, &found, &either}) {
            cepstra::detail::merge_sort(*list, [](auto a, auto b) { return a.start < b.start; });
        }
        by_label[label] += detail::pair_up(marked, found, detail::by_overlap);
        with_collar += detail::pair_up(marked, found, detail::by_collar);
        const auto count = [](const std::vector<detail::interval>& all) {
            return static_cast<std::size_t>(detail::covered(all, true));
        };
        const std::size_t hits = count(marked) + count(found) - count(either);
        by_second += {hits, count(found) - hits, count(marked) - hits};
        const double truth = detail::covered(marked, false);
        const double given = detail::covered(found, false);
        marked_time.value += truth;
        found_time.value += given;
        shared_time.value += (std::max)(truth + given - detail::covered(either, false), 0.0);
    }
};

}  // namespace cepstra::train
