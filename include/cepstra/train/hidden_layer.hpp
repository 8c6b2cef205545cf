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
        const double reach = std::sqrt(6 / static_cast<double>(inputs + outputs));
        std::ranges::generate(
            values, [&] { return static_cast<float>(reach * (2 * random.uniform() - 1)); });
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

    /// `errors` are the slopes of one row's loss at the outputs.
    void gather(std::span<const float> in, std::span<const float> errors) noexcept {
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

/// Rectified units, and a softmax over the labels that teaches them.
struct softmax_network {
    softmax_network(const dataset& data, std::size_t units, random_source& random)
        : hidden(data.width(), units, random), output(units, data.label_count(), random),
          levels_(units), blames_(units), errors_(data.label_count()) {}

    void gather(std::span<const float> row, int label) noexcept {
        hidden.forward(row, levels_);
        std::ranges::for_each(levels_, [](float& x) { x = (std::max)(x, 0.0F); });
        output.forward(levels_, errors_);
        const float top = (std::ranges::max)(errors_);
        float total = 0;
        for (float& x : errors_) {
            x = std::exp((std::max)(x - top, -20.0F));
            total += x;
        }
        std::ranges::for_each(errors_, [total](float& x) { x /= total; });
        errors_[static_cast<std::size_t>(label)] -= 1;
        std::ranges::fill(blames_, 0.0F);
        for (std::size_t k = 0; k < errors_.size(); ++k) {
            linear::add_scaled<float>(blames_, errors_[k], output.weights(k));
        }
        for (std::size_t unit = 0; unit < levels_.size(); ++unit) {
            blames_[unit] = levels_[unit] > 0 ? blames_[unit] : 0;
        }
        output.gather(levels_, errors_);
        hidden.gather(row, blames_);
    }

    dense_layer hidden;
    dense_layer output;

private:
    std::vector<float> levels_;
    std::vector<float> blames_;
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
    detail::softmax_network pupil(data, options.units, random);
    const std::size_t steps =
        (std::min)(options.steps, (std::max<std::size_t>)(30 * data.size() / batch, 200));
    for (std::size_t step = 0; step < steps; ++step) {
        for (std::size_t drawn = 0; drawn < batch; ++drawn) {
            const auto found =
                std::upper_bound(ends.begin(), ends.end() - 1, ends.back() * random.uniform());
            const auto row = static_cast<std::size_t>(found - ends.begin());
            pupil.gather(data.features[row], data.labels[row]);
        }
        const double pace = 0.01 * static_cast<double>(steps - step) / static_cast<double>(steps);
        pupil.hidden.step(batch, options.decay, pace);
        pupil.output.step(batch, options.decay, pace);
    }
    std::vector<float> axes;
    std::vector<float> biases;
    for (std::size_t unit = 0; unit < options.units; ++unit) {
        std::ranges::transform(pupil.hidden.weights(unit), scaler->gains, std::back_inserter(axes),
                               [](float weight, float gain) { return weight * gain; });
        biases.push_back(pupil.hidden.bias(unit));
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
        std::ranges::transform(out.features[r], stage.biases, out.features[r].begin(),
                               [](float sum, float bias) { return (std::max)(sum + bias, 0.0F); });
    }
    return out;
}

inline stored<classify::hidden_layer> hidden_layer_options::fit(const dataset& rows) const {
    return hidden_layer(rows, *this);
}

}  // namespace cepstra::train
