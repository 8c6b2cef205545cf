// lint: needs build/peers/include/ipp.h

#include "workloads.hpp"

#include <cepstra/core/buffer.hpp>

#include <ipp.h>

#include <vector>

namespace {

void ipp_rfft(benchmark::State& state) {
    const auto size = static_cast<int>(state.range(0));
    const auto bytes = [](int count) {
        return cepstra::buffer<Ipp8u>(static_cast<std::size_t>(count) + 64);
    };
    int plan_size = 0;
    int set_up_size = 0;
    int work_size = 0;
    ippsDFTGetSize_R_32f(size, IPP_FFT_NODIV_BY_ANY, ippAlgHintFast, &plan_size, &set_up_size,
                         &work_size);
    auto plan_memory = bytes(plan_size);
    auto work = bytes(work_size);
    auto* const plan = reinterpret_cast<IppsDFTSpec_R_32f*>(plan_memory.data());
    if (ippsDFTInit_R_32f(size, IPP_FFT_NODIV_BY_ANY, ippAlgHintFast, plan,
                          bytes(set_up_size).data()) != ippStsNoErr) {
        state.SkipWithError("IPP made no plan");
        return;
    }
    const std::vector<float> noise = support::noise(bench::size_of(state));
    const cepstra::buffer<float> in(noise.begin(), noise.end());
    cepstra::buffer<float> out(in.size() + 2);
    bench::repeat(state, 1,
                  [&] { ippsDFTFwd_RToCCS_32f(in.data(), out.data(), plan, work.data()); });
}

BENCHMARK(ipp_rfft)->Apply(bench::fft_sizes);

}  // namespace
