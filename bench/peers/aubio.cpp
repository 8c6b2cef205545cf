// lint: needs /usr/include/aubio/aubio.h

#include "workloads.hpp"

#include <aubio/aubio.h>

#include <vector>

namespace {

/// aubio's window is always as long as its FFT.
void aubio_mfcc(benchmark::State& state) {
    const bench::mfcc_size size = bench::mfcc_of(bench::size_of(state));
    const auto whole = [](auto n) { return static_cast<uint_t>(n); };
    std::vector<float> samples = bench::audio_at(size.rate);
    aubio_pvoc_t* const vocoder = new_aubio_pvoc(whole(size.fft), whole(size.hop));
    aubio_mfcc_t* const mfcc = new_aubio_mfcc(whole(size.fft), whole(size.bands),
                                              whole(size.coefficients), whole(size.rate));
    cvec_t* const spectrum = new_cvec(whole(size.fft));
    fvec_t* const coefficients = new_fvec(whole(size.coefficients));
    const std::size_t frames = samples.size() / size.hop;
    bench::repeat(state, frames, [&] {
        for (std::size_t t = 0; t < frames; ++t) {
            const fvec_t hop{whole(size.hop), &samples[t * size.hop]};
            aubio_pvoc_do(vocoder, &hop, spectrum);
            aubio_mfcc_do(mfcc, spectrum, coefficients);
        }
    });
    del_fvec(coefficients);
    del_cvec(spectrum);
    del_aubio_mfcc(mfcc);
    del_aubio_pvoc(vocoder);
}

BENCHMARK(aubio_mfcc)->RangeMultiplier(2)->Range(512, 2048);

}  // namespace
