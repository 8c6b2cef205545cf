#pragma once

// The network of `drums`: learnt anew from hours of music, or adapted to a few songs.

#include <cepstra/recipes/drums_training_planes.hpp>
#include <cepstra/train/network.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::recipes::detail {

/// They look 10 frames ahead and 33 back.
inline constexpr std::array<train::layer_shape, 5> drum_layers{
    {{48, 2, 1, 1}, {48, 3, 1, 1}, {48, 3, 2, 1}, {48, 3, 6, 1}, {48, 3, 12, 0}}};

/// Each drum's target at each frame: 1 within half a hop of a hit, and falling to 0 a hop further.
inline std::vector<float> drum_targets(const drum_frames& recording, double hop) {
    const std::size_t count = recording.hits.size();
    std::vector<float> targets(recording.features.rows() * count);
    for (std::size_t drum = 0; drum < count; ++drum) {
        for (const seconds time : recording.hits[drum]) {
            const double place = time.value / hop;
            const auto first = static_cast<std::size_t>((std::max)(place - 1, 0.0));
            for (std::size_t t = first; t < (std::min)(first + 4, recording.features.rows()); ++t) {
                const double nearness = 1.5 - std::abs(static_cast<double>(t) - place);
                float& target = targets[t * count + drum];
                target = (std::max)(target, static_cast<float>((std::min)(nearness, 1.0)));
            }
        }
    }
    return targets;
}

/// Recordings to teach a network with, and to try it on.
class drum_school {
public:
    /// Both must outlive it.
    drum_school(const drums& model, std::span<const drum_frames> all)
        : picker_(model.picker), all_(all),
          shape_(pipeline<drums_features>(model.rate, model.features).output()) {
        targets_.reserve(all.size());
        for (const drum_frames& one : all) {
            targets_.push_back(drum_targets(one, to_seconds(shape_.hop, model.rate).value));
        }
    }

    [[nodiscard]] const layout& shape() const noexcept { return shape_; }

    /// Goes over the chosen recordings about `passes` times, in at least `options.steps`.
    [[nodiscard]] stored<train::network_and_planes> taught(const train::network_and_planes& start,
                                                           std::span<const std::size_t> chosen,
                                                           std::size_t passes,
                                                           train::network_options options) const {
        std::vector<train::sequence> sequences;
        sequences.reserve(chosen.size());
        std::size_t frames = 0;
        for (const std::size_t i : chosen) {
            sequences.push_back({all_[i].features.values(), targets_[i]});
            frames += all_[i].features.rows();
        }
        options.steps =
            (std::max)(options.steps, passes * frames / (options.stretches * options.frames));
        return train::network(start, sequences, options);
    }

    /// A recording with the network's units in place of its features.
    [[nodiscard]] drum_frames heard_by(const classify::network& network, std::size_t i) const {
        drum_frames out{{}, all_[i].hits, all_[i].lessons};
        classify::network::kernel<float> units(network, shape_);
        const auto keep = [&out](const frame<float>& row) { out.features.push_back(row); };
        for (std::size_t t = 0; t < all_[i].features.rows(); ++t) {
            units.push({all_[i].features[t], all_[i].features.when(t)}, keep);
        }
        units.flush(keep);
        return out;
    }

    /// What one plane finds in such a recording.
    [[nodiscard]] std::vector<decision> found_by(const classify::linear_svm& planes,
                                                 std::size_t plane,
                                                 const drum_frames& heard) const {
        std::vector<float> margins(heard.features.rows());
        for (std::size_t t = 0; t < margins.size(); ++t) {
            margins[t] = planes.margin(heard.features[t], plane);
        }
        return peaks_in(margins, heard.features, picker_);
    }

    /// How networks have done on recordings that they did not learn from.
    struct report {
        train::event_counts counts{};
        std::vector<train::detail::outcome> outcomes{};
    };

    void examine(const train::network_and_planes& learnt, std::span<const std::size_t> chosen,
                 report& marks) const {
        for (const std::size_t i : chosen) {
            const drum_frames heard = heard_by(learnt.network, i);
            for (std::size_t drum = 0; drum < heard.hits.size(); ++drum) {
                const std::vector<decision> found = found_by(learnt.planes, drum, heard);
                marks.counts += counts_of(found, heard.hits[drum]);
                for (const decision& hit : found) {
                    marks.outcomes.push_back(outcome_of(hit, heard.hits[drum]));
                }
            }
        }
    }

private:
    classify::peaks picker_;
    std::span<const drum_frames> all_;
    layout shape_;
    std::vector<std::vector<float>> targets_;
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
    const drum_school school(model, all);
    train::fold split;
    for (std::size_t i = 0; i < all.size(); ++i) {
        (i % 20 == 19 ? split.held_out : split.training).push_back(i);
    }
    const auto start =
        train::untrained_network(school.shape().width(), drum_layers, labels.size(), seed);
    const auto learnt =
        school.taught(*start, split.training, 10, {.steps = 200, .frames = 128, .seed = seed});
    drum_school::report marks;
    school.examine(*learnt, split.held_out, marks);
    model.calibration = train::detail::calibration_of(marks.outcomes);
    return with_network(model, *learnt, labels);
}

/// For each drum, the model's plane of that name; or else one that finds it with an F-measure of
/// a half or more; or else a new SVM on the network's units.
inline stored<classify::linear_svm> starting_planes(const drums& model, const drum_school& school,
                                                    std::span<const std::size_t> chosen,
                                                    const train::label_set& labels) {
    const classify::linear_svm& known = model.planes;
    std::vector<drum_frames> heard;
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
        while (heard.size() < chosen.size()) {
            heard.push_back(school.heard_by(model.network, chosen[heard.size()]));
        }
        std::vector<train::event_counts> fits(known.biases.size());
        for (const drum_frames& one : heard) {
            for (std::size_t plane = 0; plane < fits.size(); ++plane) {
                fits[plane] += counts_of(school.found_by(known, plane, one), one.hits[drum]);
            }
        }
        const auto best = std::ranges::max_element(fits, {}, &train::event_counts::f_measure);
        if (best->f_measure() >= 0.5) {
            take(known, static_cast<std::size_t>(best - fits.begin()));
        } else {
            take(*drum_learner(heard, first_numbers(heard.size()), drum).fit(16), 0);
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
    const drum_school school(model, all);
    const auto start_and_end = [&](std::span<const std::size_t> chosen) {
        const auto planes = starting_planes(model, school, chosen, labels);
        const train::network_and_planes start{model.network, *planes};
        return std::pair(
            stored(start),
            school.taught(start, chosen, 4,
                          {.steps = 80, .frames = 128, .pace = 0.001, .decay = 0, .seed = seed}));
    };
    std::size_t best = 2;
    if (all.size() > 1) {
        std::array<drum_school::report, shares.size()> marks{};
        for (const train::fold& fold : drum_folds(all.size(), 4)) {
            const auto [start, end] = start_and_end(fold.training);
            for (std::size_t s = 0; s < shares.size(); ++s) {
                school.examine(*blended(*start, *end, shares[s]), fold.held_out, marks[s]);
            }
        }
        const auto score = [](const drum_school::report& one) { return one.counts.f_measure(); };
        const double enough = score(*std::ranges::max_element(marks, {}, score)) - 0.02;
        for (best = 0; score(marks[best]) < enough;) {
            ++best;
        }
        model.calibration = train::detail::calibration_of(marks[best].outcomes);
    }
    const auto [start, end] = start_and_end(first_numbers(all.size()));
    return with_network(model, *blended(*start, *end, shares[best]), labels);
}

}  // namespace cepstra::recipes::detail
