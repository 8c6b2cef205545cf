#pragma once

// Small steps that several stages have in common.

#include <cepstra/core/layout.hpp>
#include <cepstra/core/simd.hpp>

#include <cmath>
#include <span>
#include <string>
#include <string_view>

namespace cepstra::detail::inline CEPSTRA_ISA {

/// Adds a column for each of `names`, with `prefix` before it.
CEPSTRA_NOINLINE inline void add_columns(layout& out, std::string_view prefix,
                                         std::span<const std::string> names) {
    for (const std::string& name : names) {
        out.columns.push_back(text(prefix, name));
    }
}

/// The share of a value that is left after one hop. A time constant of 0 leaves nothing.
inline double decay_per_hop(seconds time_constant, const layout& in) noexcept {
    return time_constant.value > 0
               ? std::exp(-to_seconds(in.hop, in.rate).value / time_constant.value)
               : 0;
}

/// Cuts off a dying value before it turns denormal.
template <simd::value V>
V flush_to_zero(V x, double least) noexcept {
    return simd::select(simd::abs(x) > simd::splat<V>(least), x, simd::zero<V>());
}

/// Of a kernel's two working buffers, that for values of type V.
template <simd::value V>
std::span<V> buffer_for(auto& numbers, auto& vectors) noexcept {
    if constexpr (sample<V>) {
        return numbers;
    } else {
        return vectors;
    }
}

}  // namespace cepstra::detail::inline CEPSTRA_ISA
