// The whole MFCC, in batches and frame by frame, and the FFT alone.

#include "ratios.hpp"
#include "workloads.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/mfcc.hpp>
#include <cepstra/recipes/whisper.hpp>
#include <cepstra/signal/real_fft.hpp>

#include <algorithm>
#include <chrono>
#include <string>

using namespace cepstra;

namespace {

template <std::size_t N, bench::mfcc_size Size = bench::mfcc_of(N)>
auto fixed_mfcc() {
    return pipeline<frames<Size.frame, Size.hop>, window::hann, transform::padded_power<N>,
                    bands<scale::mel, Size.bands>, compress::log, dct<Size.coefficients>>{
        hertz{Size.rate}};
}

void time_batches(benchmark::State& state, auto features) {
    const std::vector<float> samples = bench::audio_at(features.rate().value);
    table<float> rows = features.analyse(samples);
    bench::repeat(state, rows.rows(), [&] { features.analyse(samples, rows); });
}

/// A function that pushes one hop, and so gets one frame.
auto one_hop_of(auto features) {
    std::vector<float> samples = bench::audio_at(features.rate().value);
    features.push(samples, detail::any_sink{});
    return [features, samples, at = std::size_t{0}]() mutable {
        const std::size_t hop = features.output().hop;
        at = at + 2 * hop > samples.size() ? 0 : at + hop;
        features.push(std::span(samples).subspan(at, hop),
                      [](const frame<float>& row) { benchmark::DoNotOptimize(row.data()); });
    };
}

template <std::size_t N>
void mfcc_batch(benchmark::State& state) {
    time_batches(state, fixed_mfcc<N>());
}

template <std::size_t N>
void mfcc_frame(benchmark::State& state) {
    bench::repeat(state, 1, one_hop_of(fixed_mfcc<N>()));
}

/// Each frame on its own clock, which adds some 30 ns.
template <std::size_t N>
void mfcc_tail(benchmark::State& state) {
    using clock = std::chrono::steady_clock;
    auto one_hop = one_hop_of(fixed_mfcc<N>());
    std::vector<double> times;
    times.reserve(static_cast<std::size_t>(state.max_iterations));
    bench::repeat(state, 1, [&] {
        const auto start = clock::now();
        one_hop();
        times.push_back(std::chrono::duration<double, std::nano>(clock::now() - start).count());
    });
    std::ranges::sort(times);
    state.counters["median_ns"] = times[times.size() / 2];
    state.counters["p99.9_ns"] = times[times.size() * 999 / 1000];
}

pipeline<presets::mfcc> dynamic_mfcc(std::size_t fft) {
    const bench::mfcc_size size = bench::mfcc_of(fft);
    return {hertz{size.rate}, presets::mfcc{.fft_size = fft,
                                            .frame_length = size.frame,
                                            .hop = size.hop,
                                            .band_count = size.bands,
                                            .coefficients = size.coefficients}};
}

void dynamic_batch(benchmark::State& state) {
    time_batches(state, dynamic_mfcc(bench::size_of(state)));
}

void dynamic_frame(benchmark::State& state) {
    bench::repeat(state, 1, one_hop_of(dynamic_mfcc(bench::size_of(state))));
}

void whisper(benchmark::State& state) {
    time_batches(state, pipeline<presets::whisper>{16'000_Hz});
}

void rfft(benchmark::State& state) {
    real_fft<float> fft(bench::size_of(state));
    const std::vector<float> noise = support::noise(fft.size());
    const buffer<float> samples(noise.begin(), noise.end());
    buffer<std::complex<float>> spectrum(fft.bins());
    bench::repeat(state, 1, [&] { fft.forward(samples, spectrum); });
    state.SetComplexityN(state.range(0));
}

BENCHMARK(mfcc_batch<256>)->Name("mfcc_batch")->Arg(256);
BENCHMARK(mfcc_batch<400>)->Name("mfcc_batch")->Arg(400);
BENCHMARK(mfcc_batch<512>)->Name("mfcc_batch")->Arg(512);
BENCHMARK(mfcc_batch<1024>)->Name("mfcc_batch")->Arg(1024);
BENCHMARK(mfcc_batch<2048>)->Name("mfcc_batch")->Arg(2048);
BENCHMARK(mfcc_batch<4096>)->Name("mfcc_batch")->Arg(4096);
BENCHMARK(mfcc_frame<256>)->Name("mfcc_frame")->Arg(256);
BENCHMARK(mfcc_frame<400>)->Name("mfcc_frame")->Arg(400);
BENCHMARK(mfcc_frame<512>)->Name("mfcc_frame")->Arg(512);
BENCHMARK(mfcc_frame<1024>)->Name("mfcc_frame")->Arg(1024);
BENCHMARK(mfcc_frame<2048>)->Name("mfcc_frame")->Arg(2048);
BENCHMARK(mfcc_frame<4096>)->Name("mfcc_frame")->Arg(4096);
BENCHMARK(mfcc_tail<512>)->Name("mfcc_tail")->Arg(512);
BENCHMARK(mfcc_tail<1024>)->Name("mfcc_tail")->Arg(1024);
BENCHMARK(mfcc_tail<2048>)->Name("mfcc_tail")->Arg(2048);
BENCHMARK(dynamic_batch)->Apply(bench::fft_sizes);
BENCHMARK(dynamic_frame)->Apply(bench::fft_sizes);
BENCHMARK(whisper)->Arg(400);
BENCHMARK(rfft)->Apply(bench::fft_sizes);
BENCHMARK(rfft)->Name("fft_order")->RangeMultiplier(2)->Range(512, 32'768)->Complexity();

const bool compared = [] {
    const auto add = [](const std::string& of, const std::string& over,
                        std::initializer_list<int> sizes = {512, 1024, 2048}) {
        for (const int size : sizes) {
            bench::ratios().push_back({text(of, "/", size), text(over, "/", size)});
        }
    };
    const auto all = {256, 400, 512, 1024, 2048, 4096};
    add("mfcc_batch", "fftw_rfft");
    add("mfcc_batch", "mkl_rfft");
    add("mfcc_batch", "ipp_rfft");
    add("mfcc_batch", "fftw_batch");
    add("mfcc_batch", "mkl_batch");
    add("mfcc_batch", "kiss_rfft");
    add("aubio_mfcc", "mfcc_batch");
    add("rfft", "fftw_rfft", all);
    add("rfft", "ipp_rfft", all);
    add("rfft", "mkl_rfft", all);
    add("mfcc_frame", "fftw_rfft");
    add("whisper", "fftw_rfft", {400});
    add("dynamic_batch", "mfcc_batch", all);
    add("dynamic_frame", "mfcc_frame", all);
    return true;
}();

}  // namespace
