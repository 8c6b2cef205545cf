#pragma once

#include <cepstra/train/confusion.hpp>
#include <cepstra/train/events.hpp>
#include <cepstra/train/hearing.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::train {

/// How a model did on a corpus.
struct evaluation {
    per unit{};
    /// By name, the task's own first; docs/training.md says which that is.
    std::vector<std::pair<std::string, double>> scores{};
    std::vector<std::string> labels{};  ///< The model's, then the corpus's others.
    train::confusion confusion{};
    std::vector<trial> trials{};  ///< What the confusion adds up.
    event_counts onsets{};        ///< Per attack: from the audio alone, whatever the labels.
    std::map<std::string, event_counts> events{};  ///< For each label, but not per frame or clip.

    /// A label's precision at 95 % recall, at the onsets where any label is marked.
    struct onset_score {
        std::string label{};
        std::size_t onsets = 0;  ///< Those at which it is.
        double precision = 0;
    };
    std::vector<onset_score> at_onsets{};  ///< For the drum paper's rule alone.

    std::vector<float> false_alarms{};  ///< The confidence of each hit or event in no trial.

    /// Per event: the scores of the detections that are at least so sure.
    struct operating_point {
        float min_confidence = 0;
        event_scores scores{};
    };
    std::vector<operating_point> by_confidence{};  ///< The first has them all.

    struct selection {
        double kept = 0;   ///< The share of the answers, by weight.
        double right = 0;  ///< The share of those kept; 0 if there are none.
    };

    /// What `classify::min_confidence` would leave.
    [[nodiscard]] selection at_least(float confidence) const {
        double all = 0;
        double kept = 0;
        double right = 0;
        const auto count = [&](const trial& one) {
            const double weight = one.answer == decision::none ? 0 : one.weight;
            all += weight;
            kept += one.confidence >= confidence ? weight : 0;
            right += one.confidence >= confidence && one.answer == one.truth ? weight : 0;
        };
        std::ranges::for_each(trials, count);
        std::ranges::for_each(false_alarms, [&](float sure) { count({decision::none, 0, sure}); });
        return kept > 0 ? selection{kept / all, right / kept} : selection{};
    }

    [[nodiscard]] double score() const { return scores.at(0).second; }
    [[nodiscard]] double accuracy() const { return confusion.accuracy(); }
    [[nodiscard]] double balanced_accuracy() const { return confusion.balanced_accuracy(); }

    /// What always giving the commonest label would score. Per frame, labels count equally.
    [[nodiscard]] double commonest_label() const {
        double most = 0;
        double all = 0;
        for (int label = 0; std::cmp_less(label, confusion.labels()); ++label) {
            const double total = confusion.total(label);
            const double weight = unit == per::frame && total > 0 ? 1 : total;
            most = (std::max)(most, weight);
            all += weight;
        }
        return all > 0 ? most / all : 0;
    }
};

