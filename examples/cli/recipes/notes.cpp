#include "console.hpp"
#include "typed_model.hpp"

#include <cepstra/io/classifier_charts.hpp>
#include <cepstra/models/notes.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/notes.hpp>
#include <cepstra/recipes/notes_paper.hpp>
#include <cepstra/recipes/notes_training.hpp>

#include <algorithm>
#include <cmath>
#include <iterator>

namespace cepstra::cli {
namespace {

/// With a label track, each labelled stretch is a note.
std::span<const float> note_in(const example& one, const label_span& span, hertz rate) {
    const std::size_t end = std::min(to_samples(span.end, rate), one.samples.size());
    const std::size_t start = std::min(to_samples(span.start, rate), end);
    return one.samples.subspan(start, end - start);
}

std::vector<recipes::labelled_note>
joined_notes(std::vector<std::vector<recipes::labelled_note>> parts) {
    std::vector<recipes::labelled_note> all;
    for (std::vector<recipes::labelled_note>& part : parts) {
        std::ranges::move(part, std::back_inserter(all));
    }
    return all;
}

/// Training, scoring and classifying share the one pipeline type that gives a note's features.
template <recipe_model Model>
class notes_model final : public typed_model<Model> {
    static constexpr bool is_paper = std::same_as<Model, recipes::notes_paper>;

public:
    using typed_model<Model>::typed_model;

    void classify(io::audio_reader& audio, const span_sink& emit) const override {
        pipeline features(this->rate(), this->model().features);
        table<float> rows;
        const auto keep = [&rows](const frame<float>& row) { rows.push_back(row); };
        for (auto block = audio.read(); !block.empty(); block = audio.read()) {
            features.push_batched(block, keep);
        }
        features.flush_batched(keep);
        const decision answer = decide(rows);
        if (answer.label == decision::none) {
            warn(text(audio.name(), ": is silent, so it has no label"));
            return;
        }
        const auto label = this->model().classifier.labels[static_cast<std::size_t>(answer.label)];
        emit({{0}, audio.elapsed(), std::string(label), answer.confidence});
    }

    [[nodiscard]] evaluation evaluate(corpus& recordings) const override {
        evaluation result(this->model().classifier.labels, recordings.labels());
        std::vector<std::vector<recipes::labelled_note>> parts(recordings.size());
        recordings.for_each(this->rate(), [&](const example& one) {
            pipeline features(this->rate(), this->model().features);
            for (const label_span& span : one.spans) {
                parts[one.index].push_back({features.analyse(note_in(one, span, this->rate())),
                                            result.index_of(span.label)});
            }
        });
        train::dataset heard;
        for (const recipes::labelled_note& note : joined_notes(std::move(parts))) {
            result.confusion.add(note.label, decide(note.rows).label);
            if (!note.rows.empty()) {
                heard.add(note.rows[0], note.label);
            }
        }
        result.scores = {{"accuracy", result.confusion.accuracy()}};
        if constexpr (is_paper) {
            const classify::cpnn& map = this->model().classifier;
            if (heard.size() > 0) {
                result.scores.emplace_back(
                    "rmsep", train::rmsep(map, train::scaled(heard, this->model().scaler)));
            }
            result.charts.push_back(io::map_chart(map));
        }
        return result;
    }

private:
    /// From a note's one row; a silent note has none.
    [[nodiscard]] decision decide(table<float> rows) const {
        if (rows.empty()) {
            return {};
        }
        const std::span<const float> row = rows[0];
        if constexpr (is_paper) {
            this->model().scaler(row, rows[0]);
        }
        return this->model().classifier.classify(row);
    }
};

/// What parts the notes of one label: the list's own `label` column when the labels come from
/// another, as families do; otherwise the folder that each note lies in.
std::vector<int> kinds_in(const corpus& recordings) {
    std::vector<io::recording> finer;
    if (recordings.options().label_column != "label") {
        finer = io::read_list(recordings.options().list, {.labelled = false});
    }
    std::vector<std::string> names;
    for (std::size_t i = 0; i < recordings.size(); ++i) {
        const bool named = finer.size() == recordings.size() && !finer[i].label.empty();
        names.push_back(named ? finer[i].label : io::name_of(recordings[i].audio.parent_path()));
    }
    std::vector<std::string> sorted = names;
    std::ranges::sort(sorted);
    std::vector<int> kinds;
    kinds.reserve(names.size());
    for (const std::string& name : names) {
        kinds.push_back(static_cast<int>(std::ranges::lower_bound(sorted, name) - sorted.begin()));
    }
    return kinds;
}

template <recipe_model Model>
model_pointer train_on_notes(corpus& recordings, const training_options& options) {
    const Model settings;
    const std::vector<int> kinds = kinds_in(recordings);
    std::vector<std::vector<recipes::labelled_note>> parts(recordings.size());
    recordings.for_each(settings.rate, [&](const example& one) {
        std::vector<recipes::labelled_note> found;
        for (const label_span& span : one.spans) {
            found.push_back(
                {recipes::measure_note(settings, note_in(one, span, settings.rate), options.seed),
                 recordings.labels().index_of(span.label), kinds[one.index]});
            if (found.back().rows.empty()) {
                fail("the note from ", span.start, " to ", span.end, " is silent or has no length");
            }
        }
        parts[one.index] = std::move(found);
    });
    const std::vector<recipes::labelled_note> all = joined_notes(std::move(parts));
    if constexpr (std::same_as<Model, recipes::notes_paper>) {
        return std::make_unique<notes_model<Model>>(
            recipes::train_notes(settings, all, recordings.labels(), {.seed = options.seed}));
    } else {
        return std::make_unique<notes_model<Model>>(
            recipes::train_notes(settings, all, recordings.labels()));
    }
}

model_pointer built_in_notes() {
    return std::make_unique<notes_model<recipes::notes>>(stored(models::notes::model));
}

}  // namespace

std::vector<recipe> notes_recipes() {
    return {{.name = recipes::notes::recipe,
             .summary = "a label for each file of one note",
             .train = train_on_notes<recipes::notes>,
             .load = load_as<notes_model<recipes::notes>>,
             .built_in = built_in_notes},
            {.name = recipes::notes_paper::recipe,
             .summary = "MFCCs, the bispectrum and a CPNN, as published",
             .train = train_on_notes<recipes::notes_paper>,
             .load = load_as<notes_model<recipes::notes_paper>>}};
}

}  // namespace cepstra::cli
