// A model of clips on a live stream. clips.py has the figures that need recordings.

#include "support/signals.hpp"

#include <cepstra/pipeline/every.hpp>
#include <cepstra/recipes/clips_training.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <numeric>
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

/// The argument is the host's rate. Each block's time is its best over all passes, which leaves out
/// what the system interrupts.
void clips_worst_block(benchmark::State& state) {
    constexpr std::size_t block = 64;
    const hertz rate{static_cast<double>(state.range(0))};
    const std::vector<float> sound = support::noise(to_samples(3_s, rate));
    const auto model = ten_labels();
    pipeline live{rate, every{1_s, *model}};
    std::vector<double> best(sound.size() / block, 1);
    for ([[maybe_unused]] auto pass : state) {
        live.reset();
        for (std::size_t i = 0; i < best.size(); ++i) {
            const auto start = std::chrono::steady_clock::now();
            live.push(std::span(sound).subspan(i * block, block),
                      [](decision answer) { benchmark::DoNotOptimize(answer); });
            const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
            best[i] = std::min(best[i], took.count());
        }
        state.SetIterationTime(std::ranges::max(best));
    }
    const double worst = std::ranges::max(best);
    state.counters["worst_us"] = 1e6 * worst;
    state.counters["percent_of_budget"] = 100 * worst / to_seconds(block, rate).value;
    state.counters["mean_percent"] = 100 * std::reduce(best.begin(), best.end()) / 3;
}
BENCHMARK(clips_worst_block)
    ->Arg(44'100)
    ->Arg(48'000)
    ->Arg(96'000)
    ->UseManualTime()
    ->Iterations(30);

}  // namespace
