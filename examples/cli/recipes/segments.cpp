#include "typed_model.hpp"

#include <cepstra/models/segments.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/pipeline/stretches.hpp>
#include <cepstra/recipes/segments.hpp>
#include <cepstra/recipes/segments_paper.hpp>
#include <cepstra/recipes/segments_training.hpp>

namespace cepstra::cli {
namespace {

template <recipe_model Model>
class segments_model final : public typed_model<Model> {
public:
    using typed_model<Model>::typed_model;

    void classify(io::audio_reader& audio, const span_sink& emit) const override {
        pipeline<Model> detector(this->rate(), this->model());
        stretches joiner;
        const auto name = [&](const stretch& run) {
            emit({run.start, run.end, std::string(detector.label_of({run.label})), run.confidence});
        };
        const auto join = [&](const decision& answer) { joiner.push(answer, name); };
        // The streaming kernels, so that the labels are those of an exported header's `push`.
        std::vector<decision> answers;
        const auto keep = [&](const decision& answer) { answers.push_back(answer); };
        for (bool more = true; more; answers.clear()) {
            const std::span<const float> block = audio.read();
            more = !block.empty();
            more ? detector.push(block, keep) : detector.flush(keep);
            std::ranges::for_each(answers, join);
        }
        joiner.flush(audio.elapsed(), name);
    }

    [[nodiscard]] evaluation evaluate(corpus& recordings) const override {
        evaluation result(this->model().labels, recordings.labels());
        std::vector<train::confusion> parts(recordings.size());
        recordings.for_each(this->rate(), [&](const example& one) {
            std::vector<int> truth =
                recipes::frame_truth(one.samples, this->rate(), this->model().features.hop,
                                     one.spans, recordings.labels());
            for (int& label : truth) {
                if (label != decision::none) {
                    label = result.index_of(
                        recordings.labels().names()[static_cast<std::size_t>(label)]);
                }
            }
            const auto answers = pipeline<Model>(this->rate(), this->model()).analyse(one.samples);
            parts[one.index] = recipes::score_frames(answers, truth, result.labels.size());
        });
        for (const train::confusion& part : parts) {
            result.confusion.add(part);
        }
        result.scores = {{"score", result.confusion.balanced_accuracy()}};
        result.remarks = "Each recording counts as 1, shared among its frames.\n";
        return result;
    }
};

template <recipe_model Model, train::id3_options Defaults()>
model_pointer train_segments(corpus& recordings, const training_options& options) {
    const Model settings;
    std::vector<recipes::labelled_frames> all(recordings.size());
    recordings.for_each(settings.rate, [&](const example& one) {
        all[one.index] = {pipeline(settings.rate, settings.features).analyse(one.samples),
                          recipes::frame_truth(one.samples, settings.rate, settings.features.hop,
                                               one.spans, recordings.labels())};
    });
    train::id3_options tree = Defaults();
    tree.depth = options.depth.value_or(tree.depth);
    return std::make_unique<segments_model<Model>>(
        recipes::train_segments(settings, all, recordings.labels(), tree));
}

train::id3_options paper_tree() { return {.depth = 15}; }
train::id3_options small_tree() { return {.depth = 10, .leaf_size = 20}; }

model_pointer built_in_segments() {
    return std::make_unique<segments_model<recipes::segments>>(stored(models::segments::model));
}

}  // namespace

std::vector<recipe> segments_recipes() {
    return {{.name = recipes::segments::recipe,
             .summary = "a label for each stretch of time",
             .train = train_segments<recipes::segments, small_tree>,
             .load = load_as<segments_model<recipes::segments>>,
             .built_in = built_in_segments,
             .takes_depth = true},
            {.name = recipes::segments_paper::recipe,
             .summary = "three MFCCs and an ID3 tree, as published",
             .train = train_segments<recipes::segments_paper, paper_tree>,
             .load = load_as<segments_model<recipes::segments_paper>>,
             .takes_depth = true}};
}

}  // namespace cepstra::cli
