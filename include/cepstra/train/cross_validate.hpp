#pragma once

#include <cepstra/train/evaluate.hpp>
#include <cepstra/train/fit.hpp>
#include <cepstra/train/folds.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

namespace cepstra::train {

/// A group of the corpus never lies on both sides, and nor do the excerpts of one recording. With
/// no groups, each fold gets its share of each label.
struct fold_options {
    std::size_t count = 5;  ///< 0 makes each group a fold.
    std::uint64_t seed = 1;
    std::size_t threads = 0;  ///< Folds that learn at once; 0 is one for each core.
};

/// Folds of recordings.
inline std::vector<fold> folds_of(const corpus_view& recordings, const fold_options& options = {}) {
    const std::vector<int> groups = detail::groups_in(recordings);
    std::vector<int> labels;  // of each group's first recording
    bool grouped = false;
    for (std::size_t i = 0; i < groups.size(); ++i) {
        grouped = grouped || !recordings[i].group.empty();
        if (std::cmp_equal(groups[i], labels.size())) {
            labels.push_back(recordings.labels().index_of(recordings[i].label));
        }
    }
    if (grouped || options.count == 0) {
        return grouped_folds(groups, options.count);
    }
    if (options.count < 2 || options.count > labels.size()) {
        fail("cannot make ", options.count, " folds of ", labels.size(),
             " recordings; use from 2 folds to one for each recording");
    }
    std::vector<std::size_t> fold_of_group(labels.size());
    const std::vector<fold> folds = stratified_folds(labels, options.count, options.seed);
    for (std::size_t k = 0; k < folds.size(); ++k) {
        for (const std::size_t group : folds[k].held_out) {
            fold_of_group[group] = k;
        }
    }
    std::vector<std::size_t> fold_of_recording(groups.size());
    std::ranges::transform(groups, fold_of_recording.begin(), [&](int group) {
        return fold_of_group[static_cast<std::size_t>(group)];
    });
    return detail::folds_from(fold_of_recording, options.count);
}

namespace detail {

template <class Recipe>
concept chooses_rate = keeps_rows<Recipe> && requires { &Recipe::rate_for; };

/// The folds, by the rate that the recipe takes from their training side, if it takes one.
template <trainable Recipe>
auto folds_by_rate(const Recipe& settings, const corpus_view& recordings,
                   std::span<const fold> folds) {
    std::map<hertz, std::vector<fold>> all;
    for (const fold& one : folds) {
        if constexpr (chooses_rate<Recipe>) {
            all[settings.rate_for(recordings, one.training)].push_back(one);
        } else {
            all[hertz{}].push_back(one);
        }
    }
    return all;
}

/// Fills in `heard` for what the folds hold out, and gives the models' unit.
template <trainable Recipe>
per hear_folds(Recipe& settings, const corpus_view& recordings, std::span<const fold> folds,
               std::size_t threads, std::span<hearing> heard) {
    const hertz rate = settings.prepare(recordings);
    const auto studied = study_all(settings, recordings, rate);
    const auto lessons_of = [&studied](std::span<const std::size_t> chosen) {
        std::vector<const typename Recipe::lesson*> lessons;
        for (const std::size_t i : chosen) {
            if (studied[i]) {
                lessons.push_back(&*studied[i]);
            }
        }
        return lessons;
    };
    const label_order order({}, recordings.labels());
    std::vector<std::optional<model_view>> models(folds.size());
    std::vector<std::size_t> fold_of(recordings.size());
    const auto learn_fold = [&](std::size_t k) {
        const auto model = settings.learn(lessons_of(folds[k].training), recordings);
        if constexpr (keeps_rows<Recipe>) {
            const auto given = settings.answer(*model, lessons_of(folds[k].held_out));
            for (auto next = given.begin(); const std::size_t i : folds[k].held_out) {
                if (studied[i]) {
                    heard[i] = {Recipe::truth_in(*studied[i]), *next++, model->labels, order};
                }
            }
        } else {
            models[k].emplace(model);
            std::ranges::for_each(folds[k].held_out, [&](std::size_t i) { fold_of[i] = k; });
        }
    };
    in_parallel(folds.size(), learn_fold, threads);
    if constexpr (keeps_rows<Recipe>) {
        return *settings.unit;
    } else {
        recordings.for_each(rate, [&](const example& one) {
            heard[one.index] = models[fold_of[one.index]]->hear(one, recordings.labels(), order);
        });
        return models[0]->unit();
    }
}

}  // namespace detail

/// Scores each recording with a model that did not learn from it. Training features are extracted
/// once for all folds that learn at one rate. A `recipe` is also scored on those; others hear the
/// recordings once more.
template <trainable Recipe>
evaluation cross_validate(Recipe settings, const corpus_view& recordings,
                          const fold_options& options = {}) {
    std::vector<detail::hearing> heard(recordings.size());
    per unit{};
    for (const auto& [rate, folds] :
         detail::folds_by_rate(settings, recordings, folds_of(recordings, options))) {
        if constexpr (detail::chooses_rate<Recipe>) {
            settings.rate = rate;
        }
        unit = detail::hear_folds(settings, recordings, folds, options.threads, heard);
    }
    return detail::evaluation_of(unit, heard, detail::label_order({}, recordings.labels()),
                                 recordings.labels());
}

}  // namespace cepstra::train
