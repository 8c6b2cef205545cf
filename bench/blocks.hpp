#pragma once

// Sounds for a live stream, and the time that each of its blocks takes.

#include "support/signals.hpp"

#include <cepstra/core/frame.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

namespace bench {

/// Five bursts of noise a second at 48 kHz. Their time constant is `decay` samples.
inline std::vector<float> hits(std::size_t length, float decay) {
    std::vector<float> sound = support::noise(length);
    for (std::size_t n = 0; n < length; ++n) {
        sound[n] *= std::exp(-static_cast<float>(n % 9'973) / decay);
    }
    return sound;
}

/// Each block's time is its best over all passes, which leaves out what the system interrupts. The
/// time reported is that of the slowest block, the one that holds a decision or an onset.
void time_blocks(benchmark::State& state, auto& live, std::span<const float> sound) {
    constexpr std::size_t block = 64;
    std::vector<double> best(sound.size() / block, 1);
    double decisions = 0;
    for ([[maybe_unused]] auto pass : state) {
        live.reset();
        decisions = 0;
        for (std::size_t i = 0; i < best.size(); ++i) {
            const auto start = std::chrono::steady_clock::now();
            live.push(sound.subspan(i * block, block), [&](cepstra::decision answer) {
                benchmark::DoNotOptimize(answer);
                ++decisions;
            });
            const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
            best[i] = std::min(best[i], took.count());
        }
        state.SetIterationTime(std::ranges::max(best));
    }
    std::ranges::sort(best);
    const double budget = to_seconds(block, live.rate()).value;
    const double mean = std::reduce(best.begin(), best.end()) / static_cast<double>(best.size());
    state.SetItemsProcessed(state.iterations());
    state.counters["decisions"] = decisions;
    state.counters["median_us"] = 1e6 * best[best.size() / 2];
    state.counters["worst_us"] = 1e6 * best.back();
    state.counters["budget_us"] = 1e6 * budget;
    state.counters["percent_of_budget"] = 100 * best.back() / budget;
    state.counters["mean_percent"] = 100 * mean / budget;
}

}  // namespace bench
