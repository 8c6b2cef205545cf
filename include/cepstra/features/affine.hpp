#pragma once

#include <cepstra/core/loops.hpp>

#include <span>
#include <string_view>

namespace cepstra {

/// gain x + offset, for every value.
struct affine {
    double gain = 1;
    double offset = 0;

    static constexpr std::string_view type_name = "cepstra::affine";
    static constexpr void fields(auto& self, auto visit) {
        visit("gain", self.gain);
        visit("offset", self.offset);
    }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        using vector = simd::batch<simd::element<V>>;
        simd::map(in, out,
                  [a = simd::splat<vector>(gain), b = simd::splat<vector>(offset)](vector x) {
                      return simd::fma(a, x, b);
                  });
    }
};

}  // namespace cepstra
