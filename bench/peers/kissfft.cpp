// lint: needs /usr/include/kissfft/kiss_fftr.h

#include "workloads.hpp"

#include <kissfft/kiss_fftr.h>

#include <cstdlib>
#include <vector>

namespace {

void kiss_rfft(benchmark::State& state) {
    const std::vector<float> in = support::noise(bench::size_of(state));
    std::vector<kiss_fft_cpx> out(in.size() / 2 + 1);
    kiss_fftr_cfg plan = kiss_fftr_alloc(static_cast<int>(in.size()), 0, nullptr, nullptr);
    bench::repeat(state, 1, [&] { kiss_fftr(plan, in.data(), out.data()); });
    std::free(plan);
}

BENCHMARK(kiss_rfft)->RangeMultiplier(2)->Range(512, 2048);

}  // namespace
