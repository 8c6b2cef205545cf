#pragma once

#include <cepstra/features/bands.hpp>
#include <cepstra/features/clamp.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace cepstra::presets {

/// torchaudio.transforms.MelSpectrogram, transposed to a row for each frame.
struct torchaudio_mel {
    std::size_t fft_size = 400;
    std::size_t frame_length = 0;  ///< Of the window; 0 is the FFT's size.
    std::size_t hop = 0;           ///< 0 is half the window.
    edges edge = edges::reflect;
    window::kind window = window::kind::hann;
    scale::kind scale = scale::kind::mel;
    std::size_t band_count = 128;
    hertz low{};
    hertz high{};  ///< 0 is half the rate.
    band_height height = band_height::unit;
    empty_bands empty = empty_bands::allow;

    [[nodiscard]] auto stages(hertz rate) const {
        // torchaudio puts its last bin at half the rate, rounded down. For an odd rate or size the
        // bin is not quite there, and all its frequencies are off by this factor.
        const double top = std::floor(rate.value / 2);
        const auto last_bin = static_cast<double>(fft_size - fft_size % 2) / 2;
        const double factor =
            top * static_cast<double>(fft_size) / (std::max)(last_bin * rate.value, 1.0);
        const double wanted = high.value == 0 ? top : high.value;
        const double ceiling = wanted > top ? wanted : (std::min)(wanted / factor, rate.value / 2);
        const std::size_t length = frame_length == 0 ? fft_size : frame_length;
        return chain{frames<>{fft_size, hop == 0 ? length / 2 : hop, edge},
                     window::centred<window::any>{frame_length, {window}}, transform::power{},
                     bands<scale::stretched<scale::any>>{.count = band_count,
                                                         .low = {low.value / factor},
                                                         .high = {ceiling},
                                                         .height = height,
                                                         .empty = empty,
                                                         .scale = {factor, {scale}}}};
    }
};

/// torchaudio.transforms.MFCC, transposed. `Clamp` is one of the stages in `clamp`.
template <stage Clamp>
struct basic_torchaudio {
    torchaudio_mel mel{};
    Clamp clamp{};
    std::size_t coefficients = 40;
    dct_scaling scaling = dct_scaling::orthonormal;

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{mel, compress::to_decibels{}, clamp, dct<>{coefficients, 0, scaling}};
    }
};

using torchaudio = basic_torchaudio<clamp::below_peak>;
using torchaudio_streaming = basic_torchaudio<clamp::below_reference>;

}  // namespace cepstra::presets
