#pragma once

// What both drum recipes learn from and are scored on.

#include <cepstra/core/label_span.hpp>
#include <cepstra/train/corpus.hpp>
#include <cepstra/train/events.hpp>
#include <cepstra/train/hearing.hpp>
#include <cepstra/train/label_set.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::recipes {

/// How far a detected hit may lie from its mark.
inline constexpr seconds drum_window = train::detail::hit_window;

/// A recording at the model's rate, with a span that starts at each hit.
struct drum_recording {
    std::vector<float> samples{};
    std::vector<label_span> hits{};

    /// The times of one drum's hits, in order. Those past the end are left out.
    [[nodiscard]] std::vector<seconds> times_of(std::string_view drum, hertz rate) const {
        std::vector<seconds> times;
        for (const label_span& hit : hits) {
            if (hit.label == drum && to_samples(hit.start, rate) < samples.size()) {
                times.push_back(hit.start);
            }
        }
        std::ranges::sort(times);
        return times;
    }
};

namespace detail {

inline drum_recording drum_recording_of(const train::example& one) {
    drum_recording copy{{one.samples.begin(), one.samples.end()},
                        {one.spans.begin(), one.spans.end()}};
    std::ranges::stable_sort(copy.hits, {}, &label_span::start);
    return copy;
}

/// The same for training, which needs the time of each hit.
inline drum_recording drum_lesson(const train::example& one, const train::corpus_view& recordings,
                                  hertz rate) {
    if (!one.has_track) {
        fail("has one label and no times, and drums are learnt from a label track that marks each "
             "hit; "
             "for a file of one hit, use the recipe strikes");
    }
    const auto late = std::ranges::count_if(one.spans, [&](const label_span& hit) {
        return to_samples(hit.start, rate) >= one.samples.size();
    });
    if (late > 0) {
        recordings.warn(text(recordings[one.index].source, ": ", late,
                             " of its hits lie past its end, and are left out"));
    }
    return drum_recording_of(one);
}

}  // namespace detail

/// The drums that are hit inside the recordings. Throws `error` if there are none.
inline train::label_set drums_in(std::span<const drum_recording> recordings, hertz rate) {
    std::vector<std::string> names;
    for (const drum_recording& recording : recordings) {
        for (const label_span& hit : recording.hits) {
            if (to_samples(hit.start, rate) < recording.samples.size()) {
                names.push_back(hit.label);
            }
        }
    }
    if (names.empty()) {
        fail("there is nothing to learn from: no marked hit lies inside its recording");
    }
    return train::label_set(std::move(names));
}

/// The paper's instances: hits within 30 ms of the first share one onset.
class marked_onsets {
public:
    /// The recordings must outlive it.
    marked_onsets(std::span<const drum_recording> recordings, hertz rate) : rate_(rate) {
        for (const drum_recording& recording : recordings) {
            std::vector<label_span> hits = recording.hits;
            std::ranges::stable_sort(hits, {}, &label_span::start);
            const std::size_t first = onsets_.size();
            std::size_t latest = 0;
            for (const label_span& hit : hits) {
                const std::size_t at = to_samples(hit.start, rate);
                if (at >= recording.samples.size()) {
                    break;
                }
                if (onsets_.size() == first || at > latest + to_samples(30_ms, rate)) {
                    onsets_.push_back({std::span(recording.samples).subspan(at)});
                    latest = at;
                }
                onsets_.back().drums.push_back(hit.label);
            }
        }
    }

    [[nodiscard]] std::size_t size() const noexcept { return onsets_.size(); }
    [[nodiscard]] hertz rate() const noexcept { return rate_; }

    /// Fills `context` with the samples from an onset on, then zeros.
    void copy_context(std::size_t index, std::span<float> context) const {
        const std::span<const float> rest = onsets_[index].rest;
        const auto end =
            std::copy_n(rest.begin(), (std::min)(rest.size(), context.size()), context.begin());
        std::fill(end, context.end(), 0.0F);
    }

    /// For each onset, 1 if the drum sounds there, or else 0.
    [[nodiscard]] std::vector<int> truth(std::string_view drum) const {
        std::vector<int> all;
        all.reserve(size());
        for (const onset& one : onsets_) {
            all.push_back(std::ranges::find(one.drums, drum) == one.drums.end() ? 0 : 1);
        }
        return all;
    }

    [[nodiscard]] std::size_t count(std::string_view drum) const {
        return static_cast<std::size_t>(std::ranges::count(truth(drum), 1));
    }

private:
    struct onset {
        std::span<const float> rest;
        std::vector<std::string> drums{};
    };

    hertz rate_;
    std::vector<onset> onsets_;
};

}  // namespace cepstra::recipes
