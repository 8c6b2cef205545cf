#pragma once

// What descriptors share: loops over a row that know each value's place, in both kernel shapes.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/layout.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/sum_of_pairs.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string>

namespace cepstra::detail::inline CEPSTRA_ISA {

/// The layout of a descriptor that reads a whole spectrum.
inline layout spectrum_column(const layout& in, const std::string& name) {
    return in.is_spectrum()
               ? in.named({name})
               : in.refused(name, " needs a whole spectrum; put a transform just before it");
}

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

/// The sum of log(max(in[k], floor)), for a floor that is a normal number. In float, exponents are
/// added and mantissas multiplied, so that one logarithm serves many values.
template <simd::value V>
CEPSTRA_FLATTEN V sum_of_logs(std::span<const V> in, simd::element<V> floor) noexcept {
    using vector = vector_for<V>;
    constexpr std::size_t step = simd::width<vector> / simd::width<V>;
    const vector least(floor);
    const auto at = [&](std::size_t i) {
        if constexpr (sample<V>) {
            return simd::maximum(simd::load_padded(in, i), least);
        } else {
            return simd::maximum(in[i], least);
        }
    };
    auto total = simd::zero<vector>();
    for (std::size_t i = 0; i < in.size();) {
        if constexpr (simd::single<vector> || !std::same_as<simd::element<V>, float>) {
            total += simd::log_of_normal(at(i));
            i += step;
        } else {
            using words = simd::words<vector>;
            const words one(0x3f80'0000);
            words exponents(0);
            vector product(1.0F);  // under 2^32
            for (const std::size_t end = (std::min)(i + 32 * step, in.size()); i < end; i += step) {
                const auto bits = std::bit_cast<words>(at(i));
                exponents += (bits - one) >> 23;
                product *= std::bit_cast<vector>((bits & words(0x7f'ffff)) | one);
            }
            total += simd::fma(to_float(exponents), vector(std::numbers::ln2_v<float>),
                               simd::log_of_normal(product));
        }
    }
    if constexpr (sample<V>) {
        const auto padding = static_cast<V>(math::round_up(in.size(), step) - in.size());
        return simd::sum(total) - padding * std::log(floor);
    } else {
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
    return V(static_cast<simd::element<V>>(in.size()));
}

template <simd::value V>
V root_mean_square(std::span<const V> in) noexcept {
    return simd::sqrt(simd::sum_of_squares(in) / size_of(in));
}

}  // namespace cepstra::detail::inline CEPSTRA_ISA
