#pragma once

// What descriptors share: loops over a row that know each value's place, in both kernel shapes.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/layout.hpp>
#include <cepstra/core/loops.hpp>

#include <array>
#include <cstddef>
#include <span>
#include <string>

namespace cepstra::detail::inline CEPSTRA_ISA {

/// The layout of a descriptor that reads a whole spectrum.
inline layout spectrum_column(const layout& in, const std::string& name) {
    return in.is_spectrum()
               ? in.named({name})
               : in.refused(name, " needs a whole spectrum; put a transform just before it");
}

template <simd::value V>
using vector_for = simd::batch<simd::element<V>>;

/// The sum of term(in[k], k). `term` sees vectors, and gives zero for a value of zero.
template <simd::value V, std::invocable<vector_for<V>, vector_for<V>> Term>
CEPSTRA_FLATTEN V placed_sum(std::span<const V> in, Term term) noexcept {
    using vector = vector_for<V>;
    constexpr std::size_t step = simd::width<vector> / simd::width<V>;
    std::array<simd::element<V>, simd::width<vector>> places{};
    for (std::size_t lane = 0; lane < step; ++lane) {
        places[lane] = static_cast<simd::element<V>>(lane);
    }
    auto k = simd::load<vector>(places.data());
    auto total = simd::zero<vector>();
    for (std::size_t i = 0; i < in.size(); i += step) {
        if constexpr (sample<V>) {
            total += term(simd::load_padded(in, i), k);
        } else {
            total += term(in[i], k);
        }
        k += simd::splat<vector>(static_cast<double>(step));
    }
    if constexpr (sample<V>) {
        return simd::sum(total);
    } else {
        return total;
    }
}

/// The sum of term(a[k], b[k]). `term` sees vectors, and gives zero for two zeros.
template <simd::value V, std::invocable<vector_for<V>, vector_for<V>> Term>
CEPSTRA_FLATTEN V sum_of_pairs(std::span<const V> a, std::span<const V> b, Term term) noexcept {
    auto total = simd::zero<vector_for<V>>();
    if constexpr (sample<V>) {
        for (std::size_t i = 0; i < a.size(); i += simd::lanes<V>) {
            total += term(simd::load_padded(a, i), simd::load_padded(b, i));
        }
        return simd::sum(total);
    } else {
        for (std::size_t i = 0; i < a.size(); ++i) {
            total += term(a[i], b[i]);
        }
        return total;
    }
}

template <simd::value V>
V total_of(std::span<const V> in) noexcept {
    return simd::sum_of(in, [](auto x) { return x; });
}

template <simd::value V>
V largest_magnitude(std::span<const V> in) noexcept {
    auto most = simd::zero<vector_for<V>>();
    if constexpr (sample<V>) {
        for (std::size_t i = 0; i < in.size(); i += simd::lanes<V>) {
            most = simd::maximum(most, simd::abs(simd::load_padded(in, i)));
        }
        return simd::largest(most);
    } else {
        for (const V x : in) {
            most = simd::maximum(most, simd::abs(x));
        }
        return most;
    }
}

/// a / b; or 0 where b is at most `least`, as in silence.
template <simd::value V>
V ratio_of(V a, V b, double least = 1e-30) noexcept {
    const V floor = simd::splat<V>(least);
    return simd::select(b > floor, a / simd::maximum(b, floor), simd::zero<V>());
}

template <simd::value V>
V size_of(std::span<const V> in) noexcept {
    return simd::splat<V>(static_cast<double>(in.size()));
}

template <simd::value V>
V root_mean_square(std::span<const V> in) noexcept {
    return simd::sqrt(simd::sum_of_squares(in) / size_of(in));
}

}  // namespace cepstra::detail::inline CEPSTRA_ISA
