#pragma once

// Choosing an SVM's cost by cross-validation, for a label of 1 against 0.

#include <cepstra/train/folds.hpp>
#include <cepstra/train/linear_svm.hpp>
#include <cepstra/train/metrics.hpp>
#include <cepstra/train/scalers.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::train {

struct cost_search_options {
    std::vector<double> factors{0.25, 1, 4, 16, 64};  ///< Of `usual_cost`, rising.
    double recall = 0.95;
    double tolerance = 0.01;
};

struct cost_choice {
    double factor = 1;
    double precision = 0;  ///< At the recall, averaged over the folds that hold out a positive row.
};

/// Each fold fits a `range_scaler` on its training rows, then runs one solver up the costs.
inline cost_choice search_cost(const dataset& data, std::span<const fold> folds,
                               const cost_search_options& options = {}) {
    std::vector<double> totals(options.factors.size());
    double scored = 0;
    for (const fold& split : folds) {
        dataset held = data.subset(split.held_out);
        if (std::ranges::count(held.labels, 1) == 0) {
            continue;
        }
        dataset rest = data.subset(split.training);
        const auto scaler = range_scaler(rest);
        rest = scaled(std::move(rest), *scaler);
        held = scaled(std::move(held), *scaler);
        const double usual = usual_cost(rest);
        svm_solver solver(rest, 1);
        std::vector<float> scores(held.size());
        for (std::size_t i = 0; i < totals.size(); ++i) {
            solver.solve(usual * options.factors[i], options.tolerance);
            const float bias = solver.bias();
            const classify::linear_svm svm{solver.weights(), {&bias, 1}};
            for (std::size_t row = 0; row < held.size(); ++row) {
                scores[row] = svm.margin<float>(held.features[row]);
            }
            totals[i] += precision_at_recall(held.labels, scores, options.recall).precision;
        }
        ++scored;
    }
    if (scored == 0 || totals.empty()) {
        fail("choosing a cost needs factors to try, and a fold that holds out a positive row");
    }
    const auto best = std::ranges::max_element(totals);
    return {options.factors[static_cast<std::size_t>(best - totals.begin())], *best / scored};
}

}  // namespace cepstra::train
