#pragma once

// The network of `drums`: learnt anew from hours of music, or adapted to a few songs.

#include <cepstra/recipes/drums_training_planes.hpp>
#include <cepstra/train/marked_frames.hpp>
#include <cepstra/train/network.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::recipes::detail {

/// They look 10 frames ahead and 33 back.
inline constexpr std::array<train::layer_shape, 5> drum_layers{
    {{48, 2, 1, 1}, {48, 3, 1, 1}, {48, 3, 2, 1}, {48, 3, 6, 1}, {48, 3, 12, 0}}};

/// Goes over the chosen recordings about `passes` times, in at least `options.steps`.
inline stored<train::network_and_planes> trained_network(const train::network_and_planes& start,
                                                         std::span<const drum_frames> all,
                                                         std::span<const std::size_t> chosen,
                                                         std::size_t passes,
                                                         train::network_options options) {
    std::vector<std::vector<float>> targets;
    std::vector<train::sequence> sequences;
    std::size_t frames = 0;
    for (const std::size_t i : chosen) {
        const drum_frames& one = all[i];
        targets.emplace_back(one.features.rows() * one.hits.size());
        for (std::size_t drum = 0; drum < one.hits.size(); ++drum) {
            for (const seconds time : one.hits[drum]) {
                train::detail::mark_instant(time.value / one.hop.value, drum, one.hits.size(),
                                            targets.back());
            }
        }
        sequences.push_back({one.features.values(), targets.back()});
        frames += one.features.rows();
    }
    options.steps =
        (std::max)(options.steps, passes * frames / (options.stretches * options.frames));
    return train::network(start, sequences, options);
}

/// A recording with the network's units in place of its features.
inline drum_frames with_units(const classify::network& network, const drum_frames& one) {
    return {train::detail::outputs_of(network, one.features), one.hop, one.hits, one.examples};
}

/// How networks have done on recordings that they did not learn from.
struct held_out_scores {
    train::event_counts counts{};
    std::vector<train::detail::outcome> outcomes{};

    void add(const train::network_and_planes& learnt, const classify::peaks& picker,
             std::span<const drum_frames> all, std::span<const std::size_t> chosen) {
        for (const std::size_t i : chosen) {
            const table<float> units = train::detail::outputs_of(learnt.network, all[i].features);
            for (std::size_t drum = 0; drum < all[i].hits.size(); ++drum) {
                const std::vector<decision> found = hits_in(units, learnt.planes, drum, picker);
                counts += counts_of(found, all[i].hits[drum]);
                for (const decision& hit : found) {
                    outcomes.push_back(outcome_of(hit, all[i].hits[drum]));
                }
            }
        }
    }
};

inline stored<drums> with_network(drums model, const train::network_and_planes& learnt,
                                  const train::label_set& labels) {
    const std::vector<std::string_view> names = labels.views();
    model.network = learnt.network;
    model.planes = {learnt.planes.weights, learnt.planes.biases, names};
    return stored(model);
}

/// One recording in twenty is kept back, for the confidence.
inline stored<drums> with_new_network(drums model, std::span<const drum_frames> all,
                                      const train::label_set& labels, std::uint64_t seed) {
    train::fold split;
    for (std::size_t i = 0; i < all.size(); ++i) {
        (i % 20 == 19 ? split.held_out : split.training).push_back(i);
    }
    const auto start =
        train::untrained_network(all[0].features.columns(), drum_layers, labels.size(), seed);
    const auto learnt = trained_network(*start, all, split.training, 10,
                                        {.steps = 200, .frames = 128, .seed = seed});
    held_out_scores scores;
    scores.add(*learnt, model.picker, all, split.held_out);
    model.calibration = train::detail::calibration_of(scores.outcomes);
    return with_network(model, *learnt, labels);
}

