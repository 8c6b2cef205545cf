#pragma once

#include <cepstra/recipes/clips.hpp>
#include <cepstra/train/fit.hpp>
#include <cepstra/train/ridge.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace cepstra::recipes {

/// Learns a label for each clip, of any kind of sound. For `train::fit` and
/// `train::cross_validate`.
class clips_recipe : public train::recipe<clips_features, train::ridge_options> {
public:
    /// If the learner names no blocks, each branch of the features is one.
    explicit clips_recipe(const clips_features& stages = {}, const train::ridge_options& ridge = {})
        : recipe(stages, ridge) {}

    hertz prepare(const train::corpus_view& recordings) {
        rate = rate.value == 0 ? (std::min)(recordings.usual_rate(), 48'000_Hz) : rate;
        recipe::prepare(recordings);
        if (steps.first.blocks.empty()) {
            const layout levels =
                cepstra::detail::output_layout(features.levels(rate), {.rate = rate});
            const auto summary = features.summary();
            cepstra::detail::with_each(summary.branches, [&](const auto&... each) {
                std::size_t i = 0;
                steps.first.blocks = {
                    {cepstra::detail::output_layout(each, levels).width(), weights[i++]}...};
            });
        }
        return rate;
    }

private:
    static constexpr std::array<double, 8> weights{2, 2, 1, 2, 2, 4, 4, 4};
};

}  // namespace cepstra::recipes
