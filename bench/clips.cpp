// A model of clips on a live stream. clips.py has the figures that need recordings.

#include "blocks.hpp"
#include "support/signals.hpp"

#include <cepstra/pipeline/every.hpp>
#include <cepstra/recipes/clips_training.hpp>

#include <benchmark/benchmark.h>

#include <vector>

namespace {

using namespace cepstra;

/// Ten labels at 44.1 kHz. What the weights are plays no part in the time.
auto ten_labels() {
    std::vector<train::recording> all;
    for (std::size_t i = 0; i < 20; ++i) {
        all.push_back({support::noise(4410, i), 44'100_Hz, text(i % 10)});
    }
    return train::fit(recipes::clips_recipe{}, all);
}

/// The argument is the host's rate.
void clips_worst_block(benchmark::State& state) {
    const hertz rate{static_cast<double>(state.range(0))};
    const auto model = ten_labels();
    pipeline live{rate, every{1_s, *model}};
    bench::time_blocks(state, live, support::noise(to_samples(3_s, rate)));
}
BENCHMARK(clips_worst_block)
    ->Arg(44'100)
    ->Arg(48'000)
    ->Arg(96'000)
    ->UseManualTime()
    ->Iterations(30);

}  // namespace
