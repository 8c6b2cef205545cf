#pragma once

#include <cepstra/features/bands.hpp>
#include <cepstra/features/clamp.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/lifter.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <cstddef>

namespace cepstra::presets {

/// librosa.feature.melspectrogram, transposed to a row for each frame.
struct librosa_mel {
    std::size_t fft_size = 2048;
    std::size_t frame_length = 0;  ///< Of the window; 0 is the FFT's size.
    std::size_t hop = 512;
    edges edge = edges::zeros;
    window::kind window = window::kind::hann;
    scale::kind scale = scale::kind::slaney;
    std::size_t band_count = 128;
    hertz low{};
    hertz high{};  ///< 0 is half the rate.
    band_height height = band_height::unit_area;
    empty_bands empty = empty_bands::allow;

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{frames<>{fft_size, hop, edge},
                     window::centred<window::any>{frame_length, {window}}, transform::power{},
                     bands<scale::any>{.count = band_count,
                                       .low = low,
                                       .high = high,
                                       .height = height,
                                       .empty = empty,
                                       .scale = {scale}}};
    }
};

/// librosa.feature.mfcc, transposed. `Clamp` is one of the stages in `clamp`.
template <stage Clamp>
struct basic_librosa {
    librosa_mel mel{};
    Clamp clamp{};
    std::size_t coefficients = 20;
    dct_scaling scaling = dct_scaling::orthonormal;
    double lifter_length = 0;

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{mel, compress::to_decibels{}, clamp, dct<>{coefficients, 0, scaling},
                     lifter{.length = lifter_length, .shift = 1}};
    }
};

using librosa = basic_librosa<clamp::below_peak>;
using librosa_streaming = basic_librosa<clamp::below_reference>;

}  // namespace cepstra::presets
