// lint: needs /usr/include/fftw3.h

#include "workloads.hpp"

#include <cepstra/core/buffer.hpp>

#include <fftw3.h>

#include <algorithm>

namespace {

/// FFTW remembers its plans, so only the first run of a size waits for the search.
template <std::size_t Frames>
void fftw_ffts(benchmark::State& state) {
    const auto size = static_cast<int>(state.range(0));
    cepstra::buffer<float> in(Frames * bench::size_of(state));
    cepstra::buffer<float> out(in.size() + Frames * 16);  // each spectrum stays aligned
    fftwf_plan plan = fftwf_plan_many_dft_r2c(1, &size, Frames, in.data(), nullptr, 1, size,
                                              reinterpret_cast<fftwf_complex*>(out.data()), nullptr,
                                              1, size / 2 + 8, FFTW_PATIENT);
    std::ranges::copy(support::noise(in.size()), in.begin());
    bench::repeat(state, Frames, [&] { fftwf_execute(plan); });
    fftwf_destroy_plan(plan);
}

BENCHMARK(fftw_ffts<1>)->Name("fftw_rfft")->Apply(bench::fft_sizes);
BENCHMARK(fftw_ffts<bench::batch>)->Name("fftw_batch")->RangeMultiplier(2)->Range(512, 2048);

}  // namespace
