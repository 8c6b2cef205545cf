#pragma once

#include <cepstra/core/error.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/table.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::train {

/// What every trainer learns from: rows of features, each with a label.
struct dataset {
    table<float> features{};
    std::vector<int> labels{};      ///< From 0.
    std::vector<double> weights{};  ///< One for each row; empty if they are equal.

    constexpr void add(std::span<const float> row, int label) {
        features.push_back(row);
        labels.push_back(label);
    }

    constexpr void add(std::span<const float> row, int label, double weight) {
        weights.resize(size(), 1);
        add(row, label);
        weights.push_back(weight);
    }

    [[nodiscard]] constexpr std::size_t size() const noexcept { return labels.size(); }
    [[nodiscard]] constexpr std::size_t width() const noexcept { return features.columns(); }

    [[nodiscard]] constexpr double weight_of(std::size_t row) const noexcept {
        return row < weights.size() ? weights[row] : 1;
    }

    [[nodiscard]] constexpr std::size_t label_count() const noexcept {
        return labels.empty() ? 0 : static_cast<std::size_t>((std::ranges::max)(labels)) + 1;
    }

    [[nodiscard]] constexpr dataset subset(std::span<const std::size_t> rows) const {
        dataset part;
        for (const std::size_t row : rows) {
            part.add(features[row], labels[row], weight_of(row));
        }
        return part;
    }

    /// Throws `error` unless a trainer can use it.
    constexpr void check() const {
        if (labels.empty() || labels.size() != features.rows()) {
            fail("training needs rows and a label for each; there are ", features.rows(),
                 " rows and ", labels.size(), " labels");
        }
        for (std::size_t row = 0; row < size(); ++row) {
            if (static_cast<std::size_t>(labels[row]) >= limits::labels) {
                fail("row ", row, " has label ", labels[row], "; labels run from 0 to below ",
                     limits::labels);
            }
            if (!math::is_finite(weight_of(row)) || weight_of(row) < 0) {
                fail("row ", row, " has weight ", weight_of(row), "; weights are 0 or more");
            }
            for (const float x : features[row]) {
                if (!math::is_finite(x)) {
                    fail("row ", row, " holds a feature that is not finite");
                }
            }
        }
    }
};

}  // namespace cepstra::train
