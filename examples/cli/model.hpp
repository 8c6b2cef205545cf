#pragma once

#include <cepstra/io/any_recipe.hpp>
#include <cepstra/io/audio_reader.hpp>

#include <optional>
#include <span>
#include <string>

namespace cepstra::cli {

// The library's tables, which recipes/ compiles once.
std::span<const io::named_recipe> all_recipes();
const io::catalogue& all_stages();
io::any_model model_in(const io::model_document& document);

/// A built-in model, or else a model file.
io::any_model open_model(const std::string& name);

struct labelling {
    std::optional<seconds> window{};
    float min_confidence = 0;
};

/// Emits each label as soon as it is known. `audio` is at the model's rate.
void label_audio(const io::any_model& model, io::audio_reader& audio, const io::span_sink& emit,
                 const labelling& options = {});

}  // namespace cepstra::cli
