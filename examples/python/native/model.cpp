#include "model.hpp"

#include "levelled.hpp"

#include <cepstra/core/resampler.hpp>
#include <cepstra/io/any_recipe.hpp>

#include <filesystem>

namespace cepstra::python {

model::model(const io::any_model& trained) : trained_(std::make_shared<io::any_model>(trained)) {}

model model::from_text(std::string_view content, std::string_view source) {
    return model(model_in(io::model_document(content, source)));
}

model model::open(const std::string& name, bool may_be_built_in) {
    std::string known;
    for (const io::named_recipe& candidate : all_recipes()) {
        if (may_be_built_in && candidate.built_in != nullptr) {
            if (candidate.name == name) {
                return model(candidate.built_in());
            }
            known += text(known.empty() ? "" : ", ", candidate.name);
        }
    }
    if (std::error_code unknown;
        may_be_built_in && !std::filesystem::exists(name, unknown) && !unknown) {
        fail(name, ": is neither a model file nor a built-in model (", known, ")");
    }
    return model(model_in(io::model_document(name)));
}

std::string_view model::recipe() const { return trained_->recipe(); }

std::string_view model::unit() const {
    return spelling_of(per{}).names[static_cast<std::size_t>(trained_->unit())];
}

double model::rate() const { return trained_->rate().value; }

std::vector<std::string_view> model::labels() const {
    return {trained_->labels().begin(), trained_->labels().end()};
}

std::string model::file_text() const { return trained_->file_text(); }

std::string model::header_text(const std::string& name, const std::string& comment) const {
    return trained_->header_text({name, comment});
}

std::vector<label_span> model::classify(std::span<const float> samples, double rate,
                                        std::optional<double> every, float min_confidence,
                                        std::vector<std::string>& warnings) const {
    std::vector<label_span> all;
    io::any_model::labeller labels(
        *trained_, [&all](const label_span& span) { all.push_back(span); },
        every ? std::optional(seconds{*every}) : std::nullopt, {min_confidence});
    std::vector<float> heard = levelled(samples, {rate}, "samples", warnings);
    if (hertz{rate} != trained_->rate()) {
        heard = resampled(heard, {rate}, trained_->rate());
    }
    labels.push(heard);
    labels.flush(to_seconds(samples.size(), {rate}));
    return all;
}

std::vector<std::string_view> built_in_models() {
    std::vector<std::string_view> names;
    for (const io::named_recipe& candidate : all_recipes()) {
        if (candidate.built_in != nullptr) {
            names.push_back(candidate.name);
        }
    }
    return names;
}

bool is_namespace_name(std::string_view name) { return io::is_namespace_name(name); }

void write_file(const std::string& file, std::string_view content) {
    io::write_file(file, content);
}

}  // namespace cepstra::python
