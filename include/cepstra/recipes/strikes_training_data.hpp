#pragma once

// Cutting labelled strikes out of recordings, to train on or to score.

#include <cepstra/core/attack.hpp>
#include <cepstra/core/label_span.hpp>
#include <cepstra/features/onsets.hpp>
#include <cepstra/features/temporal.hpp>
#include <cepstra/pipeline/snapshots.hpp>
#include <cepstra/train/detail/snapshot_stages.hpp>
#include <cepstra/train/hearing.hpp>
#include <cepstra/train/label_set.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cepstra::recipes {

/// One labelled strike, with some of the sound around it.
struct strike {
    std::vector<float> samples{};
    std::size_t attack = 0;
    std::size_t detected = 0;  ///< Where the detector puts it; `attack` if it misses it.
    int label = 0;
};

/// Finds strikes in recordings as a model's `driver()` will when it runs.
class strike_finder {
public:
    template <class = simd::isa>
    strike_finder(const snapshots<onsets>& driver, hertz rate)
        : driver_(driver), rate_(rate), finder_(rate, chain{driver, temporal::rms{}}) {}

    /// A recording of one strike, whose attack is the first sample above a tenth of the peak.
    template <class = simd::isa>
    [[nodiscard]] strike only_strike(std::span<const float> samples, int label) {
        const std::size_t attack = attack_in(samples);
        if (attack == samples.size()) {
            fail("is silent, so it holds no strike");
        }
        const std::size_t end = (std::min)(samples.size(), attack + in_samples(0.1));
        const std::size_t detected =
            nearest(onsets_in(samples.first(end)), attack, attack, in_samples(0.025));
        return cut(samples, attack, detected, samples.size(), label);
    }

    /// A take with a label track, in order. Marks are rarely exact, so each moves to the nearest
    /// onset inside its span or within 50 ms of it, if there is one.
    template <class = simd::isa>
    [[nodiscard]] std::vector<strike> marked_strikes(std::span<const float> samples,
                                                     std::span<const label_span> marks,
                                                     const train::label_set& labels) {
        const std::vector<std::size_t> found = onsets_in(samples);
        std::vector<strike> all;
        for (std::size_t i = 0; i < marks.size(); ++i) {
            const std::size_t start = to_samples(marks[i].start, rate_);
            if (start >= samples.size()) {
                fail("has a label at ", marks[i].start, " and ends at ",
                     to_seconds(samples.size(), rate_), "; is this its label track?");
            }
            const std::size_t attack =
                nearest(found, start, to_samples(marks[i].end, rate_), in_samples(0.05));
            const std::size_t next =
                i + 1 < marks.size() ? to_samples(marks[i + 1].start, rate_) : samples.size();
            all.push_back(cut(samples, attack, attack, next, labels.index_of(marks[i].label)));
        }
        return all;
    }

private:
    [[nodiscard]] std::size_t in_samples(double time) const noexcept {
        return to_samples({time}, rate_);
    }

    [[nodiscard]] std::vector<std::size_t> onsets_in(std::span<const float> samples) const {
        std::vector<std::size_t> found;
        const table<float> rows = finder_(samples);
        for (std::size_t i = 0; i < rows.rows(); ++i) {
            found.push_back(static_cast<std::size_t>(rows.when(i).position));
        }
        return found;
    }

    /// Of the onsets from `first` to `last` or within `reach` of them, the nearest to `first`.
    static std::size_t nearest(std::span<const std::size_t> found, std::size_t first,
                               std::size_t last, std::size_t reach) noexcept {
        std::size_t best = first;
        std::size_t least = ~std::size_t{0};
        for (const std::size_t onset : found) {
            const std::size_t apart = (std::max)(onset, first) - (std::min)(onset, first);
            if (onset + reach >= first && onset <= last + reach && apart < least) {
                least = apart;
                best = onset;
            }
        }
        return best;
    }

    /// Keeps every snapshot that training may take, and the tail up to the `next` strike.
    [[nodiscard]] strike cut(std::span<const float> samples, std::size_t attack,
                             std::size_t detected, std::size_t next, int label) const {
        const std::size_t margin = in_samples(0.03);
        const std::size_t before = driver_.length + margin;
        const std::size_t end = (std::max)(attack + in_samples(driver_.delay.value) + margin,
                                           (std::min)(next, attack + in_samples(0.6)));
        return {train::detail::samples_before(samples, end, before + end - attack), before,
                before + detected - attack, label};
    }

    snapshots<onsets> driver_;
    hertz rate_;
    train::detail::extractor finder_;  ///< It keeps one number of a snapshot, and its stamp.
};

/// Runs stages on the snapshots that a driver would take at chosen onsets.
template <class Stages>
class snapshot_reader : public train::detail::snapshot_stages {
public:
    snapshot_reader(const snapshots<onsets>& driver, hertz rate, const Stages& stages)
        : snapshot_stages(driver, rate, cepstra::detail::list_of(stages, rate)) {}
};

}  // namespace cepstra::recipes
