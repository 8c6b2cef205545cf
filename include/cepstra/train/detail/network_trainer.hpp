#pragma once

// Gradient descent for every `classify::network`.

#include <cepstra/classify/network.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/train/adam.hpp>
#include <cepstra/train/backpropagation.hpp>
#include <cepstra/train/detail/descent.hpp>
#include <cepstra/train/detail/muon.hpp>
#include <cepstra/train/parallel.hpp>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace cepstra::train::detail {

inline namespace CEPSTRA_ISA {

/// Each excerpt has its own seed and its own gradient, and those are added in order. The result
/// is therefore the same on any number of threads.
class network_trainer {
public:
    network_trainer(std::span<const classify::network_layer> start, std::size_t width,
                    const descent_options& options)
        : options_(options), width_(width), layers_(start.begin(), start.end()),
          transposed_(start.size()), excerpts_(options.excerpts),
          gradients_(options.excerpts, std::vector<layer_gradient>(start.size())) {
        states_.reserve(start.size());
        for (classify::network_layer& layer : layers_) {
            states_.push_back({adam({layer.weights.begin(), layer.weights.end()}),
                               adam({layer.biases.begin(), layer.biases.end()}),
                               muon(layer.taps * layer.inputs(), layer.units())});
            layer.weights = states_.back().weights.values;
            layer.biases = states_.back().biases.values;
            transpose(layer.weights, layer.inputs(), layer.units(),
                      transposed_[states_.size() - 1]);
        }
        const std::size_t threads = options.threads == 0 ? usable_cores() : options.threads;
        while (workers_.size() < (std::min)(threads, options.excerpts)) {
            workers_.emplace_back(layers_, width, options.frames);
        }
    }

    stored<classify::network> run(const excerpt_source& draw) {
        random_source random(options_.seed);
        std::vector<std::uint64_t> seeds(excerpts_.size());
        for (std::size_t step = 0; step < options_.steps; ++step) {
            std::ranges::generate(seeds, [&random] { return random.bits(); });
            share(excerpts_.size(), [&](std::size_t worker, std::size_t i) {
                random_source own(seeds[i]);
                draw(own, excerpts_[i]);
                workers_[worker].run(excerpts_[i].features, excerpts_[i].targets, transposed_,
                                     gradients_[i]);
            });
            const double learning_rate =
                options_.learning_rate * (std::min)(static_cast<double>(step + 1) / 50, 1.0) *
                (1 - static_cast<double>(step) / static_cast<double>(options_.steps));
            share(layers_.size(),
                  [&](std::size_t /*worker*/, std::size_t i) { update(i, learning_rate); });
            if (options_.on_progress) {
                options_.on_progress(step + 1, options_.steps);
            }
        }
        return stored(classify::network{layers_});
    }

private:
    struct layer_state {
        adam weights;
        adam biases;
        muon matrix;
    };

    void share(std::size_t jobs, const std::function<void(std::size_t, std::size_t)>& work) {
        std::atomic<std::size_t> next = 0;
        const auto take_turns = [&](std::size_t worker) {
            for (std::size_t i = next++; i < jobs; i = next++) {
                work(worker, i);
            }
        };
        in_parallel(workers_.size(), take_turns, workers_.size());
    }

    void update(std::size_t layer, double learning_rate) {
        layer_state& state = states_[layer];
        std::size_t frames = 0;
        for (std::size_t i = 0; i < excerpts_.size(); ++i) {
            add_to(state.weights.slopes, gradients_[i][layer].weights.data());
            add_to(state.biases.slopes, gradients_[i][layer].biases.data());
            frames += excerpts_[i].features.size() / width_;
        }
        const bool is_last = layer + 1 == layers_.size();
        const double gain = is_last ? options_.output_gain : 1;
        if (options_.use_muon && !is_last) {
            state.matrix.step(state.weights.values, state.weights.slopes,
                              static_cast<float>(options_.decay),
                              static_cast<float>(learning_rate));
            std::ranges::fill(state.weights.slopes, 0.0F);
        } else {
            state.weights.step(frames, options_.use_muon ? 0 : options_.decay / (gain * gain),
                               gain * learning_rate);
        }
        state.biases.step(frames, 0, gain * learning_rate);
        transpose(layers_[layer].weights, layers_[layer].inputs(), layers_[layer].units(),
                  transposed_[layer]);
    }

    descent_options options_;
    std::size_t width_;
    std::vector<classify::network_layer> layers_;  ///< They point into `states_`.
    std::vector<layer_state> states_;
    std::vector<std::vector<float>> transposed_;
    std::vector<excerpt> excerpts_;
    std::vector<std::vector<layer_gradient>> gradients_;  ///< By excerpt, then by layer.
    std::vector<backpropagation> workers_;
};

}  // namespace CEPSTRA_ISA

template <class>
stored<classify::network> descend(const classify::network& start, std::size_t width,
                                  const descent_options& options, const excerpt_source& draw) {
    return network_trainer(start.layers, width, options).run(draw);
}

}  // namespace cepstra::train::detail
