// Usage: exported_headers HEADER AUDIO [WINDOW]. Labels the audio with a header that a release
// exported, named as in "models/drums", and prints what `cepstra classify --format csv` would.
// It runs in tests/fixtures. It ends in .cxx because only `./run release` builds it.

#include "models/drums-paper.hpp"
#include "models/drums.hpp"
#include "models/notes-paper.hpp"
#include "models/notes.hpp"
#include "models/segments-paper.hpp"
#include "models/segments.hpp"
#include "models/strikes-paper.hpp"
#include "models/strikes.hpp"
#include "release-1.1/clips.hpp"
#include "release-1.1/custom-attack-nearest.hpp"
#include "release-1.1/custom-clip-cpnn.hpp"
#include "release-1.1/custom-clip-svm.hpp"
#include "release-1.1/custom-frame-lda.hpp"
#include "release-1.1/custom-frame-tree.hpp"
#include "release-1.1/drums-paper.hpp"
#include "release-1.1/drums.hpp"
#include "release-1.1/notes-paper.hpp"
#include "release-1.1/notes.hpp"
#include "release-1.1/segments-paper.hpp"
#include "release-1.1/segments.hpp"
#include "release-1.1/strikes-paper.hpp"
#include "release-1.1/strikes.hpp"

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/pipeline/stretches.hpp>

#include <cstdio>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

using namespace cepstra;

namespace {

struct request {
    std::string header;
    std::string audio;
    seconds window{};  ///< For a model of clips. Zero is the whole recording.
};

void print(const stretch& run, std::span<const std::string> labels) {
    if (run.label != decision::none) {
        std::printf("%f,%f,%s,%f\n", run.start.value, run.end.value,
                    labels[static_cast<std::size_t>(run.label)].c_str(), double{run.confidence});
    }
}

template <class Pipeline>
void label_clips(Pipeline& model, std::span<const float> samples, seconds window) {
    const std::size_t length = window.value > 0 ? to_samples(window, model.rate()) : samples.size();
    for (std::size_t start = 0; start + length <= samples.size(); start += length) {
        for (const decision& answer : model.analyse(samples.subspan(start, length))) {
            print({to_seconds(start, model.rate()), to_seconds(start + length, model.rate()),
                   answer.label, answer.confidence},
                  model.columns());
        }
    }
}

template <class Pipeline>
void label_stream(Pipeline& model, std::span<const float> samples, per unit) {
    stretches joiner;
    const auto emit = [&](const stretch& run) { print(run, model.columns()); };
    const auto take = [&](decision answer) {
        if (unit == per::frame) {
            answer.when.time.value += to_seconds(model.output().centre, model.rate()).value;
            joiner.push(answer, emit);
        } else {
            emit({answer.when.time, answer.when.time, answer.label, answer.confidence});
        }
    };
    model.push(samples, take);
    model.flush(take);
    joiner.flush(to_seconds(samples.size(), model.rate()), emit);
}

template <const auto& Model>
void label_if(std::string_view header, const request& wanted) {
    if (header != wanted.header) {
        return;
    }
    // The file of a recipe that has a struct opens as that struct.
    if constexpr (!requires { Model.steps; }) {
        const auto file =
            io::load_model<std::remove_cvref_t<decltype(Model)>>(wanted.header + ".json");
        if (io::model_text(*file) != io::model_text(Model)) {
            fail(header, ".json does not open as the model in its exported header");
        }
    }
    const std::vector<float> samples =
        io::audio_reader(wanted.audio, {.rate = Model.rate, .remove_offset = true}).read_all();
    pipeline<compiled<Model>> model{Model.rate};
    if constexpr (Model.unit == per::clip) {
        label_clips(model, samples, wanted.window);
    } else {
        label_stream(model, samples, Model.unit);
    }
}

}  // namespace

int main(int argc, char** argv) {
    if (argc < 3) {
        std::fputs("Usage: exported_headers HEADER AUDIO [WINDOW]\n", stderr);
        return 2;
    }
    const request wanted{argv[1], argv[2], {argc > 3 ? std::stod(argv[3]) : 0}};
    std::puts("start,end,label,confidence");
    label_if<fixtures::drums::model>("models/drums", wanted);
    label_if<fixtures::drums_paper::model>("models/drums-paper", wanted);
    label_if<fixtures::notes::model>("models/notes", wanted);
    label_if<fixtures::notes_paper::model>("models/notes-paper", wanted);
    label_if<fixtures::segments::model>("models/segments", wanted);
    label_if<fixtures::segments_paper::model>("models/segments-paper", wanted);
    label_if<fixtures::strikes::model>("models/strikes", wanted);
    label_if<fixtures::strikes_paper::model>("models/strikes-paper", wanted);
    label_if<release_1_1::clips::model>("release-1.1/clips", wanted);
    label_if<release_1_1::custom_attack_nearest::model>("release-1.1/custom-attack-nearest",
                                                        wanted);
    label_if<release_1_1::custom_clip_cpnn::model>("release-1.1/custom-clip-cpnn", wanted);
    label_if<release_1_1::custom_clip_svm::model>("release-1.1/custom-clip-svm", wanted);
    label_if<release_1_1::custom_frame_lda::model>("release-1.1/custom-frame-lda", wanted);
    label_if<release_1_1::custom_frame_tree::model>("release-1.1/custom-frame-tree", wanted);
    label_if<release_1_1::drums_paper::model>("release-1.1/drums-paper", wanted);
    label_if<release_1_1::drums::model>("release-1.1/drums", wanted);
    label_if<release_1_1::notes_paper::model>("release-1.1/notes-paper", wanted);
    label_if<release_1_1::notes::model>("release-1.1/notes", wanted);
    label_if<release_1_1::segments_paper::model>("release-1.1/segments-paper", wanted);
    label_if<release_1_1::segments::model>("release-1.1/segments", wanted);
    label_if<release_1_1::strikes_paper::model>("release-1.1/strikes-paper", wanted);
    label_if<release_1_1::strikes::model>("release-1.1/strikes", wanted);
    return 0;
}
