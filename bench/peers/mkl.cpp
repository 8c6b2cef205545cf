// lint: needs build/peers/include/mkl_dfti.h

#include "workloads.hpp"

#include <cepstra/core/buffer.hpp>

#include <mkl_dfti.h>

#include <vector>

namespace {

template <std::size_t Frames>
void mkl_ffts(benchmark::State& state) {
    const auto size = static_cast<MKL_LONG>(state.range(0));
    DFTI_DESCRIPTOR_HANDLE plan = nullptr;
    DftiCreateDescriptor(&plan, DFTI_SINGLE, DFTI_REAL, 1, size);
    DftiSetValue(plan, DFTI_PLACEMENT, DFTI_NOT_INPLACE);
    DftiSetValue(plan, DFTI_CONJUGATE_EVEN_STORAGE, DFTI_COMPLEX_COMPLEX);
    DftiSetValue(plan, DFTI_THREAD_LIMIT, 1);
    if (Frames > 1) {
        DftiSetValue(plan, DFTI_NUMBER_OF_TRANSFORMS, static_cast<MKL_LONG>(Frames));
        DftiSetValue(plan, DFTI_FWD_DISTANCE, size);
        DftiSetValue(plan, DFTI_BWD_DISTANCE, size / 2 + 8);  // each spectrum stays aligned
    }
    if (DftiCommitDescriptor(plan) != DFTI_NO_ERROR) {
        state.SkipWithError("MKL made no plan");
        return;
    }
    const std::vector<float> noise = support::noise(Frames * bench::size_of(state));
    cepstra::buffer<float> in(noise.begin(), noise.end());
    cepstra::buffer<float> out(in.size() + Frames * 16);
    bench::repeat(state, Frames, [&] { DftiComputeForward(plan, in.data(), out.data()); });
    DftiFreeDescriptor(&plan);
}

BENCHMARK(mkl_ffts<1>)->Name("mkl_rfft")->Apply(bench::fft_sizes);
BENCHMARK(mkl_ffts<bench::batch>)->Name("mkl_batch")->RangeMultiplier(2)->Range(512, 2048);

}  // namespace
