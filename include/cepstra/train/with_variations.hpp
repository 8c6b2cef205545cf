#pragma once

#include <cepstra/train/fit.hpp>
#include <cepstra/train/variations.hpp>

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace cepstra::train {

/// Data augmentation: any recipe, learning from varied copies of each recording too.
/// It is scored on the originals.
template <trainable Recipe>
class with_variations : public Recipe {
    using inner = typename Recipe::lesson;

public:
    using lesson = std::vector<inner>;  ///< The recording's, then its copies'.

    with_variations(Recipe plain, const variations& copies)
        : Recipe(std::move(plain)), copies_(copies) {}

    hertz prepare(const corpus_view& recordings) {
        copies_.check();
        return rate_ = Recipe::prepare(recordings);
    }

    [[nodiscard]] lesson study(const example& one, const corpus_view& recordings) const {
        lesson all;
        all.push_back(Recipe::study(one, recordings));
        for (std::size_t k = 0; k < copies_.copies; ++k) {
            const varied_example copy = varied(one, rate_, copies_, k);
            all.push_back(Recipe::study(copy.view(), recordings));
        }
        return all;
    }

    [[nodiscard]] auto learn(std::span<const lesson* const> extracted,
                             const corpus_view& recordings) const {
        std::vector<const inner*> all;
        for (const lesson* const each : extracted) {
            for (const inner& one : *each) {
                all.push_back(&one);
            }
        }
        return Recipe::learn(all, recordings);
    }

    [[nodiscard]] const detail::labelled_rows* rows_in(const lesson& one) const
        requires detail::keeps_rows<Recipe>
    {
        return Recipe::rows_in(one.front());
    }

    template <class Model>
    [[nodiscard]] auto answer(const Model& model, std::span<const lesson* const> extracted) const {
        std::vector<const inner*> originals;
        for (const lesson* const each : extracted) {
            originals.push_back(&each->front());
        }
        return Recipe::answer(model, originals);
    }

    [[nodiscard]] static const auto& truth_in(const lesson& one) {
        return Recipe::truth_in(one.front());
    }

private:
    variations copies_;
    hertz rate_{};
};

}  // namespace cepstra::train
