#include "engine.hpp"

#include <cmath>
#include <cstdio>
#include <memory>
#include <numbers>
#include <vector>

namespace {

std::unique_ptr<engine> best_engine(double rate) {
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                      __builtin_cpu_supports("bmi2");
    // Every processor with these three has the rest of x86-64-v4.
    if (avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl")) {
        return std::unique_ptr<engine>(make_avx512_engine(rate));
    }
    return std::unique_ptr<engine>(avx2 ? make_avx2_engine(rate) : make_sse2_engine(rate));
}

}  // namespace

int main() {
    std::vector<float> tone(4800);
    for (std::size_t n = 0; n < tone.size(); ++n) {
        tone[n] = static_cast<float>(std::sin(2 * std::numbers::pi * static_cast<double>(n) / 48));
    }
    const std::unique_ptr<engine> chosen = best_engine(48'000);
    const double found = chosen->process(tone);
    std::printf("%zu lanes: %g Hz\n", chosen->lanes(), found);
    return found == 1000 ? 0 : 1;
}
