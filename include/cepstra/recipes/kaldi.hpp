#pragma once

#include <cepstra/features/affine.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/energy.hpp>
#include <cepstra/features/lifter.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/pipeline/concat.hpp>
#include <cepstra/signal/conditioning.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <limits>

namespace cepstra::presets {

/// What Kaldi's two features share. Audio comes in at full scale 1, and is scaled to 16 bits here.
struct kaldi_mel {
    std::size_t fft_size = 0;      ///< 0 is the next power of two.
    std::size_t frame_length = 0;  ///< 0 is 25 ms.
    std::size_t hop = 0;           ///< 0 is 10 ms.
    edges edge = edges::none;      ///< `mirror` for snip_edges=false.
    window::kind window = window::kind::povey;
    scale::kind scale = scale::kind::mel;
    std::size_t band_count = 23;
    hertz low{20};
    hertz high{};  ///< 0 or less counts down from half the rate.
    empty_bands empty = empty_bands::refuse;
    double emphasis = 0.97;
    dither noise{};

    /// `after_bands` follows the logarithm. The log energy, if wanted, is the first column.
    [[nodiscard]] auto with(hertz rate, bool use_energy, const stage auto& after_bands) const {
        const auto whole_samples = [rate](double milliseconds) {
            return to_samples({milliseconds / 1000 - 0.499 / rate.value}, rate);
        };
        const std::size_t length = frame_length == 0 ? whole_samples(25) : frame_length;
        const std::size_t padded = std::bit_ceil((std::min)(length, limits::fft_size));
        const hertz top = high.value < 0 ? hertz{rate.value / 2 + high.value} : high;
        const compress::log logarithm{.floor = std::numeric_limits<float>::epsilon()};
        const chain spectral{pre_emphasis{emphasis},
                             window::symmetric<window::any>{{window}},
                             transform::power{fft_size == 0 ? padded : fft_size},
                             bands<scale::any>{.count = band_count,
                                               .low = low,
                                               .high = top,
                                               .sides = straight_in::scale,
                                               .empty = empty,
                                               .scale = {scale}},
                             logarithm,
                             after_bands};
        return chain{frames<>{length, hop == 0 ? whole_samples(10) : hop, edge},
                     affine{.gain = 32'768}, noise, remove_mean{},
                     concat{chain{energy{use_energy}, logarithm}, spectral}};
    }
};

/// compute-fbank-feats.
struct kaldi_fbank {
    kaldi_mel mel{};
    bool use_energy = false;

    [[nodiscard]] auto stages(hertz rate) const { return mel.with(rate, use_energy, identity{}); }
};

/// compute-mfcc-feats.
struct kaldi {
    kaldi_mel mel{};
    bool use_energy = true;  ///< In place of c0.
    std::size_t coefficients = 13;
    double lifter_length = 22;

    [[nodiscard]] layout describe(const layout& in) const {
        if (use_energy && coefficients < 2) {
            return in.refused(
                "with the energy in place of c0, ask for 2 or more coefficients, not ",
                coefficients);
        }
        return in;
    }

    [[nodiscard]] auto stages(hertz rate) const {
        const std::size_t first = use_energy ? 1 : 0;
        return mel.with(rate, use_energy,
                        chain{dct<>{coefficients - first, first}, lifter{lifter_length}});
    }
};

}  // namespace cepstra::presets
