#pragma once

#include <cepstra/train/matrix.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::train::detail {

/// The factor that makes the softmax of scores a probability. It minimises the log loss of rows
/// that were held out, with every label counting alike. As in Platt's scaling, a label with n rows
/// is taken to be right (n + 1) / (n + 2) of the time, so a few easy rows do not lead to certainty.
inline double sharpness_of(const linear::matrix& scores, std::span<const std::size_t> labels) {
    const std::size_t width = scores[0].size();
    std::vector<double> counts(width);
    for (const std::size_t label : labels) {
        ++counts[label];
    }
    const auto slope_at = [&](double sharpness) {
        double slope = 0;
        for (std::size_t i = 0; i < scores.size(); ++i) {
            const double top = (std::ranges::max)(scores[i]);
            const double count = counts[labels[i]];
            const double doubt = 1 / (count + 2) / static_cast<double>(width - 1);
            double total = 0;
            double expected = 0;
            double met = 0;
            for (std::size_t k = 0; k < width; ++k) {
                const double score = scores[i][k] - top;
                const double share = std::exp(sharpness * score);
                total += share;
                expected += share * score;
                met += score * (k == labels[i] ? (count + 1) / (count + 2) : doubt);
            }
            slope += (expected / total - met) / count;
        }
        return slope;
    };
    if (width == 1) {
        return 1;
    }
    double low = 0.5;
    double high = 200;
    for (int halving = 0; halving < 12; ++halving) {
        const double middle = std::sqrt(low * high);
        (slope_at(middle) > 0 ? high : low) = middle;
    }
    return low;
}

}  // namespace cepstra::train::detail
