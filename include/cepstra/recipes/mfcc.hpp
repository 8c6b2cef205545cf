#pragma once

#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <cstddef>

namespace cepstra::presets {

/// The textbook MFCC with every size chosen at run time: what `cepstra features` gives by default.
struct mfcc {
    std::size_t fft_size = 0;  ///< 0 is the frame's length.
    std::size_t frame_length = 1024;
    std::size_t hop = 512;
    edges edge = edges::none;
    window::kind window = window::kind::hann;
    scale::kind scale = scale::kind::mel;
    std::size_t band_count = 40;
    hertz low{};
    hertz high{};  ///< 0 is half the rate.
    empty_bands empty = empty_bands::refuse;
    std::size_t coefficients = 13;

    [[nodiscard]] constexpr auto stages(hertz /*rate*/) const {
        return chain{
            frames<>{frame_length, hop, edge},
            window::any{window},
            transform::power{fft_size},
            bands<scale::any>{
                .count = band_count, .low = low, .high = high, .empty = empty, .scale = {scale}},
            compress::log{},
            dct<>{coefficients}};
    }
};

}  // namespace cepstra::presets
