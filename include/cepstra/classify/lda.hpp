#pragma once

#include <cepstra/classify/projection.hpp>

#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::classify {

/// Linear discriminant analysis: each label is a Gaussian, and all share one covariance. The
/// confidence is the winner's posterior probability.
struct lda {
    projection discriminants{};                  ///< An axis for each label.
    std::span<const float> biases{};             ///< With these they give log posteriors.
    std::span<const std::string_view> labels{};  ///< May be empty.

    static constexpr std::string_view type_name = "cepstra::classify::lda";
    static constexpr void fields(auto& self, auto visit) {
        visit("discriminants", self.discriminants);
        visit("biases", self.biases);
        visit("labels", self.labels);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        const layout scores = discriminants.describe(in);
        if (!scores.problem.empty()) {
            return in.refused("discriminants.", scores.problem);
        }
        if (biases.size() != scores.width()) {
            return in.refused("biases has ", biases.size(), " values, and there are ",
                              scores.width(), " discriminants");
        }
        if (!labels.empty() && labels.size() != biases.size()) {
            return in.refused("labels has ", labels.size(), " names, and there are ", biases.size(),
                              " discriminants");
        }
        return in.named({labels.begin(), labels.end()});
    }

    template <sample T, class = simd::isa>
    [[nodiscard]] decision classify(std::span<const T> features) const noexcept {
        int winner = decision::none;
        double best = 0;
        double odds = 0;  // the sum of every label's probability over the winner's
        for (std::size_t label = 0; label < biases.size(); ++label) {
            const double score = discriminants.along(label, features) + biases[label];
            if (!math::is_finite(score)) {
                return {};
            }
            if (label == 0 || score > best) {
                odds = label == 0 ? 1 : 1 + odds * std::exp(best - score);
                best = score;
                winner = static_cast<int>(label);
            } else {
                odds += std::exp(score - best);
            }
        }
        return {winner, static_cast<float>(1 / odds)};
    }
};

}  // namespace cepstra::classify
