// The strikes recipe's time for a block, and the nearest template against its size.

#include "ratios.hpp"
#include "support/signals.hpp"

#include <cepstra/models/strikes.hpp>

#include <benchmark/benchmark.h>

#include <chrono>

namespace {

using namespace cepstra;

/// Each block's time is its best over all passes, which leaves out what the system interrupts. The
/// time reported is that of the slowest block, the one that holds a decision or an onset.
void strikes_worst_block(benchmark::State& state) {
    constexpr std::size_t block = 64;
    constexpr hertz rate = models::strikes::model.rate;
    std::vector<float> hits = support::noise(48'000);
    for (std::size_t n = 0; n < hits.size(); ++n) {
        hits[n] *= std::exp(-static_cast<float>(n % 9'973) / 800);
    }
    models::strikes::pipeline kit(rate);
    std::vector<double> best(hits.size() / block, 1);
    double decisions = 0;
    for ([[maybe_unused]] auto pass : state) {
        kit.reset();
        decisions = 0;
        for (std::size_t i = 0; i < best.size(); ++i) {
            const auto start = std::chrono::steady_clock::now();
            kit.push(std::span(hits).subspan(i * block, block), [&](decision answer) {
                benchmark::DoNotOptimize(answer);
                ++decisions;
            });
            const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
            best[i] = std::min(best[i], took.count());
        }
        state.SetIterationTime(std::ranges::max(best));
    }
    std::ranges::sort(best);
    state.SetItemsProcessed(state.iterations());
    state.counters["decisions"] = decisions;
    state.counters["median_us"] = 1e6 * best[best.size() / 2];
    state.counters["worst_us"] = 1e6 * best.back();
    state.counters["budget_us"] = 1e6 * to_seconds(block, rate).value;
    state.counters["percent_of_budget"] = 100 * best.back() / to_seconds(block, rate).value;
}
BENCHMARK(strikes_worst_block)->UseManualTime()->Iterations(300);

constexpr std::size_t bark_coefficients = 47;

void nearest_template(benchmark::State& state) {
    const auto count = static_cast<std::size_t>(state.range(0));
    const std::vector<float> templates = support::noise(count * bark_coefficients);
    const std::vector<float> row = support::noise(bark_coefficients, 2);
    std::vector<int> labels(count);
    for (std::size_t i = 0; i < count; ++i) {
        labels[i] = static_cast<int>(i % 12);
    }
    classify::nearest_template::kernel<float> nearest(
        {.templates = templates, .template_labels = labels}, layout{}.numbered("c", row.size()));
    for ([[maybe_unused]] auto pass : state) {
        benchmark::DoNotOptimize(nearest.classify(row));
    }
    state.SetComplexityN(state.range(0));
}
BENCHMARK(nearest_template)->RangeMultiplier(2)->Range(64, 4096)->Complexity(benchmark::oAuto);

/// The loop that one would write by hand, over rows as they come.
void nearest_template_plain(benchmark::State& state) {
    const auto count = static_cast<std::size_t>(state.range(0));
    const std::vector<float> templates = support::noise(count * bark_coefficients);
    std::vector<float> row = support::noise(bark_coefficients, 2);
    for ([[maybe_unused]] auto pass : state) {
        benchmark::DoNotOptimize(row);
        std::pair<float, std::size_t> best{1e30F, 0};
        for (std::size_t t = 0; t < count; ++t) {
            float squares = 0;
            for (std::size_t i = 0; i < row.size(); ++i) {
                const float apart = row[i] - templates[t * row.size() + i];
                squares += apart * apart;
            }
            best = std::min(best, {squares, t});
        }
        benchmark::DoNotOptimize(best);
    }
}
BENCHMARK(nearest_template_plain)->Arg(1024);

const bench::compare strikes_rows{{"nearest_template_plain/1024", "nearest_template/1024"},
                                  {"nearest_template/4096", "nearest_template/1024"}};

}  // namespace
