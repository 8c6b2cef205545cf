#pragma once

#include <cepstra/classify/linear_svm.hpp>
#include <cepstra/classify/network.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/core/table.hpp>
#include <cepstra/train/detail/descent.hpp>

#if !defined(CEPSTRA_EXTERN_STAGES)
#include <cepstra/train/detail/network_trainer.hpp>
#endif

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::train {

/// A network and its linear output layer, which has a plane for each label. The logistic function
/// of twice a margin is the probability of that label.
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
    std::size_t bands = 0;  ///< For a convolution over frequency, as are the next two.
    std::size_t stride = 1;
    std::size_t pool = 1;
};

/// A recording's frames, row after row.
struct sequence {
    std::span<const float> features{};
    std::span<const float> targets{};  ///< For each label, from 0 to 1.
};

struct network_options {
    std::size_t steps = 2'000;
    std::size_t stretches = 8;  ///< Excerpts, drawn at random for each step.
    std::size_t frames = 192;   ///< In a stretch.
    double pace = 0.003;        ///< Adam's learning rate. It rises for 50 steps, and falls to 0.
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
    std::size_t channels = 1;
    for (const layer_shape& shape : shapes) {
        const bool dense = shape.bands == 0;
        const std::size_t seen = shape.taps * (dense ? inputs : shape.bands * channels);
        const double variance =
            (dense && shape.units == inputs ? 0.3 : 1) / static_cast<double>(seen);
        layers.push_back({shape.taps, shape.spacing, shape.ahead,
                          drawn(seen * shape.units, std::sqrt(variance)), drawn(shape.units, 0),
                          shape.bands, dense ? 0 : shape.stride, dense ? 0 : shape.pool});
        if (!dense && (shape.stride == 0 || shape.pool == 0 ||
                       !classify::detail::fits(layers.back(), inputs))) {
            fail("layer ", layers.size() - 1, ": its bands, stride and pool do not fit ",
                 inputs / channels, " bands");
        }
        inputs =
            dense ? shape.units : classify::detail::layer_geometry(layers.back(), inputs).outputs();
        channels = dense ? 1 : shape.units;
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

/// Where an excerpt of `count` frames starts. Those that would pass an end stop at it, so that the
/// ends are not neglected.
inline std::size_t random_start(std::size_t frames, std::size_t count, random_source& random) {
    const std::size_t overhang = count / 4;
    const std::size_t place = random.below(frames - count + 2 * overhang + 1);
    return std::clamp(place, overhang, overhang + frames - count) - overhang;
}

/// The network's output for each row of a recording.
inline table<float> outputs_of(const classify::network& network, const table<float>& rows) {
    table<float> out;
    const auto keep = [&out](const frame<float>& row) { out.push_back(row); };
    classify::network::kernel<float> kernel(network, layout{}.numbered("", rows.columns()));
    for (std::size_t t = 0; t < rows.rows(); ++t) {
        kernel.push({rows[t], rows.when(t)}, keep);
    }
    kernel.flush(keep);
    return out;
}

/// The network with its planes as a last, logistic layer.
inline stored<classify::network> with_output_layer(const network_and_planes& model) {
    const std::size_t labels = model.planes.biases.size();
    std::vector<float> weights;
    transpose(model.planes.weights, labels, model.planes.weights.size() / labels, weights);
    std::vector biases(model.planes.biases.begin(), model.planes.biases.end());
    multiply_by(weights, 2);
    multiply_by(biases, 2);
    std::vector layers(model.network.layers.begin(), model.network.layers.end());
    layers.push_back({.weights = weights, .biases = biases, .logistic = true});
    return stored(classify::network{layers});
}

/// The reverse.
inline stored<network_and_planes> with_planes(const classify::network& whole,
                                              std::span<const std::string_view> labels) {
    const classify::network_layer& last = whole.layers.back();
    std::vector<float> weights;
    transpose(last.weights, last.inputs(), last.units(), weights);
    std::vector biases(last.biases.begin(), last.biases.end());
    multiply_by(weights, 0.5F);
    multiply_by(biases, 0.5F);
    return stored(network_and_planes{{whole.layers.first(whole.layers.size() - 1)},
                                     {weights, biases, labels}});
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
    if (std::ranges::any_of(layers, &classify::network_layer::logistic)) {
        fail("a network to train has no logistic layer; its planes are the output");
    }
    std::size_t inputs = layers[0].inputs();
    for (const sequence& one : all) {  // the weights of a convolution do not tell
        if (layers[0].bands > 0 && !one.targets.empty()) {
            inputs = one.features.size() * labels / one.targets.size();
        }
    }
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
    random_source random(options.seed);  // one thread draws all the excerpts, in order
    const auto draw = [&](random_source& /*own*/, detail::excerpt& out) {
        const auto found = std::ranges::upper_bound(ends, random.below(ends.back()));
        const sequence& one = all[static_cast<std::size_t>(found - ends.begin())];
        const std::size_t frames = one.targets.size() / labels;
        const std::size_t count = (std::min)(frames, options.frames);
        const std::size_t first = detail::random_start(frames, count, random);
        const auto features = one.features.subspan(first * inputs, count * inputs);
        const auto targets = one.targets.subspan(first * labels, count * labels);
        out.features.assign(features.begin(), features.end());
        out.targets.assign(targets.begin(), targets.end());
    };
    const auto learnt = detail::descend(*detail::with_output_layer(start), inputs,
                                        {.steps = options.steps,
                                         .excerpts = options.stretches,
                                         .frames = (std::min)(options.frames, ends.back()),
                                         .learning_rate = options.pace,
                                         .decay = options.decay,
                                         .output_gain = 2},
                                        draw);
    return detail::with_planes(*learnt, start.planes.labels);
}

}  // namespace cepstra::train
