#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/loops.hpp>

#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::classify {

/// Moves a row's origin to `centre`, then measures it along each axis. It stands before any
/// classifier; `train::projection` finds the axes that best separate the labels.
struct projection {
    std::span<const float> centre{};  ///< A value for each feature.
    std::span<const float> axes{};    ///< Axis after axis, each with a weight for each feature.

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::classify::projection";
    static constexpr void fields(auto& self, auto visit) {
        visit("centre", self.centre);
        visit("axes", self.axes);
    }

    [[nodiscard]] constexpr std::size_t axis_count() const noexcept {
        return centre.empty() ? 0 : axes.size() / centre.size();
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (centre.empty() || centre.size() != in.width()) {
            return in.refused("centre has ", centre.size(), " values, and there are ", in.width(),
                              " features");
        }
        if (axes.empty() || axes.size() % centre.size() != 0 || axis_count() > limits::labels) {
            return in.refused("axes has ", axes.size(), " weights; it needs ", centre.size(),
                              " for each of 1 to ", limits::labels, " axes");
        }
        return in.numbered("axis", axis_count());
    }

    /// A row's coordinate on one axis.
    template <simd::value V, class = simd::isa>
    [[nodiscard]] V along(std::size_t axis, std::span<const V> row) const noexcept {
        const std::span<const float> weights = axes.subspan(axis * centre.size(), centre.size());
        if constexpr (std::same_as<V, float>) {
            auto total = simd::zero<simd::batch<float>>();
            for (std::size_t i = 0; i < row.size(); i += simd::lanes<float>) {
                total = simd::fma(simd::load_padded(row, i) - simd::load_padded(centre, i),
                                  simd::load_padded(weights, i), total);
            }
            return simd::sum(total);
        } else {
            auto total = simd::zero<V>();
            for (std::size_t i = 0; i < row.size(); ++i) {
                total += (row[i] - simd::splat<V>(centre[i])) * simd::splat<V>(weights[i]);
            }
            return total;
        }
    }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        for (std::size_t axis = 0; axis < out.size(); ++axis) {
            out[axis] = along(axis, in);
        }
    }
};

}  // namespace cepstra::classify
