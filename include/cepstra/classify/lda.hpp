#pragma once

#include <cepstra/classify/projection.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>

namespace cepstra::classify {

/// Linear discriminant analysis: each label is a Gaussian, or several, and all share one
/// covariance. The confidence is the winner's posterior probability.
struct lda {
    projection discriminants{};                  ///< An axis for each Gaussian.
    std::span<const float> biases{};             ///< With these they give log posteriors.
    std::span<const int> owners{};               ///< Each Gaussian's label, in rising order.
    std::span<const std::string_view> labels{};  ///< May be empty.

    static constexpr std::string_view type_name = "cepstra::classify::lda";
    static constexpr void fields(auto& self, auto visit) {
        visit("discriminants", self.discriminants);
        visit("biases", self.biases);
        visit("owners", self.owners);
        visit("labels", self.labels);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        const layout scores = discriminants.describe(in);
        if (!scores.problem.empty()) {
            return in.refused("discriminants.", scores.problem);
        }
        if (biases.size() != scores.width() || owners.size() != scores.width()) {
            return in.refused("biases and owners have ", biases.size(), " and ", owners.size(),
                              " values, and there are ", scores.width(), " discriminants");
        }
        const std::size_t known = labels.empty() ? limits::labels : labels.size();
        for (std::size_t i = 0; i < owners.size(); ++i) {
            if (static_cast<std::size_t>(owners[i]) >= known ||
                (i > 0 && owners[i] < owners[i - 1])) {
                return in.refused("owners[", i, "] is ", owners[i], "; they rise, among ", known,
                                  " labels");
            }
        }
        return in.named({labels.begin(), labels.end()});
    }

    template <sample T, class = simd::isa>
    [[nodiscard]] decision classify(std::span<const T> features) const noexcept {
        // Probabilities are relative to that of the likeliest Gaussian so far.
        double top = -1e300;
        double all = 0;
        double own = 0;
        double best = 0;
        int winner = decision::none;
        for (std::size_t i = 0; i < biases.size(); ++i) {
            const double score = discriminants.along(i, features) + biases[i];
            if (!math::is_finite(score)) {
                return {};
            }
            const double gap = std::abs(score - top);
            const double lesser = gap < 40 ? std::exp(-gap) : 0;
            const auto [kept, added] =
                score > top ? std::pair(lesser, 1.0) : std::pair(1.0, lesser);
            top = (std::max)(top, score);
            all = all * kept + added;
            own = (i > 0 && owners[i] == owners[i - 1] ? own * kept : 0) + added;
            best *= kept;
            if (own > best) {
                best = own;
                winner = owners[i];
            }
        }
        return {winner, static_cast<float>(best / all)};
    }
};

}  // namespace cepstra::classify
