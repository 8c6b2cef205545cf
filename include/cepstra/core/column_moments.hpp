#pragma once

#include <cepstra/core/fixed_buffer.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <span>

namespace cepstra::detail {

/// Each column's mean and spread over the rows so far, by West's weighted form of Welford's
/// recurrence.
template <std::floating_point Real = double>
class column_moments {
public:
    template <memory_source Memory = heap>
    explicit constexpr column_moments(std::size_t width, Memory memory = {})
        : means_(width, memory), squares_(width, memory) {}

    /// `weight` is above 0.
    template <std::floating_point T>
    void add(std::span<const T> row, Real weight = 1) noexcept {
        total_ += weight;
        const Real share = weight / total_;
        for (std::size_t i = 0; i < width(); ++i) {
            const Real step = static_cast<Real>(row[i]) - means_[i];
            means_[i] += step * share;
            squares_[i] += weight * step * step * (1 - share);
        }
    }

    void reset() noexcept {
        total_ = 0;
        std::fill(means_.begin(), means_.end(), Real{0});
        std::fill(squares_.begin(), squares_.end(), Real{0});
    }

    [[nodiscard]] bool empty() const noexcept { return total_ == 0; }
    [[nodiscard]] std::size_t width() const noexcept { return means_.size(); }
    [[nodiscard]] Real mean(std::size_t i) const noexcept { return means_[i]; }

    /// The weighted sum of squared distances from the mean.
    [[nodiscard]] Real squares(std::size_t i) const noexcept { return squares_[i]; }

    /// Over n, not n - 1.
    [[nodiscard]] Real deviation(std::size_t i) const noexcept {
        return std::sqrt(squares_[i] / total_);
    }

private:
    Real total_ = 0;
    fixed_buffer<Real> means_;
    fixed_buffer<Real> squares_;
};

}  // namespace cepstra::detail
