#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>

#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::classify {

/// (x - centre) gain, for each feature. `train::range_scaler` and `train::standard_scaler` fit it.
struct scaler {
    std::span<const float> centres{};
    std::span<const float> gains{};

    static constexpr bool keeps_width = true;
    static constexpr std::string_view type_name = "cepstra::classify::scaler";
    static constexpr void fields(auto& self, auto visit) {
        visit("centres", self.centres);
        visit("gains", self.gains);
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (centres.size() != in.width() || gains.size() != in.width()) {
            return in.refused("centres and gains: there are ", centres.size(), " and ",
                              gains.size(), " for ", in.width(), " features");
        }
        for (std::size_t i = 0; cepstra::detail::checks<Layout> && i < in.width(); ++i) {
            if (!math::is_finite(centres[i]) || !math::is_finite(gains[i])) {
                return in.refused("centres[", i, "] and gains[", i, "] must be finite");
            }
        }
        return in;
    }

    /// `in` and `out` may be the same row.
    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        if constexpr (std::same_as<V, float>) {
            for (std::size_t i = 0; i < in.size(); i += simd::lanes<V>) {
                const auto offset = simd::load_padded(in, i) - simd::load_padded(centres, i);
                simd::store_clipped(out, i, offset * simd::load_padded(gains, i));
            }
        } else {
            for (std::size_t i = 0; i < in.size(); ++i) {
                out[i] = (in[i] - simd::splat<V>(centres[i])) * simd::splat<V>(gains[i]);
            }
        }
    }
};

}  // namespace cepstra::classify
