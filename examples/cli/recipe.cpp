#include "recipe.hpp"

#include "console.hpp"

#include <cepstra/io/model_file.hpp>

#include <algorithm>

namespace cepstra::cli {

evaluation::evaluation(std::span<const std::string_view> known, const train::label_set& listed)
    : labels(known.begin(), known.end()) {
    for (const std::string& label : listed.names()) {
        if (std::ranges::find(known, label) == known.end()) {
            warn(text("the model does not know the label ", label));
            labels.push_back(label);
        }
    }
    confusion = train::confusion(labels.size());
}

int evaluation::index_of(std::string_view label) const {
    const auto found = std::ranges::find(labels, label);
    return found == labels.end() ? decision::none : static_cast<int>(found - labels.begin());
}

std::vector<recipe> all_recipes() {
    std::vector<recipe> all;
    for (const auto family : {
             segments_recipes,
             drums_recipes,
             strikes_recipes,
             notes_recipes,
         }) {
        std::ranges::copy(family(), std::back_inserter(all));
    }
    return all;
}

recipe recipe_named(std::string_view name) {
    std::string known;
    for (const recipe& candidate : all_recipes()) {
        if (candidate.name == name) {
            return candidate;
        }
        known += text(known.empty() ? "" : ", ", candidate.name);
    }
    throw usage_error(text("there is no recipe ", name, "; choose from ", known));
}

model_pointer open_model(const std::string& name) {
    const std::vector<recipe> recipes = all_recipes();
    std::string built_in;
    for (const recipe& candidate : recipes) {
        if (candidate.built_in != nullptr) {
            if (candidate.name == name) {
                return candidate.built_in();
            }
            built_in += text(built_in.empty() ? "" : ", ", candidate.name);
        }
    }
    if (std::error_code unknown; !std::filesystem::exists(name, unknown) && !unknown) {
        fail(name, ": is neither a model file nor a built-in model (", built_in, ")");
    }
    const io::model_document document(name);
    const auto found = std::ranges::find(recipes, document.recipe(), &recipe::name);
    if (found == recipes.end()) {
        fail(name, ": recipe is ", document.recipe(), ", which this cepstra does not know");
    }
    return found->load(document);
}

}  // namespace cepstra::cli
