#pragma once

// The recipes and built-in models by name. This compiles all of them, so include it in one file
// only.

#include <cepstra/io/any_recipe.hpp>
#include <cepstra/io/custom_recipe.hpp>
#include <cepstra/models/drums.hpp>
#include <cepstra/models/notes.hpp>
#include <cepstra/models/segments.hpp>
#include <cepstra/models/strikes.hpp>
#include <cepstra/recipes/clips_training.hpp>
#include <cepstra/recipes/drums_paper_training.hpp>
#include <cepstra/recipes/drums_training.hpp>
#include <cepstra/recipes/notes_training.hpp>
#include <cepstra/recipes/segments_paper_training.hpp>
#include <cepstra/recipes/segments_training.hpp>
#include <cepstra/recipes/strikes_training.hpp>

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::io {

namespace detail {

template <class Recipe>
concept has_tree = requires(Recipe settings) { settings.tree.depth; };
template <class Recipe>
concept has_delay = requires(Recipe settings) { settings.settings.delay; };

template <train::trainable Recipe>
any_recipe with_options([[maybe_unused]] const recipe_options& options) {
    Recipe chosen;
    if constexpr (requires { chosen.seed; }) {
        chosen.seed = options.seed;
    }
    if constexpr (has_tree<Recipe>) {
        chosen.tree.depth = options.depth.value_or(chosen.tree.depth);
    }
    if constexpr (has_delay<Recipe>) {
        chosen.settings.delay = options.delay.value_or(chosen.settings.delay);
    }
    if constexpr (std::same_as<Recipe, recipes::drums_recipe>) {
        chosen.settings = options.from_scratch ? recipes::drums_from_scratch : models::drums::model;
    }
    return chosen;
}

template <const auto& Model>
any_model built_in() {
    return any_model(stored(Model));
}

/// The row of a recipe whose `settings` are its model's struct.
template <train::trainable Recipe>
named_recipe row_for(std::string_view summary, any_model (*model)() = nullptr) {
    using type = decltype(Recipe::settings);
    const auto open = [](const model_document& document) { return any_model(document.as<type>()); };
    return {type::recipe, summary,          with_options<Recipe>, open,
            model,        has_tree<Recipe>, has_delay<Recipe>};
}

}  // namespace detail

inline std::span<const named_recipe> named_recipes() {
    using namespace recipes;
    using detail::built_in;
    using detail::row_for;
    static const std::vector<named_recipe> all{
        {.name = "clips",
         .summary = "a label for each file of any sound",
         .make = [](const recipe_options& options) -> any_recipe {
             return clips_recipe({}, static_cast<std::size_t>(options.seed));
         }},
        row_for<segments_recipe>("a label for each stretch of time",
                                 built_in<models::segments::model>),
        row_for<segments_paper_recipe>("three MFCCs and an ID3 tree, as published"),
        row_for<drums_recipe>("every drum hit in a mix", built_in<models::drums::model>),
        row_for<drums_paper_recipe>("descriptors, MFCCs and an SVM at each onset, as published"),
        row_for<strikes_recipe<>>("a label for each attack, a few milliseconds after it",
                                  built_in<models::strikes::model>),
        row_for<strikes_recipe<strikes_paper>>(
            "Bark cepstra and the nearest template, as published"),
        row_for<notes_recipe<>>("a label for each file of one note",
                                built_in<models::notes::model>),
        row_for<notes_recipe<notes_paper>>("MFCCs, the bispectrum and a CPNN, as published"),
        {.name = "custom",
         .summary = "cepstra and a classifier of your own choice",
         .make = [](const recipe_options& options) -> any_recipe { return custom_recipe(options); },
         .takes_depth = true,
         .takes_delay = true}};
    return all;
}

/// The model in any file whose stages are `known`, such as those of `library_catalogue()`.
inline any_model open_model(const model_document& document, const catalogue& known) {
    using listed_model = fitted<any_chain<domain::signal, domain::decision>>;
    if (document.recipe() == listed_model::recipe) {
        return any_model(document.as<listed_model>(&known));
    }
    const auto found = std::ranges::find(named_recipes(), document.recipe(), &named_recipe::name);
    if (found == named_recipes().end() || found->open == nullptr) {
        fail(document.source(), ": recipe is ", document.recipe(),
             ", which this cepstra does not know");
    }
    return found->open(document);
}

}  // namespace cepstra::io
