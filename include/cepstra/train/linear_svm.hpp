#pragma once

#include <cepstra/classify/linear_svm.hpp>
#include <cepstra/classify/scaler.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/train/svm_solver.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace cepstra::train {

struct linear_svm_options {
    double cost = 0;                      ///< C. 0 is `usual_cost`.
    std::vector<double> label_weights{};  ///< Multiplies the weight of each label's rows.
    bool balanced = false;                ///< Both sides of each hyperplane weigh the same in all.
    double bias_input = 1;                ///< LIBLINEAR's -B.
    double tolerance = 1e-3;              ///< How far the objective may lie above its least.
    std::size_t most_passes = 2000;
    std::uint64_t seed = 1;

    [[nodiscard]] stored<classify::linear_svm> fit(const dataset& rows) const;
};

/// 1 / (mean |x|)^2, SVMlight's default; 1 if the rows are zero.
inline double usual_cost(const dataset& data) {
    double total = 0;
    for (std::size_t row = 0; row < data.size(); ++row) {
        total += std::sqrt(simd::sum_of_squares(data.features[row]));
    }
    const double mean = total / static_cast<double>(data.size());
    return mean > 1e-5 ? (std::max)(1 / (mean * mean), 1e-10) : 1;
}

/// A hinge-loss SVM for each label against the rest, or one for two labels. Scale the rows first.
inline stored<classify::linear_svm> linear_svm(const dataset& data,
                                               const linear_svm_options& options = {}) {
    data.check();
    if (!options.label_weights.empty()) {
        if (options.label_weights.size() < data.label_count()) {
            fail("there are ", options.label_weights.size(), " weights for ", data.label_count(),
                 " labels");
        }
        dataset weighted = data;
        weighted.weights.resize(data.size(), 1);
        for (std::size_t row = 0; row < data.size(); ++row) {
            weighted.weights[row] *=
                options.label_weights[static_cast<std::size_t>(data.labels[row])];
        }
        linear_svm_options rest = options;
        rest.label_weights.clear();
        return linear_svm(weighted, rest);
    }
    const double cost = options.cost == 0 ? usual_cost(data) : options.cost;
    const int count = static_cast<int>(data.label_count());
    std::vector<float> weights;
    std::vector<float> biases;
    for (int label = count > 2 ? 0 : 1; label < (std::max)(count, 2); ++label) {
        svm_solver solver(data, label, {options.balanced, options.bias_input, options.seed});
        solver.solve(cost, options.tolerance, options.most_passes);
        weights.insert(weights.end(), solver.weights().begin(), solver.weights().end());
        biases.push_back(solver.bias());
    }
    return stored(classify::linear_svm{weights, biases});
}

/// An SVM that was trained on scaled rows, as one that takes them unscaled.
inline stored<classify::linear_svm> folded(const classify::linear_svm& svm,
                                           const classify::scaler& scaler) {
    const std::size_t width = scaler.gains.size();
    if (scaler.centres.size() != width || svm.weights.size() != width * svm.biases.size()) {
        fail("a scaler of ", width, " features does not fit ", svm.biases.size(), " planes of ",
             svm.weights.size(), " weights in all");
    }
    std::vector<float> weights;
    std::vector<float> biases;
    for (std::size_t k = 0; k < svm.biases.size(); ++k) {
        double bias = svm.biases[k];
        for (std::size_t i = 0; i < width; ++i) {
            weights.push_back(svm.weights[k * width + i] * scaler.gains[i]);
            bias -= static_cast<double>(weights.back()) * scaler.centres[i];
        }
        biases.push_back(static_cast<float>(bias));
    }
    return stored(classify::linear_svm{weights, biases, svm.labels});
}

inline stored<classify::linear_svm> linear_svm_options::fit(const dataset& rows) const {
    return linear_svm(rows, *this);
}

}  // namespace cepstra::train
