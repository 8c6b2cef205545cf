#pragma once

// Dual coordinate descent with shrinking (Hsieh, Chang, Lin, Keerthi and Sundararajan, 2008) for
//
//     minimise  (|w|^2 + b^2) / 2  +  C sum of weight[i] max(0, 1 - y[i] (w.x[i] + b)),
//
// the problem of LIBLINEAR's -s 3 -B 1.

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/train/dataset.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace cepstra::train::inline CEPSTRA_ISA {

/// The objective, and the dual's value, which is under the least that the objective can be.
struct svm_bounds {
    double objective = 0;
    double dual = 0;
};

/// One label against the rest. Each `solve` starts from the last, so a rising series of costs
/// takes less than each of them afresh.
class svm_solver {
    using vector = simd::batch<float>;
    static constexpr std::size_t lanes = simd::lanes<float>;

public:
    /// `data` has passed its `check`. `balanced` gives both sides the same total weight.
    svm_solver(const dataset& data, int positive, bool balanced = false, std::uint64_t seed = 1)
        : width_(data.width()), stride_(math::round_up(width_ + 1, lanes)),
          rows_(data.size() * stride_), plane_(stride_), duals_(data.size()), random_(seed) {
        double totals[2] = {0, 0};
        for (std::size_t i = 0; i < data.size(); ++i) {
            totals[data.labels[i] == positive ? 1 : 0] += data.weight_of(i);
        }
        for (std::size_t i = 0; i < data.size(); ++i) {
            const bool is_positive = data.labels[i] == positive;
            const float y = is_positive ? 1 : -1;
            const std::span<float> row(&rows_[i * stride_], stride_);
            std::ranges::transform(data.features[i], row.begin(), [y](float x) { return y * x; });
            row[width_] = y;
            const double side = totals[is_positive ? 1 : 0];
            const double share = balanced && side > 0 ? (totals[0] + totals[1]) / (2 * side) : 1;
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
        double wanted = std::numeric_limits<double>::max();
        while (true) {
            float slack = std::numeric_limits<float>::max();
            for (double gap = wanted; gap >= wanted && visits_left > 0 && !active_.empty();) {
                visits_left -= static_cast<double>(active_.size());
                gap = sweep(slack);
            }
            visits_left -= static_cast<double>(duals_.size());
            const svm_bounds now = review();
            const double gap = now.objective - now.dual;
            if (gap <= tolerance * now.dual || visits_left <= 0 || active_.empty()) {
                return now;
            }
            wanted = (std::max)(gap / 10, tolerance * now.dual / 2);
        }
    }

    [[nodiscard]] std::span<const float> weights() const noexcept {
        return {plane_.data(), width_};
    }
    [[nodiscard]] float bias() const noexcept { return plane_[width_]; }

private:
    struct dual {
        float alpha;  ///< From 0 to cost times weight.
        float weight;
        float step;  ///< 1 / |x|^2.
    };

    /// Rows inside the margin sit at their bound, so they move with it.
    void rescale(float cost) noexcept {
        const float ratio = cost_ > 0 ? cost / cost_ : 0;
        std::ranges::fill(plane_, 0.0F);
        for (std::size_t i = 0; i < duals_.size(); ++i) {
            dual& d = duals_[i];
            const float bound = cost * d.weight;
            d.alpha = d.alpha >= cost_ * d.weight && cost_ > 0 ? bound
                                                               : (std::min)(d.alpha * ratio, bound);
            if (d.alpha > 0) {
                add(i, d.alpha);
            }
        }
        cost_ = cost;
    }

    /// One pass over the active rows, in a new order. It drops those held at a bound by more than
    /// `slack`, which becomes the largest violation seen. Returns their part of the duality gap.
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
                add(i, next - d.alpha);
                d.alpha = next;
                gap += room * std::abs(gradient);
                worst = (std::max)(worst, std::abs(gradient));
            }
        }
        active_.resize(kept);
        slack = worst_ = worst;
        return gap;
    }

    /// Measures both objectives, and makes active every row that is free to move or nearly so.
    svm_bounds review() {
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
        const double half_square = simd::sum_of_squares<float>(plane_) / 2;
        return {half_square + losses, alphas - half_square};
    }

    [[nodiscard]] float margin(std::size_t i) const noexcept {
        const float* const x = &rows_[i * stride_];
        const float* const w = plane_.data();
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

    void add(std::size_t i, float amount) noexcept {
        const float* const x = &rows_[i * stride_];
        float* const w = plane_.data();
        for (std::size_t n = 0, end = stride_; n < end; n += lanes) {
            simd::store(w + n, simd::fma(vector(amount), simd::load<vector>(x + n),
                                         simd::load<vector>(w + n)));
        }
    }

    std::size_t width_;
    std::size_t stride_;
    buffer<float> rows_;   ///< y x, then y for the bias, then zeros up to whole vectors.
    buffer<float> plane_;  ///< w, then b.
    std::vector<dual> duals_;
    std::vector<std::uint32_t> active_;
    random_source random_;
    float cost_ = 0;
    float worst_ = 0;
};

}  // namespace cepstra::train::inline CEPSTRA_ISA
