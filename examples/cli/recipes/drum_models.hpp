#pragma once

// Both drum recipes as `classify` and `evaluate` see them.

#include "drum_scores.hpp"
#include "typed_model.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/drums_paper_training.hpp>

#include <algorithm>
#include <string>
#include <vector>

namespace cepstra::cli {

inline recipes::drum_recording drum_recording_of(const example& one) {
    recipes::drum_recording copy{{one.samples.begin(), one.samples.end()},
                                 {one.spans.begin(), one.spans.end()}};
    std::ranges::stable_sort(copy.hits, {}, &label_span::start);
    return copy;
}

template <recipe_model Model>
class drum_model final : public typed_model<Model> {
    static constexpr bool is_paper = std::same_as<Model, recipes::drums_paper>;

public:
    using typed_model<Model>::typed_model;

    void classify(io::audio_reader& audio, const span_sink& emit) const override {
        transcribe([&audio] { return audio.read(); }, emit);
    }

    [[nodiscard]] evaluation evaluate(corpus& recordings) const override {
        evaluation result(labels(), recordings.labels());
        std::vector<part> parts(recordings.size());
        recordings.for_each(this->rate(),
                            [&](const example& one) { parts[one.index] = judge(one); });
        if constexpr (is_paper) {
            score_marked_onsets(parts, recordings.labels(), result);
        }
        drum_tally tally;
        for (const part& one : parts) {
            tally.add(one.marked, one.found, result);
        }
        tally.report(result.scores.empty() ? "score" : "f_from_audio", recordings.labels(), result);
        return result;
    }

private:
    /// One recording's hits; for the paper, also each drum's margin and truth at the marked onsets.
    struct part {
        std::vector<label_span> marked;
        std::vector<label_span> found;
        table<float> margins;
        std::vector<std::vector<int>> truth;
    };

    [[nodiscard]] std::span<const std::string_view> labels() const noexcept {
        if constexpr (is_paper) {
            return this->model().bank.labels;
        } else {
            return this->model().planes.labels;
        }
    }

    /// With the streaming kernels, so that the hits are those of an exported header's `push`.
    void transcribe(const std::function<std::span<const float>()>& read,
                    const span_sink& emit) const {
        pipeline<Model> detector(this->rate(), this->model());
        std::vector<decision> hits;
        const auto keep = [&hits](const decision& hit) { hits.push_back(hit); };
        for (bool more = true; more; hits.clear()) {
            const std::span<const float> block = read();
            more = !block.empty();
            more ? detector.push(block, keep) : detector.flush(keep);
            for (const decision& hit : hits) {
                emit({hit.when.time, hit.when.time, std::string(detector.label_of(hit)),
                      hit.confidence});
            }
        }
    }

    [[nodiscard]] part judge(const example& one) const {
        const recipes::drum_recording recording = drum_recording_of(one);
        part result{recording.hits, {}, {}, {}};
        std::span<const float> rest = one.samples;
        transcribe([&rest] { return std::exchange(rest, {}); },
                   [&result](const label_span& hit) { result.found.push_back(hit); });
        if constexpr (is_paper) {
            const recipes::drum_bank& bank = this->model().bank;
            const recipes::marked_onsets onsets({&recording, 1}, this->rate());
            recipes::drum_bank::kernel<float> detectors(bank, {.rate = this->rate()});
            std::vector<float> context(to_samples(bank.longest_context(), this->rate()));
            for (std::size_t i = 0; i < onsets.size(); ++i) {
                onsets.copy_context(i, context);
                result.margins.push_back(detectors.margins(context));
            }
            for (const std::string_view drum : bank.labels) {
                result.truth.push_back(onsets.truth(drum));
            }
        }
        return result;
    }

    /// The paper's score, as a mean over the main drums that are marked at all.
    void score_marked_onsets(std::span<const part> parts, const train::label_set& listed,
                             evaluation& result) const {
        double total = 0;
        double scored = 0;
        result.remarks = "\ndrum\tmarked onsets\tprecision at 95 % recall\n";
        for (std::size_t drum = 0; drum < labels().size(); ++drum) {
            std::vector<float> margins;
            std::vector<int> truth;
            for (const part& one : parts) {
                for (std::size_t i = 0; i < one.margins.rows(); ++i) {
                    margins.push_back(one.margins[i][drum]);
                    truth.push_back(one.truth[drum][i]);
                }
            }
            const auto count = static_cast<std::size_t>(std::ranges::count(truth, 1));
            const double precision =
                count == 0 ? 0 : train::precision_at_recall(truth, margins).precision;
            result.remarks +=
                text(io::line_text(labels()[drum]), "\t", count, "\t",
                     count == 0 ? "-" : io::fixed(precision, 3),
                     count < recipes::fewest_to_score ? " (too few to trust)\n" : "\n");
            if (count > 0 && is_main_drum(labels()[drum], listed)) {
                total += precision;
                ++scored;
            }
        }
        result.scores = {{"score", scored > 0 ? total / scored : 0}};
    }
};

}  // namespace cepstra::cli
