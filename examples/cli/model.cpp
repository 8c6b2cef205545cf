#include "model.hpp"

#include "console.hpp"
#include "range_check.hpp"

#include <filesystem>

namespace cepstra::cli {

io::any_model open_model(const std::string& name) {
    std::string built_in;
    for (const io::named_recipe& candidate : all_recipes()) {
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
    return model_in(io::model_document(name));
}

void label_audio(const io::any_model& model, io::audio_reader& audio, const io::span_sink& emit,
                 const labelling& options) {
    if (model.unit() == per::attack) {
        audio.shorten_delay();  // for files too, so that they are labelled as a pipe would be
    }
    bool answered = false;
    const auto pass_on = [&](const label_span& span) {
        answered = true;
        emit(span);
    };
    io::any_model::labeller labels(model, pass_on, options.window, {options.min_confidence});
    range_check range(model, audio.name(), audio.file_rate());
    for (auto block = audio.read(); !block.empty(); block = audio.read()) {
        labels.push(block);
        range.push(block);
    }
    labels.flush(audio.elapsed());
    range.finish();
    if (!answered && model.unit() == per::clip && options.min_confidence == 0) {
        warn(text(audio.name(), ": is silent or too short, so it has no label"));
    }
}

}  // namespace cepstra::cli
