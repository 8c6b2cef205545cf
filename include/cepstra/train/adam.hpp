#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace cepstra::train::detail {

/// Weights that learn by Adam (Kingma and Ba, 2015).
class adam {
public:
    std::vector<float> values;
    std::vector<float> slopes;  ///< Of the loss, summed over the rows since the last step.

    explicit adam(std::vector<float> start)
        : values(std::move(start)), slopes(values.size()), means_(values.size()),
          squares_(values.size()) {}

    /// The loss gains half of `decay` times the sum of squared weights.
    void step(std::size_t rows, double decay, double learning_rate) noexcept {
        ++steps_;
        const double unbiased =
            learning_rate * std::sqrt(1 - std::pow(0.999, steps_)) / (1 - std::pow(0.9, steps_));
        for (std::size_t i = 0; i < values.size(); ++i) {
            const double slope = slopes[i] / static_cast<double>(rows) + decay * values[i];
            means_[i] += 0.1 * (slope - means_[i]);
            squares_[i] += 0.001 * (slope * slope - squares_[i]);
            values[i] -= static_cast<float>(unbiased * means_[i] / (std::sqrt(squares_[i]) + 1e-8));
            // never denormal
            values[i] = std::abs(values[i]) < 1e-10F ? 0 : values[i];
            means_[i] = std::abs(means_[i]) < 1e-100 ? 0 : means_[i];
            slopes[i] = 0;
        }
    }

private:
    std::vector<double> means_;
    std::vector<double> squares_;
    double steps_ = 0;
};

}  // namespace cepstra::train::detail
