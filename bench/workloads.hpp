#pragma once

// The work that cepstra and its peers are all given.

#include "support/signals.hpp"

#include <benchmark/benchmark.h>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace bench {

struct mfcc_size {
    std::size_t fft;
    std::size_t frame;
    std::size_t hop;
    std::size_t bands;
    std::size_t coefficients;
    double rate;
};

constexpr mfcc_size mfcc_of(std::size_t fft) noexcept {
    switch (fft) {
    case 256: return {256, 256, 128, 20, 13, 16'000};
    case 400: return {400, 400, 160, 40, 13, 16'000};
    case 512: return {512, 400, 160, 40, 13, 16'000};
    case 1024: return {1024, 1024, 441, 40, 13, 44'100};
    default: return {fft, fft, fft / 4, 128, 20, 44'100};
    }
}

/// Four seconds of noise.
inline std::vector<float> audio_at(double rate) {
    return support::noise(4 * static_cast<std::size_t>(rate));
}

inline std::size_t size_of(const benchmark::State& state) {
    return static_cast<std::size_t>(state.range(0));
}

/// Times `work`, which handles so many items.
void repeat(benchmark::State& state, std::size_t items, std::invocable auto work) {
    while (state.KeepRunning()) {
        work();
        benchmark::ClobberMemory();
    }
    state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(items));
}

/// How many frames a peer's batched FFT gets at once: as many as `analyse` takes with AVX2.
inline constexpr std::size_t batch = 8;

inline void fft_sizes(benchmark::internal::Benchmark* cases) {
    for (const int size : {256, 400, 512, 1024, 2048, 4096}) {
        cases->Arg(size);
    }
}

}  // namespace bench
