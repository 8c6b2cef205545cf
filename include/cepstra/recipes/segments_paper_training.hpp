#pragma once

#include <cepstra/core/stored.hpp>
#include <cepstra/recipes/segments_paper.hpp>
#include <cepstra/recipes/segments_training_data.hpp>
#include <cepstra/train/corpus.hpp>
#include <cepstra/train/detail/extractor.hpp>
#include <cepstra/train/id3.hpp>
#include <cepstra/train/label_set.hpp>
#include <cepstra/train/trainer.hpp>

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace cepstra::recipes {

/// For `train::fit` and `train::cross_validate`.
struct segments_paper_recipe {
    static constexpr train::tree_options default_tree{.depth = 15};

    segments_paper settings{};
    train::tree_options tree = default_tree;

    using lesson = labelled_frames;

    [[nodiscard]] hertz prepare(const train::corpus_view& /*recordings*/) const {
        return settings.rate;
    }

    [[nodiscard]] lesson study(const train::example& one,
                               const train::detail::labelled auto& recordings) const {
        return {train::detail::extractor(settings.rate, settings.features)(one.samples),
                frame_truth(one.samples, settings.rate, settings.features.hop, one.spans,
                            recordings.labels())};
    }

    [[nodiscard]] stored<segments_paper>
    learn(std::span<const lesson* const> extracted,
          const train::detail::labelled auto& recordings) const {
        const auto nodes = train::id3(weighted_frames(train::detail::copies_of(extracted)), tree);
        const auto names = recordings.labels().views();
        segments_paper trained = settings;
        trained.labels = names;
        trained.nodes = nodes;
        return stored(trained);
    }
};

/// Trains `segments_paper` on recordings that are added one by one.
class segments_paper_trainer : public train::detail::trainer<segments_paper_recipe> {
public:
    segments_paper_trainer(train::label_set labels, std::size_t recordings,
                           const segments_paper& settings = {})
        : trainer({settings}, std::move(labels), recordings) {}
};

}  // namespace cepstra::recipes
