// Usage: host_rates DATA. Scores the built-in models on DATA's test lists as a host would play
// them: soxr copies each recording to the host's rate, and the pipeline takes it from there.

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/list.hpp>
#include <cepstra/models/notes.hpp>
#include <cepstra/models/segments.hpp>
#include <cepstra/models/strikes.hpp>
#include <cepstra/recipes/segments_training_data.hpp>

#include <array>
#include <cstdio>
#include <string>
#include <vector>

namespace {

using namespace cepstra;

constexpr std::array<hertz, 9> rates{
    {{8'000}, {16'000}, {22'050}, {32'000}, {44'100}, {48'000}, {88'200}, {96'000}, {192'000}}};

template <class Pipeline>
std::vector<decision> played(Pipeline& model, const io::path& file) {
    std::vector<decision> answers;
    const auto keep = [&answers](const decision& answer) { answers.push_back(answer); };
    model.push(io::read_audio(file, model.rate()), keep);
    model.flush(keep);
    return answers;
}

/// The share of the recordings whose first decision is their label.
template <class Pipeline>
void score_clips(const io::path& list) {
    const std::vector<io::recording> clips = io::read_list(list);
    for (const hertz rate : rates) {
        Pipeline model(rate);
        double right = 0;
        for (const io::recording& clip : clips) {
            const std::vector<decision> answers = played(model, clip.audio);
            right += !answers.empty() && model.label_of(answers[0]) == clip.label ? 1 : 0;
        }
        std::printf("\t%.3f", right / static_cast<double>(clips.size()));
    }
}

void score_segments(const io::path& list) {
    const auto& model = models::segments::model;
    const train::label_set labels({model.labels.begin(), model.labels.end()});
    std::vector<train::confusion> totals(rates.size(), train::confusion(model.labels.size()));
    for (const io::recording& one : io::read_list(list)) {
        const std::vector<float> own = io::read_audio(one.audio, model.rate);
        const std::array whole{label_span{{}, to_seconds(own.size(), model.rate), one.label}};
        const std::vector<int> truth =
            recipes::frame_truth(own, model.rate, model.features.hop, whole, labels);
        for (std::size_t i = 0; i < rates.size(); ++i) {
            models::segments::pipeline detector(rates[i]);
            totals[i].add(
                recipes::score_frames(truth, played(detector, one.audio), model.labels.size()));
        }
    }
    for (const train::confusion& total : totals) {
        std::printf("\t%.3f", total.balanced_accuracy());
    }
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 2) {
        std::fputs("Usage: host_rates DATA\n", stderr);
        return 2;
    }
    const io::path data = argv[1];
    std::printf("Hz");
    for (const hertz rate : rates) {
        std::printf("\t%.0f", rate.value);
    }
    std::printf("\nsegments");
    score_segments(data / "segments/test.csv");
    std::printf("\nstrikes");
    score_clips<models::strikes::pipeline>(data / "strikes/test.csv");
    std::printf("\nnotes");
    score_clips<models::notes::pipeline>(data / "notes/test.csv");
    std::printf("\n");
    return 0;
}
