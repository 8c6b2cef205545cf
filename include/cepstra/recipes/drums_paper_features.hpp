#pragma once

// Section 3.1 of Degroeve and others: the features of the samples that follow an onset.

#include <cepstra/features/band_levels.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/delta_statistics.hpp>
#include <cepstra/features/spectral_moments.hpp>
#include <cepstra/features/spectral_shape.hpp>
#include <cepstra/features/temporal.hpp>
#include <cepstra/pipeline/concat.hpp>
#include <cepstra/pipeline/subframes.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <bit>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::recipes {

namespace detail {

/// The start of a Hann window of `length`, for a frame that its FFT cuts short.
struct leading_hann {
    std::size_t length = 1;

    [[nodiscard]] double weight(std::size_t n, std::size_t /*kept*/) const {
        return window::hann::weight(n, length);
    }
};

struct log_if {
    bool enabled = true;

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        enabled ? compress::log{}(in, out) : compress::none{}(in, out);
    }
};

}  // namespace detail

/// The ten parameters of the paper's Table 2, at their defaults. As a stage it takes a frame of
/// `context`, and gives 18 descriptors and six statistics of each coefficient.
struct drums_paper_features {
    seconds context{0.1};                       ///< p1
    seconds frame{0.02};                        ///< p2
    seconds hop{0.01};                          ///< p3
    std::size_t fft_size = 1024;                ///< p4
    std::size_t band_count = 40;                ///< p5
    bool normalise = true;                      ///< p6
    bool logarithm = true;                      ///< p7
    std::size_t coefficients = 13;              ///< p8
    delta_rule delta = delta_rule::regression;  ///< p9: 0, or `simple` for 1.
    std::size_t delta_reach = 2;                ///< p10

    constexpr bool operator==(const drums_paper_features&) const = default;

    static constexpr std::size_t descriptor_count = 18;
    static constexpr std::string_view type_name = "cepstra::recipes::drums_paper_features";
    static constexpr void fields(auto& self, auto visit) {
        visit("context", self.context);
        visit("frame", self.frame);
        visit("hop", self.hop);
        visit("fft_size", self.fft_size);
        visit("band_count", self.band_count);
        visit("normalise", self.normalise);
        visit("logarithm", self.logarithm);
        visit("coefficients", self.coefficients);
        visit("delta", self.delta);
        visit("delta_reach", self.delta_reach);
    }

    /// The samples of a context.
    [[nodiscard]] layout input(hertz rate) const {
        const std::size_t length = to_samples(context, rate);
        if (length == 0 || length > limits::fft_size) {
            return layout{}.refused("a context has 1 to ", limits::fft_size, " samples, and ",
                                    context, " does not");
        }
        return layout{.rate = rate, .frame_length = length}.numbered("sample", length);
    }

    /// The part that only p1 changes.
    [[nodiscard]] auto descriptors(hertz rate, const temporal::band_levels& filters = {}) const {
        const concat shape{spectral::centroid{}, spectral::skewness{.standardised = false},
                           spectral::kurtosis{.standardised = false}, spectral::flatness{},
                           spectral::rolloff{}};
        const transform::power whole{std::bit_ceil(to_samples(context, rate))};
        return concat{temporal::rms{},
                      filters,
                      temporal::zero_crossings{},
                      temporal::crest{},
                      temporal::centroid{},
                      chain{whole, shape}};
    }

    /// The mel bands of every frame, which p2 to p6 change.
    [[nodiscard]] auto mel_frames(hertz rate) const {
        const std::size_t length = to_samples(frame, rate);
        const bands<scale::mel> bank{
            .count = band_count, .height = normalise ? band_height::unit_sum : band_height::unit};
        return subframes{length, to_samples(hop, rate),
                         chain{detail::leading_hann{length}, transform::power{fft_size}, bank},
                         fft_size};
    }

    /// From those bands to the statistics, which p7 to p10 change.
    [[nodiscard]] auto cepstral_statistics() const {
        return chain{subframes{band_count, band_count,
                               chain{detail::log_if{logarithm}, dct<>{coefficients}}},
                     delta_statistics{coefficients, delta, delta_reach}};
    }

    [[nodiscard]] auto stages(hertz rate, const temporal::band_levels& filters = {}) const {
        return concat{descriptors(rate, filters), chain{mel_frames(rate), cepstral_statistics()}};
    }
};

}  // namespace cepstra::recipes
