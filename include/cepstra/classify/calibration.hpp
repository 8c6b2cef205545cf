#pragma once

// Stages that give a decision's confidence a meaning, and act on it.

#include <cepstra/core/concepts.hpp>

#include <algorithm>
#include <cmath>
#include <string_view>

namespace cepstra::classify {

/// Turns a classifier's own confidence c into the chance that its label is right:
///
///     logistic(slope logit(c) + bias) / (1 + (novelty score / limit)^8)
///
/// A `slope` of 0 keeps the first factor at c, and a `limit` of 0 the second at 1.
struct calibration {
    float slope = 0;
    float bias = 0;
    float limit = 0;

    static constexpr domain takes = domain::decision;

    static constexpr std::string_view type_name = "cepstra::classify::calibration";
    static constexpr void fields(auto& self, auto visit) {
        visit("slope", self.slope);
        visit("bias", self.bias);
        visit("limit", self.limit);
    }

    [[nodiscard]] constexpr bool empty() const noexcept { return slope == 0 && limit == 0; }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (!(slope >= 0 && slope <= 100 && bias >= -100 && bias <= 100 && limit >= 0 &&
              limit <= 1e6F)) {
            return in.refused("a calibration's slope is from 0 to 100, its bias within 100 of 0 ",
                              "and its limit from 0 to 1e+06, not ", slope, ", ", bias, " and ",
                              limit);
        }
        return in;
    }

    [[nodiscard]] static float logit(float confidence) noexcept {
        const float inside = std::clamp(confidence, 1e-3F, 1 - 1e-3F);
        return std::log(inside / (1 - inside));
    }

    /// The second factor, from a novelty score.
    [[nodiscard]] float trust(float novelty) const noexcept {
        float power = limit > 0 ? std::clamp(novelty / limit, 1e-2F, 1e2F) : 0;
        for (int squaring = 0; squaring < 3; ++squaring) {
            power *= power;
        }
        return 1 / (1 + power);
    }

    void push(decision answer, auto&& emit) const {
        if (answer.label != decision::none) {
            if (slope > 0) {
                const float odds =
                    std::clamp(slope * logit(answer.confidence) + bias, -30.0F, 30.0F);
                answer.confidence = 1 / (1 + std::exp(-odds));
            }
            answer.confidence *= trust(answer.when.strangeness);
        }
        emit(answer);
    }
};

/// Turns a decision whose confidence is under `least` into `decision::none`.
struct min_confidence {
    float least = 0.5F;

    static constexpr domain takes = domain::decision;

    static constexpr std::string_view type_name = "cepstra::classify::min_confidence";
    static constexpr void fields(auto& self, auto visit) { visit("least", self.least); }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        return least >= 0 && least <= 1 ? in
                                        : in.refused("a confidence is from 0 to 1, not ", least);
    }

    void push(const decision& answer, auto&& emit) const {
        emit(answer.confidence < least ? decision{.when = answer.when} : answer);
    }
};

}  // namespace cepstra::classify
