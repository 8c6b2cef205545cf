#include "support/signals.hpp"

#include <cepstra/io/library_catalogue.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/drums.hpp>
#include <cepstra/recipes/drums_paper.hpp>
#include <cepstra/recipes/notes.hpp>
#include <cepstra/recipes/notes_paper.hpp>
#include <cepstra/recipes/segments.hpp>
#include <cepstra/recipes/segments_paper.hpp>
#include <cepstra/recipes/strikes.hpp>
#include <cepstra/recipes/strikes_paper.hpp>

#include <cstdlib>
#include <string_view>
#include <vector>

namespace {

using namespace cepstra;

/// A model that was accepted builds a pipeline, and that answers with its own labels.
template <recipe_model Model>
void exercise(const Model& model) noexcept {
    static const std::vector<float> burst = support::noise(3'000);
    pipeline<Model> detector(model.rate, model);
    const auto check = [&](const decision& answer) {
        if (answer.label < decision::none || answer.label >= std::ssize(detector.columns())) {
            std::abort();
        }
    };
    detector.push(burst, check);
    detector.flush(check);
}

template <recipe_model... Models>
void open_among(const io::model_document& document) {
    ((document.recipe() == Models::recipe ? exercise(*document.as<Models>(&io::library_catalogue()))
                                          : void()),
     ...);
}

}  // namespace

void fuzz(std::string_view bytes) {
    using namespace cepstra::recipes;
    open_among<segments, segments_paper, strikes, strikes_paper, drums, drums_paper, notes,
               notes_paper, fitted<io::any_chain<domain::signal, domain::decision>>>(
        io::model_document(bytes, "model"));
}
