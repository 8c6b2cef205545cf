#pragma once

#include <cepstra/train/corpus.hpp>
#include <cepstra/train/learners.hpp>
#include <cepstra/train/recipe.hpp>

#include <concepts>
#include <optional>
#include <span>
#include <vector>

namespace cepstra::train {

/// What `fit` and `cross_validate` take: a `recipe`, or one of those in recipes/. `prepare` gives
/// the rate to read at. `study` takes from one recording, on any thread, what `learn` needs.
template <class R>
concept trainable = requires(R settings, const corpus_view& recordings, const example& one,
                             std::span<const typename R::lesson* const> lessons) {
    { settings.prepare(recordings) } -> std::same_as<hertz>;
    { settings.study(one, recordings) } -> std::same_as<typename R::lesson>;
    *settings.learn(lessons, recordings);
};

namespace detail {

/// A recipe that can be scored on its lessons, with `answer` and `truth_in`.
template <class R>
concept keeps_rows = requires(const typename R::lesson& one) { R::truth_in(one); };

/// None for a recording that the corpus left out.
template <trainable Recipe>
auto study_all(const Recipe& settings, const corpus_view& recordings, hertz rate) {
    std::vector<std::optional<typename Recipe::lesson>> all(recordings.size());
    recordings.for_each(
        rate, [&](const example& one) { all[one.index] = settings.study(one, recordings); });
    return all;
}

}  // namespace detail

/// A `stored` model. The recordings are read once, on all cores.
template <trainable Recipe>
auto fit(Recipe settings, const corpus_view& recordings) {
    const hertz rate = settings.prepare(recordings);
    const auto studied = detail::study_all(settings, recordings, rate);
    std::vector<const typename Recipe::lesson*> lessons;
    for (const auto& one : studied) {
        if (one) {
            lessons.push_back(&*one);
        }
    }
    return settings.learn(lessons, recordings);
}

/// The same for `recipe{features, steps...}`.
template <class Features, class... Steps>
    requires(!trainable<Features>)
auto fit(const Features& features, const corpus_view& recordings, const Steps&... steps) {
    return fit(recipe<Features, Steps...>(features, steps...), recordings);
}

}  // namespace cepstra::train
