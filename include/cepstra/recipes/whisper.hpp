#pragma once

#include <cepstra/features/affine.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/clamp.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <cstddef>

namespace cepstra::presets {

/// The bands under Whisper's features.
struct whisper_mel {
    std::size_t fft_size = 400;
    std::size_t frame_length = 0;  ///< Of the window; 0 is the FFT's size.
    std::size_t hop = 160;
    window::kind window = window::kind::hann;
    scale::kind scale = scale::kind::slaney;
    std::size_t band_count = 80;  ///< large-v3 takes 128.
    hertz low{};
    hertz high{};  ///< 0 is half the rate.
    empty_bands empty = empty_bands::allow;
    seconds pad_to{};  ///< The models take 30 s. A longer signal is not cut.

    static constexpr hertz rate{16'000};

    [[nodiscard]] static layout describe(const layout& in) { return in.only_at(rate); }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{frames<>{fft_size, hop, edges::reflect_drop_last, to_samples(pad_to, rate)},
                     window::centred<window::any>{frame_length, {window}}, transform::power{},
                     bands<scale::any>{.count = band_count,
                                       .low = low,
                                       .high = high,
                                       .height = band_height::unit_area,
                                       .empty = empty,
                                       .scale = {scale}}};
    }
};

/// Whisper's log-mel input, transposed. `Clamp` is one of the stages in `clamp`, and works in
/// decades of power.
template <stage Clamp>
struct basic_whisper {
    whisper_mel mel{};
    Clamp clamp{.range = 8};

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{mel, compress::log10{}, clamp, affine{.gain = 0.25, .offset = 1}};
    }
};

using whisper = basic_whisper<clamp::below_peak>;
using whisper_streaming = basic_whisper<clamp::below_reference>;

}  // namespace cepstra::presets
