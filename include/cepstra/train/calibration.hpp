#pragma once

#include <cepstra/train/matrix.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::train::detail {

/// The factor that makes the winner's share of the softmax of scores a probability: over rows that
/// were held out, its mean is the share of right answers, with every label counting alike. One
/// right and one wrong answer are added, after Laplace, so a few easy rows lead to no certainty.
inline double sharpness_of(const linear::matrix& scores, std::span<const std::size_t> labels) {
    const std::size_t width = scores[0].size();
    std::vector<double> counts(width);
    for (const std::size_t label : labels) {
        ++counts[label];
    }
    double total = 0;
    double squares = 0;
    double right = 0;
    for (std::size_t i = 0; i < scores.size(); ++i) {
        const double weight = 1 / counts[labels[i]];
        total += weight;
        squares += weight * weight;
        right += scores[i][labels[i]] == (std::ranges::max)(scores[i]) ? weight : 0;
    }
    const double one_answer = squares / total;
    const double wanted = (right + one_answer) / (total + 2 * one_answer);
    const auto confidence_at = [&](double sharpness) {
        double sum = 0;
        for (std::size_t i = 0; i < scores.size(); ++i) {
            const double top = (std::ranges::max)(scores[i]);
            double shares = 0;
            for (const double score : scores[i]) {
                shares += std::exp(sharpness * (score - top));
            }
            sum += 1 / (shares * counts[labels[i]]);
        }
        return sum / total;
    };
    if (width == 1) {
        return 1;
    }
    double low = 0.5;
    double high = 200;
    for (int halving = 0; halving < 12; ++halving) {
        const double middle = std::sqrt(low * high);
        (confidence_at(middle) > wanted ? high : low) = middle;
    }
    return low;
}

}  // namespace cepstra::train::detail
