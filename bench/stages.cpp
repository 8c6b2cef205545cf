// The cost of single stages, and how it grows. An item is one frame.

#include "ratios.hpp"
#include "workloads.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/segments_paper.hpp>

#include <array>

using namespace cepstra;

namespace {

using vector = simd::batch<float>;

/// Times a kernel on a frame in each lane, or on one frame.
template <simd::value V, class Stage>
void time_stage(benchmark::State& state, const Stage& settings, const layout& in) {
    auto kernel = detail::kernel_of<Stage, float>::make(settings, in);
    const buffer<V> input(in.width(), V(0.5F));
    buffer<V> output(settings.describe(in).width());
    bench::repeat(state, simd::width<V>,
                  [&] { kernel(std::span<const V>(input), std::span<V>(output)); });
    state.SetComplexityN(state.range(0));
}

layout spectrum_of(std::size_t fft) {
    return layout{.rate = 48'000_Hz, .fft_size = fft}.numbered("bin", fft / 2 + 1);
}

void bank_by_bins(benchmark::State& state) {
    time_stage<vector>(state, bands<scale::mel>{24}, spectrum_of(2 * bench::size_of(state)));
}

void bank_by_bands(benchmark::State& state) {
    time_stage<vector>(state, bands<scale::mel>{bench::size_of(state)}, spectrum_of(4096));
}

void dct_by_coefficients(benchmark::State& state) {
    time_stage<vector>(state, dct<>{bench::size_of(state)}, layout{}.numbered("band", 128));
}

// The orchestra paper's pipeline, with 3 coefficients and with 13.

template <simd::value V>
void paper_fft(benchmark::State& state) {
    time_stage<V>(state, transform::power{}, layout{}.numbered("sample", 2048));
}

template <simd::value V>
void paper_bank(benchmark::State& state) {
    time_stage<V>(state, bands<scale::mel>{24}, spectrum_of(2048));
}

template <simd::value V>
void paper_log(benchmark::State& state) {
    time_stage<V>(state, compress::log{}, layout{}.numbered("band", 24));
}

template <simd::value V>
void paper_dct(benchmark::State& state) {
    time_stage<V>(state, dct<>{bench::size_of(state)}, layout{}.numbered("band", 24));
}

template <bool Batched>
void paper_whole(benchmark::State& state) {
    const std::size_t count = bench::size_of(state);
    pipeline features(48'000_Hz, recipes::segments_paper_features{.first_coefficient = 14 - count,
                                                                  .coefficients = count});
    const std::vector<float> samples = bench::audio_at(48'000);
    table<float> rows = features.analyse(samples);
    bench::repeat(state, rows.rows(), [&] {
        Batched ? features.analyse(samples, rows)
                : features.push(samples, [](auto row) { benchmark::DoNotOptimize(row.data()); });
    });
}

/// The most multiply-adds that the core can do: independent ones, on registers. An item is one.
void peak_multiply_adds(benchmark::State& state) {
    constexpr std::size_t rounds = 1000;
    std::array<vector, 12> totals;
    totals.fill(vector(1.0F));
    vector half(0.5F);
    bench::repeat(state, rounds * totals.size() * simd::lanes<float>, [&] {
        benchmark::DoNotOptimize(half);
        benchmark::DoNotOptimize(totals);
        auto local = totals;
        const vector factor = half;
        for (std::size_t round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
            for (vector& total : local) {
                total = simd::fma(total, factor, factor);
            }
        }
        totals = local;
    });
}

BENCHMARK(bank_by_bins)->RangeMultiplier(2)->Range(512, 8192)->Complexity();
BENCHMARK(bank_by_bands)->RangeMultiplier(2)->Range(8, 128)->Complexity();
BENCHMARK(dct_by_coefficients)->DenseRange(8, 40, 8)->Complexity();
BENCHMARK(paper_fft<vector>)->Name("paper_fft_batch")->Arg(2048);
BENCHMARK(paper_fft<float>)->Name("paper_fft_frame")->Arg(2048);
BENCHMARK(paper_bank<vector>)->Name("paper_bank_batch")->Arg(24);
BENCHMARK(paper_bank<float>)->Name("paper_bank_frame")->Arg(24);
BENCHMARK(paper_log<vector>)->Name("paper_log_batch")->Arg(24);
BENCHMARK(paper_log<float>)->Name("paper_log_frame")->Arg(24);
BENCHMARK(paper_dct<vector>)->Name("paper_dct_batch")->Arg(3)->Arg(13);
BENCHMARK(paper_dct<float>)->Name("paper_dct_frame")->Arg(3)->Arg(13);
BENCHMARK(paper_whole<true>)->Name("paper_whole_batch")->Arg(3)->Arg(13);
BENCHMARK(paper_whole<false>)->Name("paper_whole_frame")->Arg(3)->Arg(13);
BENCHMARK(peak_multiply_adds);

const bench::compare stage_ratios{{"bank_by_bands/128", "bank_by_bands/8"},
                                  {"paper_dct_batch/3", "paper_dct_batch/13"},
                                  {"paper_dct_frame/3", "paper_dct_frame/13"},
                                  {"paper_whole_batch/3", "paper_whole_batch/13"},
                                  {"paper_whole_frame/3", "paper_whole_frame/13"}};

}  // namespace
