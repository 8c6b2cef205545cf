#pragma once

#include <cepstra/classify/hidden_layer.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/core/sum_of_pairs.hpp>
#include <cepstra/train/adam.hpp>
#include <cepstra/train/dataset.hpp>
#include <cepstra/train/lda.hpp>
#include <cepstra/train/matrix.hpp>
#include <cepstra/train/scalers.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cepstra::train {

struct hidden_layer_options {
    std::size_t units = 16;
    double decay = 0.0015;     ///< The loss gains half of this times the sum of squared weights.
    std::size_t steps = 3600;  ///< Each on 200 rows; fewer if that would be over 30 passes.
    std::uint64_t seed = 1;

    [[nodiscard]] stored<classify::hidden_layer> fit(const dataset& rows) const;
};

namespace detail {

/// Each output has a row of weights, then its bias.
class dense_layer : public adam {
public:
    dense_layer(std::size_t inputs, std::size_t outputs, random_source& random)
        : adam(std::vector<float>((inputs + 1) * outputs)), inputs_(inputs) {
        const double glorot_limit = std::sqrt(6 / static_cast<double>(inputs + outputs));
        for (float& value : values) {
            value = static_cast<float>(glorot_limit * (2 * random.uniform() - 1));
        }
    }

    [[nodiscard]] std::span<const float> weights(std::size_t output) const noexcept {
        return std::span(values).subspan(output * (inputs_ + 1), inputs_);
    }
    [[nodiscard]] float bias(std::size_t output) const noexcept {
        return values[output * (inputs_ + 1) + inputs_];
    }

    void forward(std::span<const float> in, std::span<float> out) const noexcept {
        for (std::size_t k = 0; k < out.size(); ++k) {
            out[k] = cepstra::detail::sum_of_pairs(weights(k), in,
                                                   [](auto a, auto b) { return a * b; }) +
                     bias(k);
        }
    }

    /// `errors` are the derivatives of one row's loss at the outputs.
    void add_gradient(std::span<const float> in, std::span<const float> errors) noexcept {
        for (std::size_t k = 0; k < errors.size(); ++k) {
            if (errors[k] != 0) {
                const auto row = std::span(slopes).subspan(k * (inputs_ + 1), inputs_ + 1);
                linear::add_scaled<float>(row.first(inputs_), errors[k], in);
                row.back() += errors[k];
            }
        }
    }

private:
    std::size_t inputs_;
};

/// Rectified units, and a softmax over the labels that trains them.
struct softmax_network {
    softmax_network(const dataset& data, std::size_t units, random_source& random)
        : hidden(data.width(), units, random), output(units, data.label_count(), random),
          activations_(units), hidden_errors_(units), errors_(data.label_count()) {}

    void add_gradient(std::span<const float> row, int label) noexcept {
        hidden.forward(row, activations_);
        for (float& x : activations_) {
            x = (std::max)(x, 0.0F);
        }
        output.forward(activations_, errors_);
        const float top = *std::max_element(errors_.begin(), errors_.end());
        float total = 0;
        for (float& x : errors_) {
            x = std::exp((std::max)(x - top, -20.0F));
            total += x;
        }
        for (float& x : errors_) {
            x /= total;
        }
        errors_[static_cast<std::size_t>(label)] -= 1;
        std::fill(hidden_errors_.begin(), hidden_errors_.end(), 0.0F);
        for (std::size_t k = 0; k < errors_.size(); ++k) {
            linear::add_scaled<float>(hidden_errors_, errors_[k], output.weights(k));
        }
        for (std::size_t unit = 0; unit < activations_.size(); ++unit) {
            hidden_errors_[unit] = activations_[unit] > 0 ? hidden_errors_[unit] : 0;
        }
        output.add_gradient(activations_, errors_);
        hidden.add_gradient(row, hidden_errors_);
    }

    dense_layer hidden;
    dense_layer output;

private:
    std::vector<float> activations_;
    std::vector<float> hidden_errors_;
    std::vector<float> errors_;
};

}  // namespace detail

/// The hidden layer of a network that learns the labels from standardised rows. A row is drawn as
/// often as its weight says.
inline stored<classify::hidden_layer> hidden_layer(const dataset& rows,
                                                   const hidden_layer_options& options = {}) {
    if (options.units == 0 || options.units > 4'096 ||
        !(options.decay >= 0 && options.decay <= 1)) {
        fail("a hidden layer has 1 to 4096 units and a decay from 0 to 1, not ", options.units,
             " and ", options.decay);
    }
    constexpr std::size_t batch = 200;
    const stored<classify::scaler> scaler = standard_scaler(rows);
    const dataset data = scaled(rows, *scaler);
    std::vector<double> ends(data.size());
    for (std::size_t row = 0; row < ends.size(); ++row) {
        ends[row] = (row == 0 ? 0 : ends[row - 1]) + data.weight_of(row);
    }
    random_source random(options.seed);
    detail::softmax_network trainer(data, options.units, random);
    const std::size_t steps =
        (std::min)(options.steps, (std::max<std::size_t>)(30 * data.size() / batch, 200));
    for (std::size_t step = 0; step < steps; ++step) {
        for (std::size_t drawn = 0; drawn < batch; ++drawn) {
            const auto found =
                std::upper_bound(ends.begin(), ends.end() - 1, ends.back() * random.uniform());
            const auto row = static_cast<std::size_t>(found - ends.begin());
            trainer.add_gradient(data.features[row], data.labels[row]);
        }
        const double learning_rate =
            0.01 * static_cast<double>(steps - step) / static_cast<double>(steps);
        trainer.hidden.step(batch, options.decay, learning_rate);
        trainer.output.step(batch, options.decay, learning_rate);
    }
    std::vector<float> axes;
    std::vector<float> biases;
    for (std::size_t unit = 0; unit < options.units; ++unit) {
        for (std::size_t i = 0; i < data.width(); ++i) {
            axes.push_back(trainer.hidden.weights(unit)[i] * scaler->gains[i]);
        }
        biases.push_back(trainer.hidden.bias(unit));
    }
    return stored(classify::hidden_layer{{scaler->centres, axes}, biases});
}

/// The same rows as a classifier after `stage` sees them.
inline dataset projected(const dataset& data, const classify::hidden_layer& stage) {
    if (stage.empty()) {
        return data;
    }
    dataset out = projected(data, stage.weights);
    for (std::size_t r = 0; r < out.size(); ++r) {
        for (std::size_t unit = 0; unit < out.width(); ++unit) {
            float& sum = out.features[r][unit];
            sum = (std::max)(sum + stage.biases[unit], 0.0F);
        }
    }
    return out;
}

inline stored<classify::hidden_layer> hidden_layer_options::fit(const dataset& rows) const {
    return hidden_layer(rows, *this);
}

}  // namespace cepstra::train
