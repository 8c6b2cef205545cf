#pragma once

// The four features that Brent compares. Each takes a frame of samples.

#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/normalise.hpp>
#include <cepstra/features/real_cepstrum.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

namespace cepstra::recipes::brent {

/// Equation 1: the inverse DFT of ln |X|.
using cepstrum = chain<window::hann, transform::magnitude, compress::log, real_cepstrum<>>;

/// Equation 3, over the fourth roots of the bands' powers, which are scaled to add up to 1.
struct band_cepstrum {
    scale::kind axis = scale::kind::bark;
    double spacing = 0.5;  ///< Between corners, in the scale's unit.
    bool snap = false;     ///< Moves corners to bins, as timbreID does, so that no band is empty.

    static constexpr void fields(auto& self, auto visit) {
        visit("axis", self.axis);
        visit("spacing", self.spacing);
        visit("snap", self.snap);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{window::hann{},
                     transform::power{},
                     bands<scale::any>{.spacing = spacing,
                                       .empty = snap ? empty_bands::snap : empty_bands::refuse,
                                       .scale = {axis}},
                     compress::root<4>{},
                     normalise::sum{},
                     dct<>{.scaling = dct_scaling::plain}};
    }
};

inline constexpr band_cepstrum linear{scale::kind::linear, 300};  ///< 72 bands at 44.1 kHz.
inline constexpr band_cepstrum mel{scale::kind::mel, 60};         ///< 64 bands.
inline constexpr band_cepstrum bark{scale::kind::bark, 0.5};      ///< 47 bands.

}  // namespace cepstra::recipes::brent
