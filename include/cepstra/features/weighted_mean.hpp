#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <vector>

namespace cepstra::detail {

/// The means of several values, whose rows each have a weight.
struct weighted_mean {
    /// A weight of 0 or less adds nothing.
    void add(double amount, std::invocable<std::size_t> auto value) noexcept {
        if (amount > 0) {
            weight += amount;
            for (std::size_t i = 0; i < sums.size(); ++i) {
                sums[i] += amount * value(i);
            }
        }
    }

    double operator[](std::size_t i) const noexcept { return weight > 0 ? sums[i] / weight : 0; }

    void reset() noexcept {
        weight = 0;
        std::fill(sums.begin(), sums.end(), 0.0);
    }

    double weight = 0;
    std::vector<double> sums{};
};

}  // namespace cepstra::detail
