#pragma once

// The gradient of a network's loss, over one excerpt of frames at a time.

#include <cepstra/classify/network.hpp>
#include <cepstra/core/buffer.hpp>
#include <cepstra/core/matrix_product.hpp>
#include <cepstra/train/detail/descent.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::train::detail::inline CEPSTRA_ISA {

struct layer_gradient {
    buffer<float> weights;
    buffer<float> biases;
};

/// A layer's forward and backward pass. Its input lies between rows of zeros, so that every patch
/// of the convolution is whole.
class layer_pass {
    using offsets = std::span<const std::size_t>;
    using product = cepstra::detail::matrix_product<offsets>;

public:
    /// The layer's arrays must outlive it.
    layer_pass(const classify::network_layer& layer, std::size_t width, std::size_t most_frames)
        : layer_(layer), shape_(layer, width),
          before_((layer.length() - 1 - layer.delay()) * width),
          input_((most_frames + layer.length() - 1) * width), input_errors_(input_.size()),
          sums_(most_frames * shape_.sums()), row_(shape_.sums()) {
        for (std::size_t t = 0; t < most_frames; ++t) {
            for (std::size_t p = 0; p < shape_.positions; ++p) {
                patches_.push_back(t * width + p * shape_.step);
            }
        }
        for (std::size_t k = 0; k < layer.taps; ++k) {
            for (std::size_t i = 0; i < shape_.inputs; ++i) {
                within_patch_.push_back(k * layer.spacing * width + i);
            }
        }
        for (std::size_t i = 0; i < (std::max)(patches_.size(), within_patch_.size()); ++i) {
            unit_rows_.push_back(i * shape_.units);
        }
        for (std::size_t u = 0; u < shape_.units; ++u) {
            unit_columns_.push_back(u);
        }
    }

    [[nodiscard]] std::size_t outputs() const noexcept { return shape_.outputs(); }
    [[nodiscard]] float* input() noexcept { return &input_[before_]; }
    [[nodiscard]] const float* input_errors() const noexcept { return &input_errors_[before_]; }

    void forward(std::size_t frames, float* out) noexcept {
        frames_ = frames;
        std::fill_n(input() + frames * shape_.width, layer_.delay() * shape_.width, 0.0F);
        for (std::size_t at = 0; at < row_.size(); at += shape_.units) {
            std::ranges::copy(layer_.biases, &row_[at]);
        }
        for (std::size_t t = 0; t < frames; ++t) {
            std::ranges::copy(row_, &sums_[t * row_.size()]);
        }
        add_product(product{{input_.data(), patches(), within_patch_},
                            layer_.weights.data(),
                            shape_.units,
                            sums_.data(),
                            unit_rows_});
        for (std::size_t t = 0; t < frames; ++t) {
            classify::detail::activate(shape_, layer_.logistic, &sums_[t * row_.size()],
                                       input() + t * shape_.width, out + t * outputs());
        }
    }

    /// `errors` is the gradient at the output; for logistic units, at their sums.
    void backward(const float* errors, layer_gradient& gradient) {
        if (layer_.logistic) {
            std::copy_n(errors, frames_ * row_.size(), sums_.data());
        } else {
            pass_to_sums(errors);
        }
        std::ranges::fill(row_, 0.0F);
        for (std::size_t t = 0; t < frames_; ++t) {
            add_to(row_, &sums_[t * row_.size()]);
        }
        clear(gradient.biases, shape_.units);
        for (std::size_t at = 0; at < row_.size(); at += shape_.units) {
            add_to(gradient.biases, &row_[at]);
        }
        clear(gradient.weights, layer_.weights.size());
        constexpr std::size_t block = 128;  // patches that stay in the cache together
        for (std::size_t first = 0; first < patches().size(); first += block) {
            const offsets some =
                patches().subspan(first, (std::min)(block, patches().size() - first));
            add_product(product{{input_.data(), within_patch_, some},
                                &sums_[first * shape_.units],
                                shape_.units,
                                gradient.weights.data(),
                                unit_rows_});
        }
    }

