#pragma once

#include <cepstra/recipes/drums.hpp>
#include <cepstra/recipes/drums_training_data.hpp>
#include <cepstra/recipes/drums_training_network.hpp>
#include <cepstra/recipes/drums_training_planes.hpp>
#include <cepstra/train/trainer.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace cepstra::recipes {

/// The built-in model before it has learnt anything. It needs hours of varied music.
inline constexpr drums drums_from_scratch{
    .features = {.band_count = 48, .high{16'000}, .rises = {.memory{0}}, .changes = {}},
    .picker = {.reach = 3, .threshold = -0.2F}};

namespace detail {

inline stored<drums> learnt_drums(const drums& model, std::span<const drum_frames> all,
                                  const train::label_set& labels, std::uint64_t seed) {
    if (!model.network.empty()) {
        return with_adapted_network(model, all, labels, seed);
    }
    return model.features.changes.empty() ? with_planes(model, all, labels)
                                          : with_new_network(model, all, labels, seed);
}

}  // namespace detail

/// The cost and the threshold of linear planes that do best on recordings left out, in up to ten
/// folds.
template <class = simd::isa>
drums_choice cross_validate_drums(const drums& model, std::span<const drum_recording> recordings,
                                  std::uint64_t seed = 1) {
    return detail::choose_by_recording(
        detail::drum_frames_of(model, recordings, drums_in(recordings, model.rate), seed),
        model.picker.reach);
}

/// Fills in the planes and the confidence of `model`. If it has a network, such as the built-in
/// model's, that adapts to the recordings; `drums_from_scratch` gets a new one.
template <class = simd::isa>
stored<drums> train_drums(const drums& model, std::span<const drum_recording> recordings,
                          std::uint64_t seed = 1) {
    const train::label_set labels = drums_in(recordings, model.rate);
    return detail::learnt_drums(model, detail::drum_frames_of(model, recordings, labels, seed),
                                labels, seed);
}

/// For `train::fit` and `train::cross_validate`. It keeps a recording's features, and not its
/// audio.
struct drums_recipe {
    drums settings{};
    std::uint64_t seed = 1;

    using lesson = detail::drum_frames;

    [[nodiscard]] hertz prepare(const train::corpus_view& /*recordings*/) const {
        return settings.rate;
    }

    template <class = simd::isa>
    [[nodiscard]] lesson study(const train::example& one,
                               const train::corpus_view& recordings) const {
        return detail::drum_frames_of(settings, detail::drum_lesson(one, recordings, settings.rate),
                                      recordings.labels(), seed);
    }

    /// Drums that no lesson hits are left out of the model.
    [[nodiscard]] stored<drums> learn(std::span<const lesson* const> lessons,
                                      const train::corpus_view& recordings) const {
        std::vector<lesson> all = train::detail::copies_of(lessons);
        std::erase_if(all, [](const lesson& one) { return one.features.empty(); });
        std::vector<std::string> names = recordings.labels().names();
        for (auto drum = std::ssize(names); drum-- > 0;) {
            if (std::ranges::all_of(
                    all, [drum](const lesson& one) { return one.hits.begin()[drum].empty(); })) {
                names.erase(names.begin() + drum);
                for (lesson& one : all) {
                    one.hits.erase(one.hits.begin() + drum);
                    one.examples.erase(one.examples.begin() + drum);
                }
            }
        }
        if (names.empty()) {
            fail("there is nothing to learn from: no marked hit lies inside its recording");
        }
        return detail::learnt_drums(settings, all, train::label_set(names), seed);
    }
};

}  // namespace cepstra::recipes
