#pragma once

// Every stage of the library. This compiles all their kernels, so include it in one file only.

#include <cepstra/classify/neighbour_vote.hpp>
#include <cepstra/io/any_chain.hpp>
#include <cepstra/stages.hpp>

namespace cepstra::io {

namespace detail {

template <class Catalogue>
void add_signal_stages(Catalogue& all) {
    using namespace cepstra::detail;
    all.template add<frames<>, pad, remove_silence, remove_mean, pre_emphasis, dither,
                     transform::power, transform::magnitude, dct<>>();
    all.template add<window::rectangular, window::hann, window::hamming, window::blackman,
                     window::blackman_harris, window::kaiser, window::povey, window::any,
                     window::tapered, window::symmetric<any_window>, window::centred<any_window>>();
    all.template add<any_concat, any_summaries<domain::signal>, any_summaries<domain::features>,
                     subframes<any_map>, snapshots<any_chain<>>, onsets, on_request>();
}

template <class Catalogue>
void add_feature_stages(Catalogue& all) {
    using namespace cepstra::detail;
    all.template add<scale::linear, scale::mel, scale::slaney, scale::bark, scale::erb, scale::any,
                     scale::stretched<any_scale>, bands<any_scale>>();
    all.template add<compress::log, compress::log10, compress::to_decibels, compress::none,
                     compress::root<2>, compress::root<3>, compress::root<4>, compress::root<5>,
                     compress::root<6>, compress::root<8>>();
    all.template add<affine, lifter, real_cepstrum<>, clamp::below_reference, clamp::below_peak,
                     normalise::sum, normalise::length, normalise::log_shape>();
    all.template add<energy, temporal::rms, temporal::crest, temporal::zero_crossings,
                     temporal::centroid, temporal::band_levels>();
    all.template add<spectral::moment<1>, spectral::moment<2>, spectral::moment<3>,
                     spectral::moment<4>, spectral::flatness, spectral::rolloff,
                     spectral::brightness, spectral::slope, spectral::high_frequency_content,
                     spectral::flux, spectral::contrast, spectral::balance, spectral::crop,
                     spectral::fine_structure, spectral::depth_and_stability,
                     spectral::harmonicity>();
    all.template add<yin, partials, harmonic_shapes, spectral::chroma>();
    all.template add<deltas<1>, deltas<2>, delta_statistics, level_change, band_rises, band_changes,
                     running::mean<1>, running::mean<2>, running::mean<3>, running::mean<4>,
                     running::mean_and_deviation<1>, running::mean_and_deviation<2>,
                     running::mean_and_deviation<3>, running::mean_and_deviation<4>>();
    all.template add<foreground, merge_columns, modulation, random_patches, pool::tiers,
                     pool::weighted>();
    all.template add<pool::mean, pool::deviation, pool::mean_and_deviation, band_shapes,
                     around_loudest, note_summary, bispectral>();
}

template <class Catalogue>
void add_deciding_stages(Catalogue& all) {
    all.template add<trained_on, classify::scaler, classify::projection, classify::hidden_layer,
                     classify::tree, classify::nearest_template, classify::linear_svm,
                     classify::lda, classify::cpnn, classify::ridge, classify::network,
                     classify::margins, classify::peaks, classify::neighbour_vote,
                     classify::event_decoder>();
    all.template add<classify::familiarity, classify::calibration, classify::min_confidence,
                     classify::silence_gate, smooth::majority<>, smooth::hold>();
}

}  // namespace detail

/// Copy it to `add` stages of one's own.
template <std::same_as<catalogue> Catalogue = catalogue>
const catalogue& library_catalogue() {
    static const Catalogue whole = [] {
        Catalogue all;
        detail::add_signal_stages(all);
        detail::add_feature_stages(all);
        detail::add_deciding_stages(all);
        return all;
    }();
    return whole;
}

}  // namespace cepstra::io
