#pragma once

// Dual coordinate descent with shrinking (Hsieh, Chang, Lin, Keerthi and Sundararajan, 2008) for
//
//     minimise  (|w|^2 + (b / B)^2) / 2  +  C sum of weight[i] max(0, 1 - y[i] (w.x[i] + b)),
//
// the problem of LIBLINEAR's -s 3.

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/train/dataset.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace cepstra::train {

struct svm_solver_options {
    bool balanced = false;  ///< Both sides of the hyperplane weigh the same in all.
    double bias_input = 1;  ///< B. A larger one frees the bias, which small costs otherwise shrink.
    std::uint64_t seed = 1;
};

/// The objective, and the dual's value, which is under the least that the objective can be.
struct svm_bounds {
    double objective = 0;
    double dual = 0;
};

inline namespace CEPSTRA_ISA {

/// One label against the rest. Each `solve` starts from the last, so a rising series of costs
/// takes less than each of them afresh.
class svm_solver {
    using vector = simd::batch<float>;
    static constexpr std::size_t lanes = simd::lanes<float>;
    static constexpr std::size_t sweeps_between = 12;
    static constexpr int conjugate_rounds = 30;

public:
    /// `data` has passed its `check`.
    svm_solver(const dataset& data, int positive, const svm_solver_options& options = {})
        : width_(data.width()), stride_(math::round_up(width_ + 1, lanes)),
          bias_input_(static_cast<float>(options.bias_input)), rows_(data.size() * stride_),
          weights_(stride_), change_(stride_), duals_(data.size()), random_(options.seed) {
        if (!(options.bias_input >= 1e-6 && options.bias_input <= 1e6)) {
            fail("an SVM's bias input is from 1e-06 to 1e+06, not ", options.bias_input);
        }
        std::array<double, 2> totals{};
        for (std::size_t i = 0; i < data.size(); ++i) {
            totals[data.labels[i] == positive ? 1 : 0] += data.weight_of(i);
        }
        for (std::size_t i = 0; i < data.size(); ++i) {
            const bool is_positive = data.labels[i] == positive;
            const float y = is_positive ? 1 : -1;
            const std::span<float> row(&rows_[i * stride_], stride_);
            simd::map(data.features[i], row.first(width_), [y](vector x) { return x * vector(y); });
            row[width_] = y * bias_input_;
            const double side = totals[is_positive ? 1 : 0];
            const double share =
                options.balanced && side > 0 ? (totals[0] + totals[1]) / (2 * side) : 1;
            const float square = simd::sum_of_squares<float>(row);
            if (!math::is_finite(square)) {
                fail("row ", i, " is too large to square; scale the features first");
            }
            duals_[i] = {0, static_cast<float>(data.weight_of(i) * share), 1 / square};
        }
    }

    /// Stops once the objective is provably within `tolerance` of its least, as a share of it, or
    /// after the work of `most_passes` over all the rows.
    svm_bounds solve(double cost, double tolerance = 1e-3, std::size_t most_passes = 2000) {
        if (!(cost >= 1e-12 && cost <= 1e12)) {
            fail("an SVM's cost is from 1e-12 to 1e+12, not ", cost);
        }
        rescale(static_cast<float>(cost));
        active_.resize(duals_.size());
        std::iota(active_.begin(), active_.end(), std::uint32_t{0});
        double visits_left = static_cast<double>(most_passes) * static_cast<double>(duals_.size());
        double wanted = (std::numeric_limits<double>::max)();
        for (std::size_t sweeps = 0;;) {
            float slack = (std::numeric_limits<float>::max)();
            for (double gap = wanted; gap >= wanted && visits_left > 0 && !active_.empty();) {
                visits_left -= static_cast<double>(active_.size());
                gap = sweep(slack);
                if (++sweeps % sweeps_between == 0 && gap >= wanted) {
                    visits_left -= follow_conjugate_gradients();
                }
            }
            visits_left -= static_cast<double>(duals_.size());
            const svm_bounds now = measure_objectives();
            const double gap = now.objective - now.dual;
            if (gap <= tolerance * now.dual || visits_left <= 0 || active_.empty()) {
                return now;
            }
            wanted = (std::max)(gap / 5, tolerance * now.dual / 2);
        }
    }

    [[nodiscard]] std::span<const float> weights() const noexcept {
        return {weights_.data(), width_};
    }
    [[nodiscard]] float bias() const noexcept { return weights_[width_] * bias_input_; }

private:
    struct dual {
        float alpha;  ///< From 0 to cost times weight.
        float weight;
        float step;  ///< 1 / |x|^2.
    };

    struct free_row {
        std::uint32_t index;
        float residual;  ///< 1 minus its margin.
        float direction;
    };

    /// Scales the last solution by the factor that is best for the dual, within the new bounds.
    void rescale(float cost) noexcept {
        float alphas = 0;
        for (const dual& d : duals_) {
            alphas += d.alpha;
        }
        const float square = simd::sum_of_squares<float>(weights_);
        const float most = cost_ > 0 ? cost / cost_ : 0;
        const bool fully = alphas >= most * square;
        std::fill(weights_.begin(), weights_.end(), 0.0F);
        for (std::size_t i = 0; i < duals_.size(); ++i) {
            dual& d = duals_[i];
            if (d.alpha > 0) {
                const float bound = cost * d.weight;
                const float scaled = d.alpha * (fully ? most : alphas / square);
                d.alpha = fully && d.alpha >= cost_ * d.weight ? bound : (std::min)(scaled, bound);
                add(&rows_[i * stride_], d.alpha, weights_.data());
            }
        }
        cost_ = cost;
    }

    /// One pass over the active rows, in a new order. It drops those held at a bound by more than
    /// `slack`, which follows the largest violation seen. Returns their part of the duality gap.
    float sweep(float& slack) noexcept {
        random_.shuffle(active_);
        float gap = 0;
        float worst = 0;
        std::size_t kept = 0;
        for (const std::uint32_t i : active_) {
            dual& d = duals_[i];
            const float bound = cost_ * d.weight;
            const float gradient = margin(i) - 1;
            const float room = gradient > 0 ? d.alpha : bound - d.alpha;
            active_[kept] = i;
            kept += room > 0 || std::abs(gradient) < slack ? 1U : 0U;
            if (room > 0) {
                const float next = (std::min)((std::max)(d.alpha - gradient * d.step, 0.0F), bound);
                add(&rows_[i * stride_], next - d.alpha, weights_.data());
                d.alpha = next;
                gap += room * std::abs(gradient);
                worst = (std::max)(worst, std::abs(gradient));
            }
        }
        active_.resize(kept);
        slack = worst_ = worst / 4;
        return gap;
    }

    /// Conjugate gradients over the rows on the margin, where single coordinates zigzag for a long
    /// time. A row that reaches a bound stays there. Returns the number of rows visited.
    double follow_conjugate_gradients() {
        free_.clear();
        for (const std::uint32_t i : active_) {
            if (duals_[i].alpha > 0 && duals_[i].alpha < cost_ * duals_[i].weight) {
                free_.push_back({i, 0, 0});
            }
        }
        double visits = 0;
        float previous = (std::numeric_limits<float>::max)();
        for (int round = 0; round < conjugate_rounds && !free_.empty(); ++round) {
            visits += static_cast<double>(free_.size());
            float squares = 0;
            for (free_row& row : free_) {
                row.residual = 1 - margin(row.index);
                squares += row.residual * row.residual;
            }
            if (!(squares > 1e-12F) || !advance(round == 0 ? 0 : squares / previous)) {
                break;
            }
            previous = squares;
        }
        return visits;
    }

    /// Turns the direction towards the residuals, and follows it to the optimum or to the first
    /// bound.
    bool advance(float beta) noexcept {
        std::fill(change_.begin(), change_.end(), 0.0F);
        float slope = 0;
        float longest = (std::numeric_limits<float>::max)();
        free_row* blocker = free_.data();
        for (free_row& row : free_) {
            row.direction = row.residual + beta * row.direction;
            slope += row.direction * row.residual;
            add(&rows_[row.index * stride_], row.direction, change_.data());
            const dual& d = duals_[row.index];
            const float room = row.direction > 0 ? cost_ * d.weight - d.alpha : d.alpha;
            if (room < longest * std::abs(row.direction)) {
                longest = room / std::abs(row.direction);
                blocker = &row;
            }
        }
        if (!(slope > 0)) {
            return false;
        }
        const float curvature = simd::sum_of_squares<float>(change_);
        const bool blocked = slope >= longest * curvature;
        const float length = blocked ? longest : slope / curvature;
        add(change_.data(), length, weights_.data());
        for (const free_row& row : free_) {
            dual& d = duals_[row.index];
            d.alpha =
                (std::min)((std::max)(d.alpha + length * row.direction, 0.0F), cost_ * d.weight);
        }
        if (blocked) {
            dual& d = duals_[blocker->index];
            d.alpha = blocker->direction > 0 ? cost_ * d.weight : 0;
            *blocker = free_.back();
            free_.pop_back();
        }
        return true;
    }

    /// Measures both objectives, and makes active every row that is free to move or nearly so.
    svm_bounds measure_objectives() {
        double losses = 0;
        double alphas = 0;
        active_.clear();
        for (std::uint32_t i = 0; i < duals_.size(); ++i) {
            const dual& d = duals_[i];
            const float bound = cost_ * d.weight;
            const float gradient = margin(i) - 1;
            losses += bound * (std::max)(-gradient, 0.0F);
            alphas += d.alpha;
            if ((gradient > 0 ? d.alpha : bound - d.alpha) > 0 || std::abs(gradient) < worst_) {
                active_.push_back(i);
            }
        }
        const double half_square = simd::sum_of_squares<float>(weights_) / 2;
        return {half_square + losses, alphas - half_square};
    }

    [[nodiscard]] float margin(std::size_t i) const noexcept {
        const float* const x = &rows_[i * stride_];
        const float* const w = weights_.data();
        const auto term = [x, w](std::size_t n, vector total) {
            return simd::fma(simd::load<vector>(x + n), simd::load<vector>(w + n), total);
        };
        // Two totals hide the latency of addition.
        auto even = simd::zero<vector>();
        auto odd = simd::zero<vector>();
        std::size_t n = 0;
        for (; n + lanes < stride_; n += 2 * lanes) {
            even = term(n, even);
            odd = term(n + lanes, odd);
        }
        return simd::sum((n < stride_ ? term(n, even) : even) + odd);
    }

    void add(const float* x, float amount, float* w) const noexcept {
        for (std::size_t n = 0, end = stride_; n < end; n += lanes) {
            simd::store(w + n, simd::fma(vector(amount), simd::load<vector>(x + n),
                                         simd::load<vector>(w + n)));
        }
    }

    std::size_t width_;
    std::size_t stride_;
    float bias_input_;
    buffer<float> rows_;     ///< y x, then y B, then zeros up to whole vectors.
    buffer<float> weights_;  ///< w, then b / B.
    buffer<float> change_;
    std::vector<dual> duals_;
    std::vector<free_row> free_;
    std::vector<std::uint32_t> active_;
    random_source random_;
    float cost_ = 0;
    float worst_ = 0;
};

}  // namespace CEPSTRA_ISA
}  // namespace cepstra::train
