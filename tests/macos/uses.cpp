// lint: format only
// Instantiates a pipeline, and the templates that read and write a model.

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/io/model_header.hpp>
#include <cepstra/models/segments.hpp>

#include <cstddef>

std::size_t count_decisions(const cepstra::io::path& model_file, const cepstra::io::path& clip) {
    using namespace cepstra;
    const auto model = io::load_model<recipes::segments>(model_file);
    io::save_model(model_file, *model);
    models::segments::pipeline detector{model->rate};
    return detector.analyse(io::read_audio(clip, detector.rate())).size();
}
