#pragma once

#include <cepstra/recipes/detail/events_training_survey.hpp>
#include <cepstra/recipes/events.hpp>
#include <cepstra/train/corpus.hpp>
#include <cepstra/train/detail/extractor.hpp>
#include <cepstra/train/event_learner.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::recipes {

namespace detail {

/// A recording is kept in parts of at most so many frames, so that no large table is ever made.
inline constexpr std::size_t part_frames = 8'192;

/// The chances that a part is kept, if not all fit in memory.
struct kept_shares {
    double marked = 1;
    double background = 1;
};

inline std::vector<train::marked_frames> marked_parts(const train::detail::extractor& extract,
                                                      const train::example& one,
                                                      const train::label_set& labels,
                                                      const kept_shares& shares = {}) {
    const hertz rate = extract.output().rate;
    const std::size_t hop = extract.output().hop;
    const std::size_t hops = math::divide_up(one.samples.size(), hop);
    const std::size_t count = math::divide_up(hops, part_frames);
    random_source random(one.index);
    std::vector<train::marked_frames> parts;
    for (std::size_t i = 0; i < count; ++i) {
        const std::size_t first = hops * i / count * hop;
        const std::size_t end = (std::min)(hops * (i + 1) / count * hop, one.samples.size());
        const bool is_marked = std::ranges::any_of(one.spans, [&](const label_span& event) {
            return event.start < to_seconds(end, rate) && event.end >= to_seconds(first, rate);
        });
        if (random.uniform() < (is_marked ? shares.marked : shares.background)) {
            parts.emplace_back(extract(one.samples.subspan(first, end - first)), extract.output(),
                               one.spans, labels, to_seconds(first, rate));
        }
    }
    return parts;
}

inline void check_marks(const train::example& one, hertz rate) {
    if (!one.has_track) {
        fail("has one label and no times; events are learnt from a label track that marks where "
             "each starts and ends");
    }
    constexpr double slack = 0.1;  // an editor rounds, and a codec pads
    const seconds length = to_seconds(one.samples.size(), rate);
    for (const label_span& event : one.spans) {
        if (event.start > length || event.end.value > length.value + slack) {
            fail("the event ", event.label, " at ", event.start, " to ", event.end,
                 " lies past the recording's end at ", length,
                 "; is this the right label track, and are its times in seconds?");
        }
    }
}

/// Unlike `usual_rate`, this keeps the rates of ultrasound and of whale calls.
inline hertz commonest_rate(const train::corpus_view& recordings) {
    std::map<hertz, int, std::greater<>> counts;
    const std::size_t sampled = (std::min<std::size_t>)(recordings.size(), 100);
    for (std::size_t i = 0; i < sampled; ++i) {
        if (const hertz rate = recordings.rate_of(i * recordings.size() / sampled);
            rate.value > 0) {
            ++counts[rate];
        }
    }
    const auto commonest = std::ranges::max_element(counts, {}, [](auto& n) { return n.second; });
    return counts.empty() ? recordings.usual_rate() : commonest->first;
}

}  // namespace detail

/// For `train::fit` and `train::cross_validate`. It learns from recordings with label tracks, in
/// which unmarked time is background.
class events_recipe {
public:
    cepstra::learn::events learner{};
    hertz rate{};                               ///< 0 is the corpus's commonest.
    std::optional<events_features> features{};  ///< By default they suit the marked events.
    std::size_t feature_bytes = 500'000'000;    ///< Past it, random parts are left out.

    using lesson = std::vector<train::marked_frames>;

    /// Reads the recordings, to check their marks and to choose the features.
    hertz prepare(const train::corpus_view& recordings) {
        if (learner.delay && !(learner.delay->value > 0)) {
            fail("a delay is more than 0 s, not ", *learner.delay);
        }
        rate = rate.value == 0 ? detail::commonest_rate(recordings) : rate;
        const train::detail::extractor surveyed(rate, detail::survey_features);
        std::vector<detail::events_survey> each(recordings.size());
        recordings.for_each(rate, [&](const train::example& one) {
            detail::check_marks(one, rate);
            each[one.index].add(one.spans, to_seconds(one.samples.size(), rate));
            for (const train::marked_frames& part :
                 detail::marked_parts(surveyed, one, recordings.labels())) {
                each[one.index].add(part);
            }
        });
        detail::events_survey survey;
        for (const detail::events_survey& one : each) {
            survey.add(one);
        }
        if (survey.peaks.empty()) {
            fail("there is nothing to learn from: no event is marked inside its recording");
        }
        for (const auto& [label, count] : survey.counts) {
            if (count == 1) {
                recordings.warn(text("the label ", label, " has only one event, which is too few ",
                                     "to learn it from"));
            }
        }
        features = features ? *features : survey.features(rate, learner.delay);
        extract_ = {rate, *features};
        choose_shares(survey, recordings);
        return rate;
    }

    [[nodiscard]] lesson study(const train::example& one,
                               const train::corpus_view& recordings) const {
        return detail::marked_parts(extract_, one, recordings.labels(), shares_);
    }

    [[nodiscard]] stored<events> learn(std::span<const lesson* const> extracted,
                                       const train::corpus_view& recordings) const {
        std::vector<const train::marked_frames*> all;
        for (const lesson* const parts : extracted) {
            for (const train::marked_frames& part : *parts) {
                all.push_back(&part);
            }
        }
        cepstra::learn::events own = learner;
        own.threads = own.threads > 0 ? own.threads : recordings.threads();
        if (!own.on_progress) {
            own.on_progress = [&recordings](std::size_t done, std::size_t total) {
                recordings.show_training(done, total);
            };
        }
        const auto learnt = own.fit(all, extract_.output(), recordings.labels());
        const std::vector<std::string_view> names = recordings.labels().views();
        const auto steps = features->stages(rate);
        return cepstra::detail::with_each(steps, [&](const auto&... first) {
            return cepstra::detail::with_each(*learnt, [&](const auto&... last) {
                return stored(events{rate, per::event, names, {first..., last...}});
            });
        });
    }

private:
    /// Parts with events get up to three quarters of the room.
    void choose_shares(const detail::events_survey& survey, const train::corpus_view& recordings) {
        const double part = to_seconds(detail::part_frames * features->hop, rate).value;
        const double parts = survey.duration / part;
        const double room = static_cast<double>(feature_bytes) /
                            static_cast<double>(detail::part_frames * features->band_count);
        shares_ = {};
        if (parts > room) {
            auto marked = static_cast<double>(survey.peaks.size());
            for (const double length : survey.lengths) {
                marked += length / part;
            }
            marked = (std::min)(marked, parts);
            shares_.marked = (std::min)(0.75 * room / marked, 1.0);
            shares_.background = (room - shares_.marked * marked) / parts;
            recordings.warn(text("not all the features fit in memory, so training uses about ",
                                 std::lround(100 * shares_.marked), " % of the events and ",
                                 std::lround(100 * shares_.background), " % of the background"));
        }
    }

    train::detail::extractor extract_;
    detail::kept_shares shares_;
};

}  // namespace cepstra::recipes
