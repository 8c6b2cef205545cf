// lint: alone
// lint: needs /usr/include/linear.h
// The same SVM from LIBLINEAR. Compare the `objective` counters as well as the times.

#include "ratios.hpp"
#include "svm_rows.hpp"

#include <benchmark/benchmark.h>
#include <linear.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace {

double objective_of(const model& fitted, const problem& rows) {
    const double* const w = fitted.w;
    double total = std::inner_product(w, w + rows.n, w, 0.0) / 2;
    for (int row = 0; row < rows.l; ++row) {
        double margin = 0;
        for (int i = 0; i < rows.n; ++i) {
            margin += w[i] * rows.x[row][i].value;
        }
        total += bench::svm_cost * std::max(0.0, 1 - rows.y[row] * fitted.label[0] * margin);
    }
    return total;
}

void liblinear_svm(benchmark::State& state, double tolerance) {
    const cepstra::train::dataset data = bench::svm_rows(4096);
    const int width = static_cast<int>(data.width());
    std::vector<std::vector<feature_node>> nodes(data.size());
    std::vector<feature_node*> starts;
    std::vector<double> labels;
    for (std::size_t row = 0; row < data.size(); ++row) {
        for (const float x : data.features[row]) {
            nodes[row].push_back({static_cast<int>(nodes[row].size()) + 1, x});
        }
        nodes[row].insert(nodes[row].end(), {{width + 1, 1}, {-1, 0}});
        starts.push_back(nodes[row].data());
        labels.push_back(2 * data.labels[row] - 1);
    }
    const problem rows{static_cast<int>(data.size()), width + 1, labels.data(), starts.data(), 1};
    parameter settings{};
    settings.solver_type = L2R_L1LOSS_SVC_DUAL;
    settings.eps = tolerance;
    settings.C = bench::svm_cost;
#if LIBLINEAR_VERSION >= 240
    settings.regularize_bias = 1;
#endif
    set_print_string_function([](const char* /*progress*/) {});
    model* fitted = nullptr;
    for (auto _ : state) {
        free_and_destroy_model(&fitted);
        fitted = train(&rows, &settings);
    }
    if (fitted != nullptr) {
        state.counters["objective"] = objective_of(*fitted, rows);
    }
    free_and_destroy_model(&fitted);
}

BENCHMARK_CAPTURE(liblinear_svm, default, 0.1)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(liblinear_svm, tight, 0.001)->Unit(benchmark::kMillisecond);

const bench::compare against_liblinear{{"linear_svm/4096", "liblinear_svm/default"}};

}  // namespace
