// lint: needs build/peers/include/mkl_dfti.h

#include "workloads.hpp"

#include <cepstra/core/buffer.hpp>

#include <mkl_dfti.h>

#include <vector>

namespace {

void mkl_rfft(benchmark::State& state) {
    DFTI_DESCRIPTOR_HANDLE plan = nullptr;
    DftiCreateDescriptor(&plan, DFTI_SINGLE, DFTI_REAL, 1, static_cast<MKL_LONG>(state.range(0)));
    DftiSetValue(plan, DFTI_PLACEMENT, DFTI_NOT_INPLACE);
    DftiSetValue(plan, DFTI_CONJUGATE_EVEN_STORAGE, DFTI_COMPLEX_COMPLEX);
    DftiSetValue(plan, DFTI_THREAD_LIMIT, 1);
    if (DftiCommitDescriptor(plan) != DFTI_NO_ERROR) {
        state.SkipWithError("MKL made no plan");
        return;
    }
    const std::vector<float> noise = support::noise(bench::size_of(state));
    cepstra::buffer<float> in(noise.begin(), noise.end());
    cepstra::buffer<float> out(in.size() + 2);
    bench::repeat(state, 1, [&] { DftiComputeForward(plan, in.data(), out.data()); });
    DftiFreeDescriptor(&plan);
}

BENCHMARK(mkl_rfft)->Apply(bench::fft_sizes);

}  // namespace
