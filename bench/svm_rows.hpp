#pragma once

#include <cepstra/core/random.hpp>
#include <cepstra/train/scalers.hpp>

#include <array>
#include <cstddef>

namespace bench {

/// Rows like the drum paper's: 96 correlated features in [-1, 1], and two classes that overlap.
inline cepstra::train::dataset svm_rows(std::size_t count) {
    cepstra::random_source random(1);
    cepstra::train::dataset data;
    for (std::size_t row = 0; row < count; ++row) {
        std::array<float, 96> x{};
        double walk = 0;
        for (float& value : x) {
            walk = 0.8 * walk + random.normal();
            value = static_cast<float>(walk);
        }
        data.add(x, x[3] + x[40] - x[77] + random.normal() > 1 ? 1 : 0);
    }
    return cepstra::train::scaled(data, *cepstra::train::range_scaler(data));
}

/// About 16 times the usual cost of those rows, where the drums' best costs lie.
inline constexpr double svm_cost = 1.7;

}  // namespace bench
