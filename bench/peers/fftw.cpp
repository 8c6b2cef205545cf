// lint: needs /usr/include/fftw3.h

#include "workloads.hpp"

#include <cepstra/core/buffer.hpp>

#include <fftw3.h>

#include <algorithm>

namespace {

/// FFTW remembers its plans, so only the first run of a size waits for the search.
void fftw_rfft(benchmark::State& state) {
    const std::size_t size = bench::size_of(state);
    cepstra::buffer<float> in(size);
    cepstra::buffer<float> out(size + 2);
    fftwf_plan plan =
        fftwf_plan_dft_r2c_1d(static_cast<int>(size), in.data(),
                              reinterpret_cast<fftwf_complex*>(out.data()), FFTW_PATIENT);
    std::ranges::copy(support::noise(size), in.begin());
    bench::repeat(state, 1, [&] { fftwf_execute(plan); });
    fftwf_destroy_plan(plan);
}

BENCHMARK(fftw_rfft)->Apply(bench::fft_sizes);

}  // namespace
