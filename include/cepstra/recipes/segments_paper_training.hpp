#pragma once

#include <cepstra/core/stored.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/segments_paper.hpp>
#include <cepstra/recipes/segments_training_data.hpp>
#include <cepstra/train/id3.hpp>
#include <cepstra/train/label_set.hpp>

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace cepstra::recipes {

/// Trains `segments_paper` on a number of recordings. Threads may `add` different ones at once.
class segments_paper_trainer {
public:
    static constexpr train::tree_options default_tree{.depth = 15};

    segments_paper_trainer(train::label_set labels, std::size_t recordings,
                           const segments_paper& settings = {})
        : settings_(settings), labels_(std::move(labels)), recordings_(recordings) {}

    /// `samples` are at the rate of the settings.
    void add(std::size_t index, std::span<const float> samples, std::span<const label_span> spans) {
        recordings_.at(index) = {
            pipeline(settings_.rate, settings_.features).analyse(samples),
            frame_truth(samples, settings_.rate, settings_.features.hop, spans, labels_)};
    }

    [[nodiscard]] stored<segments_paper>
    model(const train::tree_options& tree = default_tree) const {
        const auto nodes = train::id3(weighted_frames(recordings_), tree);
        const auto names = labels_.views();
        segments_paper trained = settings_;
        trained.labels = names;
        trained.nodes = nodes;
        return stored(trained);
    }

private:
    segments_paper settings_;
    train::label_set labels_;
    std::vector<labelled_frames> recordings_;
};

}  // namespace cepstra::recipes
