#pragma once

#include <cepstra/classify/linear_svm.hpp>
#include <cepstra/classify/network.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/core/table.hpp>
#include <cepstra/train/backpropagation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cepstra::train {

/// A network, and a plane for each label on its last units. The logistic function of twice a
/// margin is the chance of that label.
struct network_and_planes {
    classify::network network{};
    classify::linear_svm planes{};

    static constexpr void fields(auto& self, auto visit) {
        visit("network", self.network);
        visit("planes", self.planes);
    }
};

/// A `classify::network_layer` before it has weights.
struct layer_shape {
    std::size_t units = 32;
    std::size_t taps = 1;
    std::size_t spacing = 1;
    std::size_t ahead = 0;
};

/// A recording's frames, row after row.
struct sequence {
    std::span<const float> features{};
    std::span<const float> targets{};  ///< For each label, from 0 to 1.
};

struct network_options {
    std::size_t steps = 2'000;
    std::size_t stretches = 8;  ///< Drawn at random for each step.
    std::size_t frames = 192;   ///< In a stretch.
    double pace = 0.003;        ///< Adam's step size. It rises for 50 steps, and falls to 0.
    double decay = 1e-5;        ///< The loss gains half of this times the sum of squared weights.
    std::uint64_t seed = 1;
};

/// Random weights, for labels that are each at about one frame in fifty.
inline stored<network_and_planes> untrained_network(std::size_t inputs,
                                                    std::span<const layer_shape> shapes,
                                                    std::size_t labels, std::uint64_t seed = 1) {
    random_source random(seed);
    std::vector<std::vector<float>> numbers;
    const auto drawn = [&](std::size_t count, double deviation) -> std::span<const float> {
        std::ranges::generate(numbers.emplace_back(count),
                              [&] { return static_cast<float>(deviation * random.normal()); });
        return numbers.back();
    };
    std::vector<classify::network_layer> layers;
    for (const layer_shape& shape : shapes) {
        const std::size_t seen = shape.taps * inputs;
        const double variance = (shape.units == inputs ? 0.3 : 1) / static_cast<double>(seen);
        layers.push_back({shape.taps, shape.spacing, shape.ahead,
                          drawn(seen * shape.units, std::sqrt(variance)), drawn(shape.units, 0)});
        inputs = shape.units;
    }
    const std::vector<float> biases(labels, -2.0F);
    return stored(network_and_planes{{layers}, {drawn(labels * inputs, 0.01), biases}});
}

namespace detail {

/// The number of frames up to the end of each sequence. Throws `error` if sizes disagree.
inline std::vector<std::size_t> ends_of(std::span<const sequence> all, std::size_t inputs,
                                        std::size_t labels) {
    std::vector<std::size_t> ends;
    ends.reserve(all.size());
    for (const sequence& one : all) {
        const std::size_t frames = one.targets.size() / labels;
        if (one.targets.size() != frames * labels || one.features.size() != frames * inputs) {
            fail("sequence ", ends.size(), " has ", one.features.size(), " features and ",
                 one.targets.size(), " targets, and a frame has ", inputs, " and ", labels);
        }
        ends.push_back(frames + (ends.empty() ? 0 : ends.back()));
    }
    if (ends.empty() || ends.back() == 0) {
        fail("there is nothing to learn from: the sequences have no frames");
    }
    return ends;
}

}  // namespace detail

/// Goes on from `start`, to lower the cross-entropy of each label at each frame.
inline stored<network_and_planes> network(const network_and_planes& start,
                                          std::span<const sequence> all,
                                          const network_options& options = {}) {
    const std::size_t labels = start.planes.biases.size();
    const auto layers = start.network.layers;
    if (layers.empty() || layers[0].taps * layers[0].units() == 0) {
        fail("a network to train has at least one layer, with taps and units");
    }
    const std::size_t inputs = layers[0].inputs();
    layout shape = start.network.describe(layout{.hop = 1}.numbered("", inputs));
    shape = shape.problem.empty() ? start.planes.describe(shape) : shape;
    if (!shape.problem.empty()) {
        fail(shape.problem);
    }
    if (options.stretches == 0 || options.frames == 0 || !(options.pace > 0 && options.pace <= 1) ||
        !(options.decay >= 0 && options.decay <= 1)) {
        fail("a step has at least one stretch and frame, and its pace and decay are from 0 to 1");
    }
    const std::vector<std::size_t> ends = detail::ends_of(all, inputs, labels);
    random_source random(options.seed);
    detail::network_pupil pupil(start.network, start.planes);
    for (std::size_t step = 0; step < options.steps; ++step) {
        std::size_t seen = 0;
        for (std::size_t drawn = 0; drawn < options.stretches; ++drawn) {
            const auto found = std::ranges::upper_bound(ends, random.below(ends.back()));
            const sequence& one = all[static_cast<std::size_t>(found - ends.begin())];
            const std::size_t frames = one.targets.size() / labels;
            const std::size_t count = (std::min)(frames, options.frames);
            // Stretches that would pass an end stop at it, so that the ends are not neglected.
            const std::size_t spare = count / 4;
            const std::size_t place = random.below(frames - count + 2 * spare + 1);
            const std::size_t first = std::clamp(place, spare, spare + frames - count) - spare;
            pupil.gather(one.features.subspan(first * inputs, count * inputs),
                         one.targets.subspan(first * labels, count * labels));
            seen += count;
        }
        const double pace = options.pace * (std::min)(static_cast<double>(step + 1) / 50, 1.0) *
                            (1 - static_cast<double>(step) / static_cast<double>(options.steps));
        for (detail::pupil_layer& layer : pupil.layers) {
            layer.weights.step(seen, options.decay, pace);
            layer.biases.step(seen, 0, pace);
        }
    }
    std::vector<classify::network_layer> learnt(pupil.layers.size());
    std::ranges::transform(pupil.layers, learnt.begin(), &detail::pupil_layer::learnt);
    const classify::network_layer last = learnt.back();
    learnt.pop_back();
    const std::vector<float> weights =
        detail::network_pupil::transposed(last.weights, last.inputs());
    return stored(network_and_planes{{learnt}, {weights, last.biases, start.planes.labels}});
}

}  // namespace cepstra::train
