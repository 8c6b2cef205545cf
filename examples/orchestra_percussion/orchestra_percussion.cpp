// The experiments of Wang, Ying, Jiang and Liu: how many coefficients, which ones, how deep a
// tree, and whether to smooth. Trains on DATA/segments/train.csv and scores on test.csv.

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/chart.hpp>
#include <cepstra/io/list.hpp>
#include <cepstra/io/output_file.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/segments_paper.hpp>
#include <cepstra/recipes/segments_training_data.hpp>
#include <cepstra/train/id3.hpp>

#include <algorithm>
#include <array>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace {

using namespace cepstra;
using recordings = std::vector<recipes::labelled_frames>;

constexpr recipes::segments_paper paper{};
constexpr std::array<double, 9> depths{1, 3, 5, 7, 9, 12, 15, 20, 25};
constexpr std::size_t at_15_levels = 6;

/// Has the pipeline stamp each frame with its energy, which the smoother will want.
struct with_energy : compress::none {
    static constexpr bool uses_energy = true;
};

/// c0 to c13 of every `step`th recording.
recordings read_frames(const io::path& list, std::size_t step) {
    const train::label_set labels({"orchestra", "percussion"});
    const recipes::segments_paper_features features{.first_coefficient = 0, .coefficients = 14};
    pipeline mfcc(paper.rate, features, with_energy{});
    const std::vector<io::recording> entries = io::read_list(list);
    recordings all;
    for (std::size_t i = 0; i < entries.size(); i += step) {
        const std::vector<float> samples = io::read_audio(entries[i].audio, paper.rate);
        const std::array whole{
            label_span{{}, to_seconds(samples.size(), paper.rate), entries[i].label}};
        all.push_back({mfcc.analyse(samples),
                       recipes::frame_truth(samples, paper.rate, features.hop, whole, labels)});
    }
    return all;
}

struct choice {
    std::size_t first;
    std::size_t count;

    [[nodiscard]] std::string name() const { return text("c", first, " to c", first + count - 1); }

    [[nodiscard]] recordings of(recordings all) const {
        for (recipes::labelled_frames& one : all) {
            table<float> kept;
            for (std::size_t t = 0; t < one.features.rows(); ++t) {
                kept.push_back(one.features[t].subspan(first, count), one.features.when(t));
            }
            one.features = kept;
        }
        return all;
    }
};

/// ID3 is greedy, so the top of a deep tree is the tree that a lower limit would give.
std::vector<classify::tree_node> top_of(std::vector<classify::tree_node> nodes, double depth) {
    std::vector<double> levels(nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (nodes[i].feature != classify::tree_node::leaf) {
            levels[static_cast<std::size_t>(nodes[i].below)] = levels[i] + 1;
            levels[static_cast<std::size_t>(nodes[i].above)] = levels[i] + 1;
            nodes[i].feature = levels[i] < depth ? nodes[i].feature : classify::tree_node::leaf;
        }
    }
    return nodes;
}

/// The score at each of `depths`.
struct curves {
    std::string name;
    std::vector<double> raw{};
    std::vector<double> smoothed{};

    void add(const classify::tree& tree, const recordings& test) {
        train::confusion before(2);
        train::confusion after(2);
        for (const auto& [features, truth] : test) {
            smooth::hold::kernel<float> smoother(paper.smoother, {});
            std::vector<decision> answers;
            std::vector<decision> held;
            for (std::size_t t = 0; t < features.rows(); ++t) {
                answers.push_back(tree.classify(features[t]));
                answers.back().when = features.when(t);
                smoother.push(answers.back(), [&](const decision& one) { held.push_back(one); });
            }
            before.add(recipes::score_frames(truth, answers, 2));
            after.add(recipes::score_frames(truth, held, 2));
        }
        raw.push_back(before.balanced_accuracy());
        smoothed.push_back(after.balanced_accuracy());
    }
};

void print_row(const std::string& name, std::span<const double> values, int decimals) {
    std::printf("%-22s", name.c_str());
    for (const double value : values) {
        std::printf("%7.*f", decimals, value);
    }
    std::puts("");
}

struct experiments {
    recordings training;
    recordings test;
    io::path folder;

    /// Prints a table, and draws it.
    std::vector<curves> run(const char* title, const char* file,
                            std::initializer_list<choice> choices) const {
        io::chart chart(text(title, " (dashed: smoothed)"), {"Tree depth", 0, 25},
                        {"Share of time labelled rightly", 0.5, 1});
        std::printf("%s\n", title);
        print_row("depth", depths, 0);
        std::vector<curves> all;
        for (const choice& some : choices) {
            const auto nodes =
                train::id3(recipes::weighted_frames(some.of(training)), {.depth = 25});
            const recordings unseen = some.of(test);
            curves scores{some.name()};
            for (const double depth : depths) {
                scores.add({top_of(nodes, depth)}, unseen);
            }
            print_row(scores.name, scores.raw, 3);
            print_row("  smoothed", scores.smoothed, 3);
            chart.line(depths, scores.raw, {scores.name, all.size()});
            chart.line(depths, scores.smoothed, {.colour = all.size(), .dashed = true});
            all.push_back(scores);
        }
        std::puts("");
        chart.line(std::array{0.0, 25.0}, std::array{0.97, 0.97}, {"the paper", 6});
        io::write_file(folder / file, chart.svg());
        return all;
    }
};

void report(const experiments& lab) {
    const auto counts = lab.run("How many coefficients", "segments-count.svg",
                                {{1, 3}, {1, 6}, {1, 9}, {1, 13}, {0, 13}});
    const auto triples = lab.run("Which three coefficients", "segments-choice.svg",
                                 {{0, 3}, {2, 3}, {5, 3}, {8, 3}, {11, 3}});
    const double raw = triples.back().raw[at_15_levels];
    const double smoothed = triples.back().smoothed[at_15_levels];
    const double low = counts[0].raw[at_15_levels];
    const char* const row = "%-38s %-14s %+.3f\n";
    std::printf("%-38s %-14s %s\n", "At 15 levels", "paper", "here");
    std::printf("%-38s %-14s %6.3f\n", "c11 to c13, smoothed", "over 0.97", smoothed);
    std::printf(row, "gain from smoothing", "about +0.10", smoothed - raw);
    std::printf(row, "c11 to c13 against c1 to c3", "better", raw - low);
    std::printf(row, "c1 to c13 against c1 to c3", "better", counts[3].raw[at_15_levels] - low);
}

}  // namespace

int main(int argc, char** argv) {
    const bool is_short = argc == 4 && std::string_view(argv[3]) == "--short";
    if (argc != 3 && !is_short) {
        std::fputs("usage: orchestra_percussion DATA OUTPUT_FOLDER [--short]\n", stderr);
        return 2;
    }
    try {
        const io::path lists = io::path(argv[1]) / "segments";
        const std::size_t step = is_short ? 8 : 1;
        std::filesystem::create_directories(argv[2]);
        report({read_frames(lists / "train.csv", step), read_frames(lists / "test.csv", step),
                argv[2]});
    } catch (const std::exception& problem) {
        std::fprintf(stderr, "orchestra_percussion: %s\n", problem.what());
        return 1;
    }
    return 0;
}