/// For each drum, the model's plane of that name; or else one that finds it with an F-measure of
/// a half or more; or else a new SVM on the network's units.
inline stored<classify::linear_svm> starting_outputs(const drums& model,
                                                     std::span<const drum_frames> all,
                                                     std::span<const std::size_t> chosen,
                                                     const train::label_set& labels) {
    const classify::linear_svm& known = model.planes;
    std::vector<drum_frames> units;
    std::vector<float> weights;
    std::vector<float> biases;
    const auto take = [&](const classify::linear_svm& from, std::size_t plane) {
        const std::size_t width = from.weights.size() / from.biases.size();
        std::ranges::copy(from.weights.subspan(plane * width, width), std::back_inserter(weights));
        biases.push_back(from.biases[plane]);
    };
    for (std::size_t drum = 0; drum < labels.size(); ++drum) {
        const auto named = std::ranges::find(known.labels, labels.names()[drum]);
        if (named != known.labels.end()) {
            take(known, static_cast<std::size_t>(named - known.labels.begin()));
            continue;
        }
        while (units.size() < chosen.size()) {
            units.push_back(with_units(model.network, all[chosen[units.size()]]));
        }
        std::vector<train::event_counts> fits(known.biases.size());
        for (const drum_frames& one : units) {
            for (std::size_t plane = 0; plane < fits.size(); ++plane) {
                fits[plane] +=
                    counts_of(hits_in(one.features, known, plane, model.picker), one.hits[drum]);
            }
        }
        const auto best = std::ranges::max_element(fits, {}, &train::event_counts::f_measure);
        if (best->f_measure() >= 0.5) {
            take(known, static_cast<std::size_t>(best - fits.begin()));
        } else {
            take(*drum_learner(units, cepstra::detail::indices(units.size()), drum).fit(16), 0);
        }
    }
    return stored(classify::linear_svm{weights, biases});
}

/// Weights a `share` of the way from one network to another of its shape (Wortsman and others,
/// 2022).
inline stored<train::network_and_planes> blended(const train::network_and_planes& from,
                                                 const train::network_and_planes& to, float share) {
    std::vector<std::vector<float>> numbers;
    const auto between = [&](std::span<const float> a, std::span<const float> b) {
        std::ranges::transform(a, b, numbers.emplace_back(a.size()).begin(),
                               [share](float x, float y) { return x + share * (y - x); });
        return std::span<const float>(numbers.back());
    };
    std::vector layers(from.network.layers.begin(), from.network.layers.end());
    for (std::size_t i = 0; i < layers.size(); ++i) {
        layers[i].weights = between(layers[i].weights, to.network.layers[i].weights);
        layers[i].biases = between(layers[i].biases, to.network.layers[i].biases);
    }
    return stored(train::network_and_planes{{layers},
                                            {between(from.planes.weights, to.planes.weights),
                                             between(from.planes.biases, to.planes.biases)}});
}

/// A few songs teach a network their own kits and make it forget others. So it moves the least way
/// towards what they teach that is within 0.02 of the best F on songs left out; with one, half way.
inline stored<drums> with_adapted_network(drums model, std::span<const drum_frames> all,
                                          const train::label_set& labels, std::uint64_t seed) {
    constexpr std::array shares{0.0F, 0.25F, 0.5F, 1.0F};
    if (const std::string problem = pipeline<drums>::validate(model.rate, model);
        !problem.empty()) {
        fail(problem);
    }
    const auto start_and_end = [&](std::span<const std::size_t> chosen) {
        const auto planes = starting_outputs(model, all, chosen, labels);
        const train::network_and_planes start{model.network, *planes};
        return std::pair(
            stored(start),
            trained_network(start, all, chosen, 4,
                            {.steps = 80, .frames = 128, .pace = 0.001, .decay = 0, .seed = seed}));
    };
    std::size_t best = 2;
    if (all.size() > 1) {
        std::array<held_out_scores, shares.size()> scores{};
        for (const train::fold& fold : drum_folds(all.size(), 4)) {
            const auto [start, end] = start_and_end(fold.training);
            for (std::size_t s = 0; s < shares.size(); ++s) {
                scores[s].add(*blended(*start, *end, shares[s]), model.picker, all, fold.held_out);
            }
        }
        const auto score = [](const held_out_scores& one) { return one.counts.f_measure(); };
        const double enough = score(*std::ranges::max_element(scores, {}, score)) - 0.02;
        for (best = 0; score(scores[best]) < enough;) {
            ++best;
        }
        model.calibration = train::detail::calibration_of(scores[best].outcomes);
    }
    const auto [start, end] = start_and_end(cepstra::detail::indices(all.size()));
    return with_network(model, *blended(*start, *end, shares[best]), labels);
}

}  // namespace cepstra::recipes::detail
