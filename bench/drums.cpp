// The SVM against its number of rows, and the two halves of the drum paper's energy.

#include "ratios.hpp"
#include "support/drum_loop.hpp"
#include "svm_rows.hpp"

#include <cepstra/recipes/drums_paper_extraction.hpp>
#include <cepstra/train/cost_search.hpp>

#include <benchmark/benchmark.h>

#include <cstddef>

using namespace cepstra;

namespace {

void linear_svm(benchmark::State& state) {
    const train::dataset data = bench::svm_rows(static_cast<std::size_t>(state.range(0)));
    stored<classify::linear_svm> svm;
    for (auto _ : state) {
        svm = train::linear_svm(data, {.cost = bench::svm_cost});
    }
    const double bias = svm->biases[0];
    double objective = (simd::sum_of_squares(svm->weights) + bias * bias) / 2;
    for (std::size_t row = 0; row < data.size(); ++row) {
        const double margin = svm->margin(data.features[row]);
        objective += bench::svm_cost * std::max(0.0, 1 - (2 * data.labels[row] - 1) * margin);
    }
    state.counters["objective"] = objective;
    state.SetComplexityN(state.range(0));
}

BENCHMARK(linear_svm)
    ->RangeMultiplier(2)
    ->Range(512, 16'384)
    ->Complexity()
    ->Unit(benchmark::kMillisecond);

/// As many onsets as the training list has.
const recipes::marked_onsets& drum_onsets() {
    static const recipes::drum_recording recording = [] {
        support::drum_loop loop(553, 1);
        return recipes::drum_recording{std::move(loop.samples), std::move(loop.hits)};
    }();
    static const recipes::marked_onsets onsets({&recording, 1}, 44'100_Hz);
    return onsets;
}

/// Every feature from the samples on, as the paper did at each step.
void drum_extraction(benchmark::State& state) {
    const recipes::marked_onsets& onsets = drum_onsets();
    for (auto _ : state) {
        benchmark::DoNotOptimize(recipes::drum_extractor(onsets, 100_ms).features({}));
    }
}

/// A step that changes the mel bands. It cycles through more settings than the cache holds.
void drum_extraction_step(benchmark::State& state) {
    recipes::drum_extractor extractor(drum_onsets(), 100_ms);
    std::size_t step = 0;
    for (auto _ : state) {
        benchmark::DoNotOptimize(extractor.features({.band_count = 40 - step++ % 20}));
    }
}

/// On rows whose classes overlap, as real drums' do.
void drum_cross_validation(benchmark::State& state) {
    const train::dataset data = bench::svm_rows(553);
    const auto folds = train::stratified_folds(data.labels);
    for (auto _ : state) {
        benchmark::DoNotOptimize(train::search_cost(data, folds));
    }
}

BENCHMARK(drum_extraction)->Unit(benchmark::kMillisecond);
BENCHMARK(drum_extraction_step)->Unit(benchmark::kMillisecond);
BENCHMARK(drum_cross_validation)->Unit(benchmark::kMillisecond);

const bench::compare energy_halves{{"drum_extraction", "drum_cross_validation"},
                                   {"drum_extraction_step", "drum_cross_validation"},
                                   {"linear_svm/16384", "linear_svm/2048"}};

}  // namespace
