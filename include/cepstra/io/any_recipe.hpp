#pragma once

#include <cepstra/io/any_model.hpp>
#include <cepstra/io/recipe_options.hpp>
#include <cepstra/train/cross_validate.hpp>
#include <cepstra/train/with_variations.hpp>

#include <functional>
#include <string>
#include <string_view>

namespace cepstra::io {

/// A recipe of any type.
class any_recipe {
public:
    template <train::trainable Recipe>
    any_recipe(const Recipe& settings)
        : fit_([settings](const train::corpus_view& all, const train::variations& copies) {
              return model_text(train::fit(train::with_variations(settings, copies), all));
          }),
          cross_validate_([settings](const train::corpus_view& all, const train::variations& copies,
                                     const train::fold_options& folds) {
              return train::cross_validate(train::with_variations(settings, copies), all, folds);
          }) {}

    train::variations variations{};  ///< Varied copies to learn from as well; none by default.

    /// The content of the model's file.
    [[nodiscard]] std::string fit(const train::corpus_view& recordings) const {
        return fit_(recordings, variations);
    }

    [[nodiscard]] train::evaluation cross_validate(const train::corpus_view& recordings,
                                                   const train::fold_options& folds = {}) const {
        return cross_validate_(recordings, variations, folds);
    }

private:
    std::function<std::string(const train::corpus_view&, const train::variations&)> fit_;
    std::function<train::evaluation(const train::corpus_view&, const train::variations&,
                                    const train::fold_options&)>
        cross_validate_;
};

/// A row of `named_recipes()`.
struct named_recipe {
    std::string_view name;
    std::string_view summary;
    any_recipe (*make)(const recipe_options&) = nullptr;
    any_model (*open)(const model_document&) =
        nullptr;                        ///< If its files have a format of their own.
    any_model (*built_in)() = nullptr;  ///< If there is a model of this name.
    bool takes_depth = false;
    bool takes_delay = false;
};

}  // namespace cepstra::io
