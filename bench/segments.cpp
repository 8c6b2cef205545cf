// The segments recipes as streams, trees against their depth, and ID3 against its rows.

#include "ratios.hpp"

#include <cepstra/models/segments.hpp>
#include <cepstra/train/id3.hpp>

#include <benchmark/benchmark.h>
#include <support/signals.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace {

using namespace cepstra;

/// Tones that give way to noise and back, so that the tree's branches vary.
std::vector<float> changing_sound(std::size_t length) {
    std::vector<float> sound = support::noise(length);
    const std::vector<float> tone = support::sine(length, 0.01);
    for (std::size_t n = 0; n < length; ++n) {
        sound[n] = n < length / 2 ? tone[n] + sound[n] / 1000 : sound[n];
    }
    return sound;
}

/// An item is a hop of 1024 samples in, and a frame or a decision out.
void push_hops(benchmark::State& state, auto stages) {
    constexpr std::size_t hop = 1024;
    constexpr std::size_t hops = 64;
    const std::vector<float> sound = changing_sound(hops * hop);
    std::size_t next = 0;
    for ([[maybe_unused]] const auto step : state) {
        stages.push(std::span(sound).subspan(next++ % hops * hop, hop),
                    [](const auto& item) { benchmark::DoNotOptimize(item); });
    }
    state.SetItemsProcessed(state.iterations());
}

void segments_frame(benchmark::State& state) {
    push_hops(state, models::segments::pipeline(48'000_Hz));
}
BENCHMARK(segments_frame)->Arg(2048);

constexpr std::size_t width = 16;

/// Every path has `Depth` tests, and random rows take each branch half of the time.
template <std::size_t Depth>
struct full_tree {
    std::array<classify::tree_node, (std::size_t{2} << Depth) - 1> nodes{};
    std::span<const std::string_view> labels{};

    constexpr full_tree() {
        for (std::size_t i = 0, level = 0; i < nodes.size(); ++i) {
            level += i + 1 == std::size_t{2} << level ? 1 : 0;
            const int index = static_cast<int>(i);
            nodes[i] = {.feature = level == Depth ? -1 : static_cast<int>(level),
                        .below = 2 * index + 1,
                        .above = 2 * index + 2,
                        .label = index % 2};
        }
    }
};

template <std::size_t Depth>
constexpr full_tree<Depth> tree_of{};

/// Each row comes `state.range(0)` times running: 1 defeats the branch predictor, while the rows
/// of real sound change slowly.
void decide(benchmark::State& state, const classifier<float> auto& tree) {
    constexpr std::size_t rows = 16'384;
    const std::vector<float> values = support::noise(rows + width);
    const std::int64_t repeats = state.range(0);
    for ([[maybe_unused]] const auto step : state) {
        for (std::size_t row = 0; row < rows; ++row) {
            for (std::int64_t i = 0; i < repeats; ++i) {
                std::span<const float> features(&values[row * 7919 % rows], width);
                benchmark::DoNotOptimize(features);
                benchmark::DoNotOptimize(tree.classify(features).label);
            }
        }
    }
    state.SetItemsProcessed(state.iterations() * repeats * static_cast<std::int64_t>(rows));
}

template <std::size_t Depth>
void tree_compiled(benchmark::State& state) {
    decide(state, classify::compiled_tree<tree_of<Depth>>{});
}

template <std::size_t Depth>
void tree_walked(benchmark::State& state) {
    const std::vector nodes(tree_of<Depth>.nodes.begin(), tree_of<Depth>.nodes.end());
    decide(state, classify::tree{nodes});
}

BENCHMARK(tree_compiled<2>)->Arg(1)->Arg(64);
BENCHMARK(tree_compiled<4>)->Arg(1)->Arg(64);
BENCHMARK(tree_compiled<8>)->Arg(1)->Arg(64);
BENCHMARK(tree_walked<2>)->Arg(1)->Arg(64);
BENCHMARK(tree_walked<4>)->Arg(1)->Arg(64);
BENCHMARK(tree_walked<8>)->Arg(1)->Arg(64);

/// An item is a whole training: 13 features, noisy labels, 8 levels.
void id3_training(benchmark::State& state) {
    random_source random(1);
    train::dataset data;
    std::array<float, 13> row{};
    for (std::int64_t i = 0; i < state.range(0); ++i) {
        for (float& x : row) {
            x = static_cast<float>(random.normal());
        }
        data.add(row, row[0] * row[1] + row[2] > random.normal() ? 1 : 0);
    }
    for ([[maybe_unused]] const auto step : state) {
        benchmark::DoNotOptimize(train::id3(data, {.depth = 8}));
    }
}
BENCHMARK(id3_training)->Arg(10'000)->Arg(100'000)->Unit(benchmark::kMillisecond);

const bench::compare segments_ratios{
    {"segments_frame/2048", "mfcc_frame/2048"},   {"tree_compiled<8>/64", "tree_compiled<4>/64"},
    {"tree_walked<8>/1", "tree_walked<4>/1"},     {"tree_compiled<8>/1", "tree_walked<8>/1"},
    {"tree_compiled<8>/64", "tree_walked<8>/64"}, {"id3_training/100000", "id3_training/10000"}};

}  // namespace
