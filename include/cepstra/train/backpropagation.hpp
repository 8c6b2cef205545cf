#pragma once

// The slopes of a network's loss, over a stretch of frames at a time.

#include <cepstra/classify/linear_svm.hpp>
#include <cepstra/classify/network.hpp>
#include <cepstra/core/buffer.hpp>
#include <cepstra/core/matrix_product.hpp>
#include <cepstra/train/adam.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::train::detail {

/// A layer that learns. Matrices have a row for each frame.
class pupil_layer {
public:
    adam weights;
    adam biases;

    /// Without `rectified` it is linear, and never adds its input.
    pupil_layer(const classify::network_layer& start, bool rectified)
        : weights({start.weights.begin(), start.weights.end()}),
          biases({start.biases.begin(), start.biases.end()}), shape_(start),
          inputs_(start.inputs()), units_(start.units()), rectified_(rectified),
          turned_(inputs_ * units_) {}

    /// It points into this layer.
    [[nodiscard]] classify::network_layer learnt() const noexcept {
        return {shape_.taps, shape_.spacing, shape_.ahead, weights.values, biases.values};
    }

    /// `in` must last until `backward`.
    std::span<const float> forward(std::span<const float> in) {
        in_ = in;
        sums_.resize(in.size() / inputs_ * units_);
        for (std::size_t at = 0; at < sums_.size(); at += units_) {
            std::ranges::copy(biases.values, &sums_[at]);
        }
        each_tap([&](std::size_t tap, std::size_t from, std::size_t to, std::size_t count) {
            cepstra::detail::add_product({&in[from * inputs_], count, inputs_},
                                         &weights.values[tap], &sums_[to * units_], units_);
        });
        if (!rectified_) {
            return sums_;
        }
        out_.resize(sums_.size());
        std::ranges::transform(sums_, out_.begin(), [](float x) { return x > 0 ? x : 0; });
        if (adds_input()) {
            std::ranges::transform(out_, in, out_.begin(), std::plus{});
        }
        return out_;
    }

    /// Adds to the slopes. `errors` are the slopes at the output; it gives those at the input,
    /// if they are `wanted`.
    std::span<const float> backward(std::span<const float> errors, bool wanted) {
        std::ranges::transform(
            sums_, errors, sums_.begin(),
            [all = !rectified_](float sum, float error) { return all || sum > 0 ? error : 0; });
        for (std::size_t at = 0; at < sums_.size(); at += units_) {
            std::transform(biases.slopes.begin(), biases.slopes.end(), &sums_[at],
                           biases.slopes.begin(), std::plus{});
        }
        if (adds_input()) {
            blames_.assign(errors.begin(), errors.end());
        } else {
            blames_.assign(wanted ? in_.size() : 0, 0.0F);
        }
        each_tap([&](std::size_t tap, std::size_t from, std::size_t to, std::size_t count) {
            using cepstra::detail::add_product;
            const cepstra::detail::left_matrix seen{&in_[from * inputs_], count, inputs_};
            add_product(seen.transposed(), &sums_[to * units_], &weights.slopes[tap], units_);
            if (wanted) {
                turn(&weights.values[tap]);
                add_product({&sums_[to * units_], count, units_}, turned_.data(),
                            &blames_[from * inputs_], inputs_);
            }
        });
        return blames_;
    }

private:
    [[nodiscard]] bool adds_input() const noexcept { return rectified_ && inputs_ == units_; }

    /// Gives where a tap's weights start, and the rows of input and of output that it joins.
    void each_tap(auto visit) const {
        const std::size_t frames = in_.size() / inputs_;
        const std::size_t own = shape_.taps - 1 - shape_.ahead;
        for (std::size_t k = 0; k < shape_.taps; ++k) {
            const std::size_t from = k > own ? (k - own) * shape_.spacing : 0;
            const std::size_t to = k < own ? (own - k) * shape_.spacing : 0;
            if (from + to < frames) {
                visit(k * inputs_ * units_, from, to, frames - from - to);
            }
        }
    }

    void turn(const float* matrix) noexcept {
        for (std::size_t input = 0; input < inputs_; ++input) {
            for (std::size_t unit = 0; unit < units_; ++unit) {
                turned_[unit * inputs_ + input] = matrix[input * units_ + unit];
            }
        }
    }

    classify::network_layer shape_;  ///< Its spans are not used.
    std::size_t inputs_;
    std::size_t units_;
    bool rectified_;
    std::span<const float> in_;
    buffer<float> sums_;  ///< After `backward`, the slopes at them.
    buffer<float> out_;
    buffer<float> blames_;
    buffer<float> turned_;
};

/// A network and its planes. Twice a margin is the logit of its label.
class network_pupil {
public:
    std::vector<pupil_layer> layers;  ///< The planes are the last.

    network_pupil(const classify::network& network, const classify::linear_svm& planes) {
        layers.reserve(network.layers.size() + 1);
        for (const classify::network_layer& layer : network.layers) {
            layers.emplace_back(layer, true);
        }
        const std::vector<float> weights = transposed(planes.weights, planes.biases.size());
        layers.emplace_back(classify::network_layer{.weights = weights, .biases = planes.biases},
                            false);
    }

    /// Adds the slopes of the cross-entropy between the labels' chances and `targets`.
    void gather(std::span<const float> rows, std::span<const float> targets) {
        for (pupil_layer& layer : layers) {
            rows = layer.forward(rows);
        }
        errors_.resize(rows.size());
        std::ranges::transform(rows, targets, errors_.begin(), [](float margin, float target) {
            return 2 / (1 + std::exp(std::clamp(-2 * margin, -20.0F, 20.0F))) - 2 * target;
        });
        std::span<const float> errors = errors_;
        for (std::size_t i = layers.size(); i-- > 0;) {
            errors = layers[i].backward(errors, i > 0);
        }
    }

    [[nodiscard]] static std::vector<float> transposed(std::span<const float> matrix,
                                                       std::size_t rows) {
        std::vector<float> out(matrix.size());
        const std::size_t columns = matrix.size() / rows;
        for (std::size_t i = 0; i < matrix.size(); ++i) {
            out[i % columns * rows + i / columns] = matrix[i];
        }
        return out;
    }

private:
    std::vector<float> errors_;
};

}  // namespace cepstra::train::detail