namespace detail {

/// The hits that a headline score covers: kick, snare and hi-hat, if the corpus marks any of them.
inline bool is_main_hit(std::string_view label, const label_set& listed) {
    constexpr std::array<std::string_view, 3> main{"KD", "SD", "HH"};
    return std::ranges::find(main, label) != main.end() ||
           std::ranges::all_of(main,
                               [&](auto drum) { return listed.index_of(drum) == decision::none; });
}

inline constexpr pairing_rule by_start{[](interval /*a*/, interval /*b*/) { return true; },
                                       [](interval /*a*/) { return hit_window.value; }};

/// A trial for each marked hit or event. One that is missed is confused with a false alarm at the
/// same time.
inline void add_trials_of_marks(const scored_recording& one, const label_order& order,
                                evaluation& result) {
    const auto at = [](const label_span& span) { return span.start.value; };
    const pairing_rule& rule = result.unit == per::hit ? by_start : by_overlap;
    std::vector<trial>& all = result.trials;
    std::vector<bool> is_taken(one.found.size());
    const auto take = [&](const label_span& hit, bool same_label) {
        const interval mark{at(hit), hit.end.value};
        auto guess = std::ranges::lower_bound(one.found, at(hit) - rule.reach(mark), {}, at);
        for (; guess != one.found.end() && at(*guess) <= at(hit) + rule.reach(mark); ++guess) {
            const auto i = static_cast<std::size_t>(guess - one.found.begin());
            if (!is_taken[i] && (guess->label == hit.label) == same_label &&
                rule.fits(mark, {at(*guess), guess->end.value})) {
                is_taken[i] = true;
                all.push_back(
                    {order.index_of(hit.label), order.index_of(guess->label), guess->confidence});
                return true;
            }
        }
        return false;
    };
    std::vector<const label_span*> missed;
    for (const label_span& hit : one.marked) {
        if (!take(hit, true)) {
            missed.push_back(&hit);
        }
    }
    for (const label_span* const hit : missed) {
        if (!take(*hit, false)) {
            all.push_back({order.index_of(hit->label)});
        }
    }
    for (std::size_t i = 0; i < is_taken.size(); ++i) {
        if (!is_taken[i]) {
            result.false_alarms.push_back(one.found[i].confidence);
        }
    }
}

inline void count_events(const scored_recording& one, evaluation& result) {
    const auto times = [](std::span<const label_span> spans) {
        std::vector<seconds> all(spans.size());
        std::ranges::transform(spans, all.begin(), &label_span::start);
        return all;
    };
    const seconds window = result.unit == per::hit ? hit_window : attack_window;
    result.onsets += match_events(times(one.marked), times(one.found), window);
    for (const auto& [label, counts] : match_labelled_events(one.marked, one.found, window)) {
        result.events[label] += counts;
    }
}

inline void score_events(std::span<const scored_recording> all, evaluation& result) {
    for (const float least : {0.0F, 0.7F, 0.8F, 0.9F, 0.95F, 0.99F}) {
        event_scores& scores = result.by_confidence.emplace_back().scores;
        result.by_confidence.back().min_confidence = least;
        for (const scored_recording& one : all) {
            std::vector<label_span> sure = one.found;
            std::erase_if(sure,
                          [least](const label_span& span) { return span.confidence < least; });
            scores.add(one.marked, sure, one.duration);
        }
    }
    const event_scores& whole = result.by_confidence[0].scores;
    result.events = whole.by_label;
    result.scores = {{"event_f", whole.events().f_measure()},
                     {"f_over_time", whole.f_over_time()},
                     {"precision", whole.events().precision()},
                     {"recall", whole.events().recall()},
                     {"false_alarms_an_hour", whole.false_alarms_an_hour()},
                     {"sed_eval_event_f", whole.with_collar.f_measure()},
                     {"sed_eval_segment_f", whole.by_second.f_measure()},
                     {"seconds", whole.duration.value}};
}

inline void name_scores(evaluation& result, bool has_tracks, const label_set& listed) {
    event_counts main;
    event_counts all;
    for (const auto& [label, counts] : result.events) {
        main += is_main_hit(label, listed) ? counts : event_counts{};
        all += counts;
    }
    auto& scores = result.scores;
    if (result.unit == per::frame) {
        scores = {{"score", result.balanced_accuracy()}};
    } else if (result.unit == per::hit) {
        scores = {{"score", main.f_measure()},
                  {"precision", main.precision()},
                  {"recall", main.recall()},
                  {"f_of_all_labels", all.f_measure()}};
    } else {
        if (result.unit == per::attack) {
            scores = {{"labelled_f", all.f_measure()}, {"onset_f", result.onsets.f_measure()}};
        }
        scores.insert(has_tracks ? scores.end() : scores.begin(), {"accuracy", result.accuracy()});
    }
}

inline evaluation evaluation_of(per unit, std::span<const scored_recording> all,
                                const label_order& order, const label_set& listed) {
    evaluation result{
        .unit = unit, .labels = order.names(), .confusion = confusion(order.names().size())};
    for (const scored_recording& one : all) {
        if (unit == per::hit || unit == per::event) {
            add_trials_of_marks(one, order, result);
        } else {
            result.trials.insert(result.trials.end(), one.trials.begin(), one.trials.end());
        }
        if (unit == per::attack || unit == per::hit) {
            count_events(one, result);
        }
    }
    for (const trial& one : result.trials) {
        result.confusion.add(one.truth, one.answer, one.weight);
    }
    if (unit == per::event) {
        score_events(all, result);
    } else {
        name_scores(result, std::ranges::any_of(all, &scored_recording::has_track), listed);
    }
    return result;
}

}  // namespace detail
}  // namespace cepstra::train
