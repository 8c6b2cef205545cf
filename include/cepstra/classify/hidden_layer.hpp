#pragma once

#include <cepstra/classify/projection.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::classify {

/// A layer of rectified units: max(0, a row's coordinate on an axis + a bias). A straight boundary
/// after it is a bent one before it. With no units it passes rows on.
struct hidden_layer {
    projection weights{};
    std::span<const float> biases{};  ///< One for each axis.

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::classify::hidden_layer";
    static constexpr void fields(auto& self, auto visit) {
        visit("weights", self.weights);
        visit("biases", self.biases);
    }

    [[nodiscard]] constexpr bool empty() const noexcept {
        return biases.empty() && weights.axes.empty();
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (empty()) {
            return in;
        }
        if (const Layout sums = weights.describe(in); !sums.problem.empty()) {
            return in.refused("weights.", sums.problem);
        }
        return biases.size() == weights.axis_count()
                   ? in.numbered("unit", biases.size())
                   : in.refused("biases: there are ", biases.size(), " for ", weights.axis_count(),
                                " axes");
    }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        if (empty()) {
            std::ranges::copy(in, out.begin());
        }
        for (std::size_t unit = 0; unit < biases.size(); ++unit) {
            out[unit] = simd::maximum(weights.along(unit, in) + simd::splat<V>(biases[unit]),
                                      simd::zero<V>());
        }
    }
};

}  // namespace cepstra::classify
