// Usage: stored_models RECIPE FOLDER. Labels FOLDER/clip.wav with the header that release 1.0
// exported for the recipe, after checking that 1.0's model file opens as the same model.
// It ends in .cxx because the linter cannot see the headers, which come from the history.

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/label_track.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/pipeline/stretches.hpp>

#include <drums-paper.hpp>
#include <drums.hpp>
#include <notes-paper.hpp>
#include <notes.hpp>
#include <segments-paper.hpp>
#include <segments.hpp>
#include <strikes-paper.hpp>
#include <strikes.hpp>

#include <iostream>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

using namespace cepstra;

namespace {

/// As `cepstra classify` does: stretches, or a label for the whole clip, or one for each attack.
void print(std::string_view recipe, const std::vector<decision>& answers,
           const std::vector<std::string>& labels, seconds length) {
    const auto line = [&](const stretch& run) {
        std::cout << io::label_line(
            {run.start, run.end, labels.at(static_cast<std::size_t>(run.label))});
    };
    stretches joiner;
    for (const decision& answer : answers) {
        if (recipe.starts_with("segments")) {
            joiner.push(answer, line);
        } else if (answer.label != decision::none && recipe.starts_with("notes")) {
            line({{}, length, answer.label});
        } else if (answer.label != decision::none) {
            line({answer.when.time, answer.when.time, answer.label});
        }
    }
    joiner.flush(length, line);
}

template <const auto& Model>
void label_if(std::string_view recipe, std::string_view folder) {
    if (recipe != Model.recipe) {
        return;
    }
    const std::string file = text(folder, "/", recipe, ".json");
    const auto opened = io::load_model<std::remove_cvref_t<decltype(Model)>>(file);
    if (io::model_text(*opened) != io::model_text(Model)) {
        fail(file, " does not open as the model in its exported header");
    }
    const std::vector<float> samples =
        io::audio_reader(text(folder, "/clip.wav"), {.rate = Model.rate}).read_all();
    pipeline<compiled<Model>> detector{Model.rate};
    std::vector<decision> answers;
    const auto keep = [&](const decision& answer) { answers.push_back(answer); };
    detector.push(samples, keep);
    detector.flush(keep);
    print(recipe, answers, {detector.columns().begin(), detector.columns().end()},
          to_seconds(samples.size(), Model.rate));
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 3) {
        std::cerr << "Usage: stored_models RECIPE FOLDER\n";
        return 2;
    }
    label_if<fixtures::drums::model>(argv[1], argv[2]);
    label_if<fixtures::drums_paper::model>(argv[1], argv[2]);
    label_if<fixtures::notes::model>(argv[1], argv[2]);
    label_if<fixtures::notes_paper::model>(argv[1], argv[2]);
    label_if<fixtures::segments::model>(argv[1], argv[2]);
    label_if<fixtures::segments_paper::model>(argv[1], argv[2]);
    label_if<fixtures::strikes::model>(argv[1], argv[2]);
    label_if<fixtures::strikes_paper::model>(argv[1], argv[2]);
    return 0;
}
