#pragma once

// Which frames a model learns from and is scored on. Only frames within 30 dB of their recording's
// loudest count; recordings count equally within a label, and labels count equally.

#include <cepstra/core/label_span.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/table.hpp>
#include <cepstra/train/confusion.hpp>
#include <cepstra/train/dataset.hpp>
#include <cepstra/train/label_set.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <span>
#include <vector>

namespace cepstra::train {

/// The true label of each frame whose middle lies `centre` samples after a multiple of `hop`:
/// `decision::none` where no span covers the middle, or the 2048 samples around it are too quiet.
inline std::vector<int> frame_truth(std::span<const float> samples, hertz rate, std::size_t hop,
                                    std::span<const label_span> spans, const label_set& labels,
                                    std::size_t centre = 0) {
    constexpr std::size_t half = 1024;
    centre = (std::min)(centre, samples.size() / 2);
    std::vector<int> truth((samples.size() - 2 * centre) / hop + 1, decision::none);
    for (const label_span& span : spans) {
        const int label = labels.index_of(span.label);
        const std::size_t start = (std::max)(to_samples(span.start, rate), centre) - centre;
        const std::size_t end = to_samples(span.end, rate);
        for (std::size_t t = math::divide_up(start, hop);
             t < truth.size() && centre + t * hop <= end; ++t) {
            truth[t] = label;
        }
    }
    std::vector<float> energies;
    for (std::size_t middle = centre; energies.size() < truth.size(); middle += hop) {
        const std::size_t first = middle - (std::min)(middle, half);
        const std::size_t end = (std::min)(middle + half, samples.size());
        energies.push_back(simd::sum_of_squares(samples.subspan(first, end - first)));
    }
    const float least = (std::ranges::max)(energies) / 1000;
    for (std::size_t t = 0; t < truth.size(); ++t) {
        truth[t] = energies[t] > least ? truth[t] : decision::none;
    }
    return truth;
}

/// One recording's features, and its `frame_truth`.
struct labelled_frames {
    table<float> features{};
    std::vector<int> truth{};
};

namespace detail {

inline std::map<int, double> frames_per_label(std::span<const int> truth) {
    std::map<int, double> counts;
    for (const int label : truth) {
        ++counts[label];
    }
    counts.erase(decision::none);
    return counts;
}

}  // namespace detail

/// One recording's part of the score, which is the `balanced_accuracy` of all the parts.
inline confusion score_frames(std::span<const int> truth, std::span<const decision> answers,
                              std::size_t labels) {
    std::map<int, double> counts = detail::frames_per_label(truth);
    confusion part(labels);
    for (std::size_t t = 0; t < truth.size(); ++t) {
        if (truth[t] != decision::none) {
            const int answer = t < answers.size() ? answers[t].label : decision::none;
            part.add(truth[t], answer, 1 / counts[truth[t]]);
        }
    }
    return part;
}

/// The frames that count, weighted as the score weights them.
inline dataset weighted_frames(std::span<const labelled_frames> recordings) {
    std::map<int, double> recordings_with;
    for (const labelled_frames& recording : recordings) {
        for (const auto& [label, count] : detail::frames_per_label(recording.truth)) {
            ++recordings_with[label];
        }
    }
    dataset data;
    for (const auto& [features, truth] : recordings) {
        std::map<int, double> counts = detail::frames_per_label(truth);
        for (std::size_t t = 0; t < truth.size() && t < features.rows(); ++t) {
            if (truth[t] != decision::none) {
                data.add(features[t], truth[t], 1 / (counts[truth[t]] * recordings_with[truth[t]]));
            }
        }
    }
    if (data.size() == 0) {
        fail("there is nothing to learn from: every labelled stretch is silent or has no length");
    }
    return data;
}

}  // namespace cepstra::train
