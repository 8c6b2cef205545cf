#pragma once

// What `cepstra evaluate` prints for hits found from audio alone.

#include "recipe.hpp"

#include <cepstra/io/escape.hpp>
#include <cepstra/io/text.hpp>
#include <cepstra/recipes/drums_training_data.hpp>

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace cepstra::cli {

/// The drums that a headline score covers, if the list marks any of them.
inline bool is_main_drum(std::string_view label, const train::label_set& listed) {
    constexpr std::array<std::string_view, 3> main{"KD", "SD", "HH"};
    return std::ranges::find(main, label) != main.end() ||
           std::ranges::all_of(main,
                               [&](auto drum) { return listed.index_of(drum) == decision::none; });
}

class drum_tally {
public:
    /// Both are in order of time. A missed hit is confused with a false alarm at the same time.
    void add(std::span<const label_span> marked, std::span<const label_span> found,
             evaluation& result) {
        for (const auto& [label, counts] :
             train::match_labelled_events(marked, found, recipes::drum_window)) {
            counts_[label] += counts;
        }
        std::vector<bool> is_taken(found.size());
        std::vector<const label_span*> missed;
        const auto take = [&](const label_span& hit, bool same_label) {
            for (const label_span& guess : around(hit, found)) {
                const auto i = static_cast<std::size_t>(&guess - found.data());
                if (!is_taken[i] && (guess.label == hit.label) == same_label) {
                    is_taken[i] = true;
                    result.confusion.add(result.index_of(hit.label), result.index_of(guess.label));
                    return true;
                }
            }
            return false;
        };
        for (const label_span& hit : marked) {
            if (!take(hit, true)) {
                missed.push_back(&hit);
            }
        }
        for (const label_span* const hit : missed) {
            if (!take(*hit, false)) {
                result.confusion.add(result.index_of(hit->label), decision::none);
            }
        }
    }

    /// Adds the pooled F-measure under `name`, then its parts.
    void report(const std::string& name, const train::label_set& listed, evaluation& result) const {
        train::event_counts main;
        train::event_counts all;
        result.remarks += "\ndrum\thits\tfalse alarms\tmisses\tF\n";
        for (const auto& [label, counts] : counts_) {
            main += is_main_drum(label, listed) ? counts : train::event_counts{};
            all += counts;
            result.remarks +=
                text(io::line_text(label), "\t", counts.hits, "\t", counts.false_alarms, "\t",
                     counts.misses, "\t", io::fixed(counts.f_measure(), 3), "\n");
        }
        result.scores.insert(result.scores.end(), {{name, main.f_measure()},
                                                   {"precision", main.precision()},
                                                   {"recall", main.recall()},
                                                   {"f_of_all_labels", all.f_measure()}});
    }

private:
    static std::span<const label_span> around(const label_span& event,
                                              std::span<const label_span> all) {
        const auto at = [](const label_span& span) { return span.start.value; };
        return {std::ranges::lower_bound(all, at(event) - recipes::drum_window.value, {}, at),
                std::ranges::upper_bound(all, at(event) + recipes::drum_window.value, {}, at)};
    }

    std::map<std::string, train::event_counts> counts_;
};

}  // namespace cepstra::cli