    /// After `backward`, fills in `input_errors`. `transposed` has each tap's weights by unit.
    void propagate(const float* errors, std::span<const float> transposed) noexcept {
        clear(input_errors_, input_errors_.size());
        if (shape_.residual) {
            std::copy_n(errors, frames_ * shape_.width, &input_errors_[before_]);
        }
        for (std::size_t k = 0; k < layer_.taps; ++k) {
            add_product(
                product{{sums_.data(), offsets(unit_rows_).first(patches().size()), unit_columns_},
                        &transposed[k * shape_.inputs * shape_.units],
                        shape_.inputs,
                        &input_errors_[k * layer_.spacing * shape_.width],
                        patches()});
        }
    }

private:
    [[nodiscard]] offsets patches() const noexcept {
        return offsets(patches_).first(frames_ * shape_.positions);
    }

    /// An error goes to the first of the largest sums in its pool, if that is positive.
    void pass_to_sums(const float* errors) noexcept {
        const auto zero = simd::zero<simd::batch<float>>();
        const std::size_t all = frames_ * shape_.sums();
        const std::size_t run = shape_.pool == 1 ? all : shape_.units;
        for (std::size_t first = 0; first < all; first += shape_.pool * run, errors += run) {
            const auto sums = [&](std::size_t p) {
                return std::span(&sums_[first + p * run], run);
            };
            for (std::size_t u = 0; u < run; u += simd::lanes<float>) {
                auto most = zero;
                for (std::size_t p = 0; p < shape_.pool; ++p) {
                    most = simd::maximum(most, simd::load_padded<float>(sums(p), u));
                }
                auto error =
                    simd::select(most > zero, simd::load_padded<float>({errors, run}, u), zero);
                for (std::size_t p = 0; p < shape_.pool; ++p) {
                    const auto is_largest = simd::load_padded<float>(sums(p), u) == most;
                    simd::store_clipped(sums(p), u, simd::select(is_largest, error, zero));
                    error = simd::select(is_largest, zero, error);
                }
            }
        }
    }

    classify::network_layer layer_;
    classify::detail::layer_geometry shape_;
    std::size_t before_;  ///< The zeros before the input.
    std::size_t frames_ = 0;
    buffer<float> input_;
    buffer<float> input_errors_;
    buffer<float> sums_;  ///< After `backward`, the gradient at them.
    buffer<float> row_;
    std::vector<std::size_t> patches_;
    std::vector<std::size_t> within_patch_;
    std::vector<std::size_t> unit_rows_;
    std::vector<std::size_t> unit_columns_;
};

/// One thread's working memory for a network whose last layer, and no other, is logistic.
class backpropagation {
public:
    /// The layers' arrays must outlive it.
    backpropagation(std::span<const classify::network_layer> layers, std::size_t width,
                    std::size_t most_frames)
        : width_(width) {
        passes_.reserve(layers.size());
        for (const classify::network_layer& layer : layers) {
            width = passes_.emplace_back(layer, width, most_frames).outputs();
        }
        errors_.resize(most_frames * width);
    }

    /// The gradient of the cross-entropy between the outputs and `targets`, summed over the frames.
    void run(std::span<const float> features, std::span<const float> targets,
             std::span<const std::vector<float>> transposed, std::span<layer_gradient> gradients) {
        std::ranges::copy(features, passes_[0].input());
        for (std::size_t i = 0; i < passes_.size(); ++i) {
            passes_[i].forward(features.size() / width_,
                               i + 1 < passes_.size() ? passes_[i + 1].input() : errors_.data());
        }
        for (std::size_t n = 0; n < targets.size(); n += simd::lanes<float>) {
            simd::store_clipped<float>(
                errors_, n, simd::load_padded<float>(errors_, n) - simd::load_padded(targets, n));
        }
        const float* errors = errors_.data();
        for (std::size_t i = passes_.size(); i-- > 0;) {
            passes_[i].backward(errors, gradients[i]);
            if (i > 0) {
                passes_[i].propagate(errors, transposed[i]);
                errors = passes_[i].input_errors();
            }
        }
    }

private:
    std::size_t width_;
    std::vector<layer_pass> passes_;
    buffer<float> errors_;
};

}  // namespace cepstra::train::detail::inline CEPSTRA_ISA
