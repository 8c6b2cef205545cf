#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/loops.hpp>

#include <concepts>
#include <cstddef>
#include <span>

namespace cepstra::detail::inline CEPSTRA_ISA {

template <simd::value V>
using vector_for = simd::batch<simd::element<V>>;

/// The sum of term(a[k], b[k]). `term` sees vectors, and gives zero for two zeros.
template <simd::value V, std::invocable<vector_for<V>, vector_for<V>> Term>
CEPSTRA_FLATTEN V sum_of_pairs(std::span<const V> a, std::span<const V> b, Term term) noexcept {
    using vector = vector_for<V>;
    if constexpr (sample<V>) {
        const std::size_t whole = a.size() / simd::lanes<V> * simd::lanes<V>;
        auto total = sum_over<vector>(whole, simd::lanes<V>, [&](std::size_t i) {
            return term(simd::load<vector>(a.data() + i), simd::load<vector>(b.data() + i));
        });
        if (whole < a.size()) {
            total += term(simd::load_padded(a, whole), simd::load_padded(b, whole));
        }
        return simd::sum(total);
    } else {
        return sum_over<vector>(a.size(), 1, [&](std::size_t i) { return term(a[i], b[i]); });
    }
}

}  // namespace cepstra::detail::inline CEPSTRA_ISA
