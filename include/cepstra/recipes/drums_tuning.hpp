#pragma once

#include <cepstra/recipes/drums_training.hpp>
#include <cepstra/train/tuning.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace cepstra::recipes {

/// The frame, the bands, the three settings of `band_rises` and the reach of a peak, starting from
/// the defaults.
struct drums_space : train::search_space {
    drums_space()
        : search_space{{{3}, {8, 2}, {5, 2}, {5, 2}, {4, 2}, {5, 2}}, {1, 3, 2, 2, 2, 2}} {}

    static drums model_at(const train::point& p) {
        constexpr std::array masking{0.075, 0.15, 0.3, 0.6, 1.2};
        constexpr std::array range{30.0, 42.0, 54.0, 66.0};
        return {.features = {.frame_length = std::size_t{1024} << p[0],
                             .band_count = 12 + 4 * p[1],
                             .rises = {.memory = {static_cast<double>(1U << p[2])},
                                       .masking = {masking[p[3]]},
                                       .range = {range[p[4]]}}},
                .picker = {.reach = p[5] + 2}};
    }
};

/// The energy is 1 minus the F-measure of `cross_validate_drums`.
template <class = simd::isa>
train::search_result tune_drums(std::span<const drum_recording> recordings, train::energy_log& log,
                                const train::tuning_options& options = {}) {
    if (std::ranges::count_if(recordings, [](const auto& one) { return !one.samples.empty(); }) <
        2) {
        fail("tuning leaves whole recordings out, so it needs at least two");
    }
    if (options.on_round) {
        options.on_round(options.search.steps + 1);
    }
    const auto energy = [&](const train::point& p) {
        return 1 - cross_validate_drums(drums_space::model_at(p), recordings, options.search.seed)
                       .f_measure;
    };
    return train::tune("drums", drums_space{}, energy, log, options);
}

}  // namespace cepstra::recipes
