// The features that a model trained in Python expects.

#include <cepstra/features/deltas.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/librosa.hpp>

#include <cstdint>
#include <cstdio>
#include <vector>

using namespace cepstra;

int main() {
    const std::vector<std::int16_t> stereo(2 * 16'000, 1000);

    // librosa.feature.mfcc(y=y, sr=16000, n_fft=512, hop_length=160, n_mels=40, n_mfcc=13),
    // followed by its first and second librosa.feature.delta.
    pipeline mfcc{16'000_Hz,
                  presets::librosa{.mel = {.fft_size = 512, .hop = 160, .band_count = 40},
                                   .coefficients = 13},
                  deltas<2>{.rule = delta_rule::savitzky_golay, .reach = 4}};
    const table<float> rows = mfcc.analyse(interleaved(stereo, channels({.count = 2})));

    std::printf("%zu frames of %zu features\n", rows.rows(), rows.columns());
    return rows.rows() == 101 && rows.columns() == 39 ? 0 : 1;
}
