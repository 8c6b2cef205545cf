#pragma once

// When each sound starts and ends in a long recording.

#include <cepstra/classify/events.hpp>
#include <cepstra/classify/network.hpp>
#include <cepstra/classify/scaler.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/scales.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/pipeline/fitted.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <cstddef>

namespace cepstra::recipes {

/// Natural logarithms of the powers in mel bands.
struct events_features {
    std::size_t frame_length = 512;
    std::size_t hop = 320;
    std::size_t fft_size = 512;
    std::size_t band_count = 56;
    hertz low{50};
    hertz high{};  ///< 0 is half the rate.
    double floor = 1e-8;

    [[nodiscard]] constexpr bands<scale::mel> filterbank() const {
        return {.count = band_count, .low = low, .high = high, .empty = empty_bands::allow};
    }

    [[nodiscard]] constexpr auto stages(hertz /*rate*/) const {
        return chain{frames<>{frame_length, hop, edges::zeros}, window::hann{},
                     transform::power{fft_size}, filterbank(), compress::log{floor}};
    }
};

/// A model from `events_recipe`.
using events =
    fitted<chain<frames<>, window::hann, transform::power, bands<scale::mel>, compress::log,
                 classify::scaler, classify::network, classify::event_decoder>>;

}  // namespace cepstra::recipes
