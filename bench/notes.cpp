// The four classifiers side by side, the CPNN against its size, the bispectrum against its size,
// and what silence removal saves.

#include "ratios.hpp"
#include "support/signals.hpp"

#include <cepstra/features/bispectrum_estimator.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/notes_paper.hpp>
#include <cepstra/train/cpnn.hpp>
#include <cepstra/train/linear_svm.hpp>
#include <cepstra/train/nearest_template.hpp>
#include <cepstra/train/tree.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <ctime>
#include <vector>

namespace {

using namespace cepstra;

/// The size of the paper's task: 19 overlapping labels of 28 rows, with 19 features.
train::dataset clusters(std::uint64_t seed) {
    random_source spread(seed + 100);
    train::dataset data;
    std::vector<float> row(19);
    for (int i = 0; i < 19 * 28; ++i) {
        random_source centre(static_cast<std::uint64_t>(i % 19));
        for (float& x : row) {
            x = static_cast<float>(0.5 * centre.uniform() + 0.15 * spread.normal());
        }
        data.add(row, i % 19);
    }
    return data;
}

template <record Classifier>
std::size_t bytes_of(const Classifier& model) {
    std::size_t bytes = 0;
    Classifier::fields(model, [&bytes](std::string_view /*name*/, const auto& member) {
        if constexpr (requires { member.size_bytes(); }) {
            bytes += member.size_bytes();
        }
    });
    return bytes;
}

/// An iteration is one decision, on a row that was not trained on.
template <class Stage>
void decide(benchmark::State& state, const Stage& stage) {
    const train::dataset unknown = clusters(2);
    section<float, domain::features, Stage> running(stage, layout{}.numbered("x", unknown.width()));
    std::size_t row = 0;
    for ([[maybe_unused]] auto turn : state) {
        running.push(frame<float>(unknown.features[row], {}),
                     [](decision answer) { benchmark::DoNotOptimize(answer); });
        row = row + 1 == unknown.size() ? 0 : row + 1;
    }
    state.counters["model_bytes"] = static_cast<double>(bytes_of(stage));
}

/// A row of the table: the time per decision, the best of three trainings, and the model's size.
template <auto Train>
void one_classifier(benchmark::State& state) {
    static const train::dataset known = clusters(1);
    static const auto trained = Train(known);
    static const double training_ms = [] {
        double best = 1e300;
        for (int turn = 0; turn < 3; ++turn) {
            const std::clock_t start = std::clock();
            auto again = Train(known);
            benchmark::DoNotOptimize(again);
            best = std::min(best, 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
        }
        return best;
    }();
    decide(state, *trained);
    state.counters["training_ms"] = training_ms;
}

auto grow_tree(const train::dataset& data) { return train::tree(data); }
auto keep_templates(const train::dataset& data) { return train::nearest_template(data); }
auto fit_svm(const train::dataset& data) { return train::linear_svm(data); }
auto fit_cpnn(const train::dataset& data) { return train::cpnn(data); }

BENCHMARK(one_classifier<grow_tree>)->Name("classifiers/tree");
BENCHMARK(one_classifier<keep_templates>)->Name("classifiers/nearest_template");
BENCHMARK(one_classifier<fit_svm>)->Name("classifiers/linear_svm");
BENCHMARK(one_classifier<fit_cpnn>)->Name("classifiers/cpnn");

// The argument is the map's side, and N its neurons.
void cpnn_decision(benchmark::State& state) {
    const auto side = static_cast<std::size_t>(state.range(0));
    const auto map = train::cpnn(clusters(1), {.side = side, .epochs = 1});
    decide(state, *map);
    state.SetComplexityN(state.range(0) * state.range(0));
}

void cpnn_training(benchmark::State& state) {
    const train::dataset known = clusters(1);
    const auto side = static_cast<std::size_t>(state.range(0));
    for ([[maybe_unused]] auto turn : state) {
        auto map = train::cpnn(known, {.side = side, .epochs = 10});
        benchmark::DoNotOptimize(map);
    }
    state.SetComplexityN(state.range(0) * state.range(0));
}

BENCHMARK(cpnn_decision)->Name("cpnn/decision")->RangeMultiplier(2)->Range(8, 64)->Complexity();
BENCHMARK(cpnn_training)->Name("cpnn/ten_epochs")->RangeMultiplier(2)->Range(8, 64)->Complexity();

// An item is a segment, and N its length. bench/numpy_bispectrum.py does the same in NumPy.
void whole_bispectrum(benchmark::State& state) {
    constexpr std::size_t segments = 343;  // a second at 44.1 kHz, in segments of 256
    const auto length = static_cast<std::size_t>(state.range(0));
    const std::vector<float> samples = support::noise((segments + 1) * length / 2);
    for ([[maybe_unused]] auto turn : state) {
        bispectrum all = bispectrum_of(samples, {.length = length});
        benchmark::DoNotOptimize(all);
    }
    state.SetItemsProcessed(state.iterations() * std::int64_t{segments});
    state.SetComplexityN(state.range(0));
}

BENCHMARK(whole_bispectrum)->Name("bispectrum")->RangeMultiplier(2)->Range(64, 1024)->Complexity();

/// The paper's features of four seconds, of which the argument is the silent percentage.
void note_features(benchmark::State& state, const auto& stages) {
    std::vector<float> samples = support::noise(176'400, 1, 1e-4);
    const auto sounding = static_cast<std::size_t>(1'764 * (100 - state.range(0)));
    std::ranges::copy(support::sine(sounding, 0.01), samples.begin());
    pipeline features(44'100_Hz, stages);
    table<float> row;
    for ([[maybe_unused]] auto turn : state) {
        features.analyse(samples, row);
        benchmark::DoNotOptimize(row);
    }
}

void silence_kept(benchmark::State& state) {
    note_features(state, recipes::notes_paper_features{}.of_sound());
}
void silence_removed(benchmark::State& state) {
    note_features(state, recipes::notes_paper_features{});
}

BENCHMARK(silence_kept)->Name("silence/kept")->Arg(0)->Arg(50);
BENCHMARK(silence_removed)->Name("silence/removed")->Arg(0)->Arg(50);

const bench::compare notes_ratios{{"silence/removed/0", "silence/kept/0"},
                                  {"silence/removed/50", "silence/kept/50"},
                                  {"bispectrum/1024", "bispectrum/256"},
                                  {"cpnn/decision/64", "cpnn/decision/16"}};

}  // namespace
