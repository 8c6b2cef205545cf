#include "typed_model.hpp"

#include <cepstra/models/segments.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/pipeline/stretches.hpp>
#include <cepstra/recipes/segments_paper_training.hpp>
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
            // First, since it checks the hop.
            const auto answers = pipeline<Model>(this->rate(), this->model()).analyse(one.samples);
            std::vector<int> truth =
                recipes::frame_truth(one.samples, this->rate(), this->model().features.hop,
                                     one.spans, recordings.labels());
            for (int& label : truth) {
                if (label != decision::none) {
                    label = result.index_of(
                        recordings.labels().names()[static_cast<std::size_t>(label)]);
                }
            }
            parts[one.index] = recipes::score_frames(truth, answers, result.labels.size());
        });
        for (const train::confusion& part : parts) {
            result.confusion.add(part);
        }
        result.scores = {{"score", result.confusion.balanced_accuracy()}};
        result.remarks = "Each recording counts as 1, shared among its frames.\n";
        return result;
    }
};

template <recipe_model Model, class Trainer>
model_pointer trained_by(Trainer trainer, corpus& recordings, const training_options& options) {
    recordings.for_each(
        Model{}.rate, [&](const example& one) { trainer.add(one.index, one.samples, one.spans); });
    train::tree_options tree = Trainer::default_tree;
    tree.depth = options.depth.value_or(tree.depth);
    return std::make_unique<segments_model<Model>>(trainer.model(tree));
}

model_pointer train_segments(corpus& recordings, const training_options& options) {
    return trained_by<recipes::segments>(
        recipes::segments_trainer(recordings.labels(), recordings.size(), {}, options.seed),
        recordings, options);
}

model_pointer train_segments_paper(corpus& recordings, const training_options& options) {
    return trained_by<recipes::segments_paper>(
        recipes::segments_paper_trainer(recordings.labels(), recordings.size()), recordings,
        options);
}

model_pointer built_in_segments() {
    return std::make_unique<segments_model<recipes::segments>>(stored(models::segments::model));
}

}  // namespace

std::vector<recipe> segments_recipes() {
    return {{.name = recipes::segments::recipe,
             .summary = "a label for each stretch of time",
             .train = train_segments,
             .load = load_as<segments_model<recipes::segments>>,
             .built_in = built_in_segments,
             .takes_depth = true},
            {.name = recipes::segments_paper::recipe,
             .summary = "three MFCCs and an ID3 tree, as published",
             .train = train_segments_paper,
             .load = load_as<segments_model<recipes::segments_paper>>,
             .takes_depth = true}};
}

}  // namespace cepstra::cli
