#pragma once

// What a recording's labels ask of a model, and how its decisions compare: once for each `per`.

#include <cepstra/core/attack.hpp>
#include <cepstra/core/layout.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/train/event_scores.hpp>
#include <cepstra/train/example.hpp>
#include <cepstra/train/frame_truth.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::train {

/// One thing that a model was asked, in the numbers of an `evaluation`'s labels.
struct trial {
    int truth = 0;
    int answer = decision::none;
    float confidence = 0;
    double weight = 1;
};

namespace detail {

inline constexpr seconds attack_window{0.025};  ///< How far an attack may lie from its mark.

/// The samples of a span.
inline std::span<const float> part_of(const example& one, const label_span& span, hertz rate) {
    const std::size_t end = (std::min)(to_samples(span.end, rate), one.samples.size());
    const std::size_t start = (std::min)(to_samples(span.start, rate), end);
    return one.samples.subspan(start, end - start);
}

/// The `length` samples that end at `end`, with zeros outside the signal.
inline std::vector<float> samples_before(std::span<const float> samples, std::size_t end,
                                         std::size_t length) {
    std::vector<float> part(length);
    for (std::size_t n = end - (std::min)(end, length); n < (std::min)(end, samples.size()); ++n) {
        part[n + length - end] = samples[n];
    }
    return part;
}

/// All that scoring needs of a recording, without its samples.
struct reference {
    per unit{};
    std::vector<label_span> marks{};  ///< In order. A lone attack is marked where it starts.
    bool has_track = false;
    std::size_t hop = 0;
    seconds duration{};
    std::vector<int> frames{};  ///< The `frame_truth`, for a model that decides per frame.

    reference() = default;

    /// `rows` is the layout of the model's output.
    reference(const example& one, per kind, const layout& rows, const label_set& listed)
        : unit(kind), marks(one.spans.begin(), one.spans.end()), has_track(one.has_track),
          hop(rows.hop), duration(to_seconds(one.samples.size(), rows.rate)) {
        std::ranges::stable_sort(marks, {}, &label_span::start);
        if (unit == per::frame) {
            frames = frame_truth(one.samples, rows.rate, hop, one.spans, listed, rows.centre);
        } else if (unit == per::attack && !has_track) {
            const std::size_t attack = attack_in(one.samples);
            marks[0].start = to_seconds(attack < one.samples.size() ? attack : 0, rows.rate);
        }
    }

    /// Of `times`, which rise, the one that stands for an attack's mark. A recording of one attack
    /// takes the nearest, however far it is.
    [[nodiscard]] std::optional<std::size_t>
    nearest(const label_span& mark, std::span<const seconds> times, seconds reach) const {
        const auto apart = [&](std::size_t i) {
            return std::abs(times[i].value - mark.start.value);
        };
        auto i =
            static_cast<std::size_t>(std::ranges::lower_bound(times, mark.start) - times.begin());
        if (i > 0 && (i == times.size() || apart(i - 1) <= apart(i))) {
            --i;
        }
        const bool found = i < times.size() && (!has_track || apart(i) <= reach.value);
        return found ? std::optional(i) : std::nullopt;
    }
};

/// A model's decisions on a recording, in the numbers of its own labels.
struct predictions {
    std::vector<decision> found{};     ///< From the audio alone.
    std::vector<decision> at_marks{};  ///< One for each mark, if the model can be told where.
};

/// The labels of an evaluation: a model's, then the others of the corpus.
class label_order {
public:
    label_order(std::span<const std::string_view> known, const label_set& listed)
        : names_(known.begin(), known.end()) {
        for (std::size_t i = names_.size(); i-- > 0;) {
            numbers_[names_[i]] = static_cast<int>(i);
        }
        for (const std::string& name : listed.names()) {
            const auto [place, is_new] = numbers_.emplace(name, static_cast<int>(names_.size()));
            names_.insert(names_.end(), is_new ? 1 : 0, name);
            listed_.push_back(place->second);
        }
    }

    [[nodiscard]] const std::vector<std::string>& names() const noexcept { return names_; }

    [[nodiscard]] int index_of(std::string_view name) const {
        const auto found = numbers_.find(name);
        return found == numbers_.end() ? decision::none : found->second;
    }

    /// From the corpus's own number for a label.
    [[nodiscard]] int of_listed(int label) const {
        return listed_[static_cast<std::size_t>(label)];
    }

private:
    std::vector<std::string> names_;
    std::map<std::string, int, std::less<>> numbers_;
    std::vector<int> listed_;
};

/// One recording's part of an evaluation.
struct scored_recording {
    std::vector<trial> trials{};
    std::vector<label_span> marked{};  ///< Attacks, hits and events...
    std::vector<label_span> found{};   ///< ...and those that the model gave.
    bool has_track = false;
    seconds duration{};

    scored_recording() = default;

    scored_recording(const reference& truth, const predictions& given,
                     std::span<const std::string_view> known, const label_order& order)
        : has_track(truth.has_track), duration(truth.duration) {
        const auto is_known = [&](const decision& one) {
            return static_cast<std::size_t>(one.label) < known.size();
        };
        const auto name_of = [&](const decision& one) {
            return known[static_cast<std::size_t>(one.label)];
        };
        const auto add = [&](int label, const decision& one, double weight) {
            trials.push_back({label, is_known(one) ? order.index_of(name_of(one)) : decision::none,
                              one.confidence, weight});
        };
        if (truth.unit == per::frame) {
            const std::vector<decision> each = by_frame(given.found, truth);
            std::map<int, double> counts = frames_per_label(truth.frames);
            for (std::size_t t = 0; t < each.size(); ++t) {
                if (const int label = truth.frames[t]; label != decision::none) {
                    add(order.of_listed(label), each[t], 1 / counts[label]);
                }
            }
            return;
        }
        std::vector<seconds> times;
        for (const decision& one : given.found) {
            times.push_back(one.when.time);
            if (is_known(one) && (truth.unit != per::event || one.when.ended)) {
                const seconds end{one.when.time.value + one.when.duration};
                found.push_back({one.when.time, end, std::string(name_of(one)), one.confidence});
            }
        }
        marked = truth.marks;
        if (truth.unit == per::event) {  // they came in the order of their ends
            cepstra::detail::merge_sort(
                found, [](const label_span& a, const label_span& b) { return a.start < b.start; });
            return;
        }
        for (std::size_t i = 0; i < marked.size() && truth.unit != per::hit; ++i) {
            const auto closest = truth.nearest(marked[i], times, attack_window);
            const decision none{};
            add(order.index_of(marked[i].label),
                i < given.at_marks.size() ? given.at_marks[i]
                : closest                 ? given.found[*closest]
                                          : none,
                1);
        }
    }

private:
    static std::vector<decision> by_frame(std::span<const decision> all, const reference& truth) {
        std::vector<decision> each(truth.frames.size());
        for (const decision& one : all) {
            if (const auto t = static_cast<std::size_t>(one.when.position / truth.hop);
                t < each.size()) {
                each[t] = one;
            }
        }
        return each;
    }
};

}  // namespace detail
}  // namespace cepstra::train
