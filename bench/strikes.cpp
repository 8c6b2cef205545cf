// The strikes recipe's time for a block, and the nearest template against its size.

#include "blocks.hpp"
#include "ratios.hpp"
#include "support/signals.hpp"

#include <cepstra/models/strikes.hpp>

#include <benchmark/benchmark.h>

namespace {

using namespace cepstra;

void strikes_worst_block(benchmark::State& state) {
    models::strikes::pipeline kit(models::strikes::model.rate);
    bench::time_blocks(state, kit, bench::hits(48'000, 800));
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
