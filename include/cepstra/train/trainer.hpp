#pragma once

// Between a recipe's features and the trainers that take recordings one by one, or all in a span.

#include <cepstra/train/example.hpp>
#include <cepstra/train/label_set.hpp>

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace cepstra::train::detail {

template <class Features>
std::vector<Features> copies_of(std::span<const Features* const> extracted) {
    std::vector<Features> all;
    all.reserve(extracted.size());
    for (const Features* const one : extracted) {
        all.push_back(*one);
    }
    return all;
}

template <class Item>
std::vector<Item> items_of(std::span<const std::vector<Item>* const> extracted) {
    std::vector<Item> all;
    for (const std::vector<Item>* const one : extracted) {
        all.insert(all.end(), one->begin(), one->end());
    }
    return all;
}

/// For a recipe with a `tree`. Threads may `add` different recordings at once, in any order: the
/// model is the same.
template <class Recipe>
class trainer {
    using tree_options = decltype(Recipe::tree);

public:
    static constexpr const tree_options& default_tree = Recipe::default_tree;

    trainer(Recipe recipe, label_set labels, std::size_t recordings)
        : recipe_(std::move(recipe)), labels_(std::move(labels)), features_(recordings) {}

    [[nodiscard]] std::size_t size() const noexcept { return features_.size(); }
    [[nodiscard]] const label_set& labels() const noexcept { return labels_; }

    /// `samples` are at the rate of the settings.
    void add(std::size_t index, std::span<const float> samples, std::span<const label_span> spans) {
        features_.at(index) = recipe_.study({index, samples, spans, true}, *this);
    }

    [[nodiscard]] auto model(const tree_options& tree = default_tree) const {
        std::vector<const typename Recipe::lesson*> all;
        all.reserve(size());
        for (const auto& one : features_) {
            all.push_back(&one);
        }
        Recipe chosen = recipe_;
        chosen.tree = tree;
        return chosen.learn(all, *this);
    }

private:
    Recipe recipe_;
    label_set labels_;
    std::vector<typename Recipe::lesson> features_;
};

}  // namespace cepstra::train::detail
