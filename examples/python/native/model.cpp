#include "model.hpp"

#include "levelled.hpp"

#include <cepstra/core/resampler.hpp>
#include <cepstra/io/detail/checked_labeller.hpp>

namespace cepstra::python {

model::model(const io::any_model& trained) : trained_(std::make_shared<io::any_model>(trained)) {}

model model::from_text(std::string_view content, std::string_view source) {
    return model(tables::model_in(io::model_document(content, source)));
}

model model::open(const std::string& name, bool may_be_built_in) {
    return model(may_be_built_in ? tables::model_named(name)
                                 : tables::model_in(io::model_document(name)));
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
    std::vector<float> audio = levelled(samples, {rate}, "samples", warnings);
    if (hertz{rate} != trained_->rate()) {
        audio = resampled(audio, {rate}, trained_->rate());
    }
    std::vector<label_span> all;
    const auto warn = [&warnings](std::string_view message) { warnings.emplace_back(message); };
    io::detail::checked_labeller labels(
        *trained_, [&all](const label_span& span) { all.push_back(span); },
        {every ? std::optional(seconds{*every}) : std::nullopt, min_confidence},
        {*trained_, "samples", {rate}, warn}, warn);
    labels.push(audio);
    labels.finish(to_seconds(samples.size(), {rate}));
    return all;
}

std::string namespace_for(const std::string& file) { return io::detail::namespace_for(file); }

void write_file(const std::string& file, std::string_view content) {
    io::write_file(file, content);
}

}  // namespace cepstra::python
