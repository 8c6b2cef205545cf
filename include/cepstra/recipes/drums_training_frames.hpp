#pragma once

// What training for `drums` keeps of a recording.

#include <cepstra/core/detail/sorting.hpp>
#include <cepstra/recipes/drums.hpp>
#include <cepstra/recipes/drums_training_data.hpp>
#include <cepstra/train/detail/extractor.hpp>
#include <cepstra/train/folds.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace cepstra::recipes::detail {

/// One recording's features, and for each drum its hits and the frames to learn from.
struct drum_frames {
    table<float> features;
    seconds hop{};
    std::vector<std::vector<seconds>> hits{};
    std::vector<std::vector<int>> examples{};  ///< 1 at a hit, 0 for a counter-example, or `none`.
};

/// Frames that might be taken for a hit: where the bands' attacks peak, and a few at random.
inline std::vector<int> hard_negatives(const table<float>& features, std::uint64_t seed) {
    std::vector<float> attacks(features.rows());
    for (std::size_t t = 0; t < attacks.size(); ++t) {
        attacks[t] =
            std::reduce(features[t].begin(), features[t].begin() + std::ssize(features[t]) / 4);
    }
    random_source random(seed);
    std::vector<int> classes(attacks.size(), decision::none);
    for (std::size_t t = 0; t < attacks.size(); ++t) {
        const std::size_t first = t - (std::min<std::size_t>)(t, 2);
        const auto around =
            std::span(attacks).subspan(first, (std::min)(t + 3, attacks.size()) - first);
        if (random.uniform() < 0.04 || &*std::ranges::max_element(around) == &attacks[t]) {
            classes[t] = 0;
        }
    }
    return classes;
}

template <class = simd::isa>
drum_frames drum_frames_of(const drums& model, const drum_recording& recording,
                           const train::label_set& labels, std::uint64_t seed) {
    drum_frames all{train::detail::extractor(model.rate, model.features)(recording.samples),
                    to_seconds(model.features.hop, model.rate)};
    const std::size_t count = all.features.rows();
    const auto frame_at = [&](seconds time) {
        const std::size_t hop = model.features.hop;
        return (std::min)((to_samples(time, model.rate) + hop / 2) / hop, count - 1);
    };
    std::vector<int> others = hard_negatives(all.features, seed);
    for (const std::string& drum : labels.names()) {
        for (const seconds time : all.hits.emplace_back(recording.times_of(drum, model.rate))) {
            others[frame_at(time)] = 0;
        }
    }
    for (const std::vector<seconds>& times : all.hits) {
        std::vector<int>& classes = all.examples.emplace_back(others);
        for (const seconds time : times) {  // a detection this near would be right
            const std::size_t last = frame_at({time.value + 0.04});
            for (std::size_t t = frame_at({time.value - 0.04}); t <= last; ++t) {
                classes[t] = decision::none;
            }
        }
        for (const seconds time : times) {
            classes[frame_at(time)] = 1;
        }
    }
    return all;
}

template <class = simd::isa>
std::vector<drum_frames> drum_frames_of(const drums& model,
                                        std::span<const drum_recording> recordings,
                                        const train::label_set& labels, std::uint64_t seed) {
    std::vector<drum_frames> all;
    for (const drum_recording& recording : recordings) {
        if (!recording.samples.empty()) {
            all.push_back(drum_frames_of(model, recording, labels, seed));
        }
    }
    return all;
}

/// Of whole recordings, of which there are at least two.
inline std::vector<train::fold> drum_folds(std::size_t recordings, std::size_t most) {
    std::vector<int> groups(recordings);
    std::iota(groups.begin(), groups.end(), 0);
    return train::grouped_folds(groups, (std::min)(recordings, most));
}

}  // namespace cepstra::recipes::detail
