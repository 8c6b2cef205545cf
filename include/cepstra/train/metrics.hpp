#pragma once

// Scores of a two-way decision, and whether two of them differ. See also confusion.hpp and
// events.hpp.

#include <cepstra/core/error.hpp>
#include <cepstra/core/math.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <span>
#include <vector>

namespace cepstra::train {

/// What follows from accepting every row whose score is at least `threshold`.
struct operating_point {
    float threshold = 0;
    double precision = 0;
    double recall = 0;
};

/// The highest threshold that finds at least `recall` of the rows whose truth is not 0.
inline operating_point precision_at_recall(std::span<const int> truth,
                                           std::span<const float> scores, double recall = 0.95) {
    if (scores.size() != truth.size()) {
        fail("there are ", scores.size(), " scores for ", truth.size(), " rows");
    }
    if (!(recall > 0 && recall <= 1)) {
        fail("a recall is above 0 and at most 1, not ", recall);
    }
    std::vector<float> positives;
    for (std::size_t row = 0; row < scores.size(); ++row) {
        if (!math::is_finite(scores[row])) {
            fail("the score of row ", row, " is not finite");
        }
        if (truth[row] != 0) {
            positives.push_back(scores[row]);
        }
    }
    if (positives.empty()) {
        fail("recall needs a positive row, and there is none among ", truth.size());
    }
    const auto all = static_cast<double>(positives.size());
    // The product is nudged down, so that rounding never asks for one row more.
    const auto needed = static_cast<std::ptrdiff_t>(std::ceil(recall * all * (1 - 1e-12)));
    const auto last = positives.begin() + (needed - 1);
    std::nth_element(positives.begin(), last, positives.end(), std::greater{});
    const auto accepted = [threshold = *last](std::span<const float> among) {
        return static_cast<double>(
            std::ranges::count_if(among, [threshold](float score) { return score >= threshold; }));
    };
    return {*last, accepted(positives) / accepted(scores), accepted(positives) / all};
}

/// The rows on which exactly one of two classifiers is right.
struct disagreement {
    std::size_t only_first = 0;
    std::size_t only_second = 0;

    /// McNemar's exact test, two-sided: the chance of so uneven a split from a fair coin.
    [[nodiscard]] double p_value() const noexcept {
        const std::size_t fewer = (std::min)(only_first, only_second);
        const auto tosses = static_cast<double>(only_first + only_second);
        double log_term = -tosses * std::numbers::ln2;
        double tail = std::exp(log_term);
        for (std::size_t k = 0; k < fewer; ++k) {
            log_term += std::log((tosses - static_cast<double>(k)) / static_cast<double>(k + 1));
            tail += std::exp(log_term);
        }
        return (std::min)(1.0, 2 * tail);
    }
};

/// Compares two classifiers' answers for the same rows.
inline disagreement mcnemar(std::span<const int> truth, std::span<const int> first,
                            std::span<const int> second) {
    if (first.size() != truth.size() || second.size() != truth.size()) {
        fail("there are ", first.size(), " and ", second.size(), " answers for ", truth.size(),
             " rows");
    }
    disagreement split;
    for (std::size_t row = 0; row < truth.size(); ++row) {
        split.only_first += first[row] == truth[row] && second[row] != truth[row] ? 1U : 0U;
        split.only_second += first[row] != truth[row] && second[row] == truth[row] ? 1U : 0U;
    }
    return split;
}

}  // namespace cepstra::train
