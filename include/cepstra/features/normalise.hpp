#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>

#include <cmath>
#include <span>
#include <string_view>

/// Stages that scale each row on its own, which removes its level. A row of zeros stays so.
namespace cepstra::normalise {

/// The magnitudes add up to 1.
struct sum {
    static constexpr std::string_view type_name = "cepstra::normalise::sum";

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        const V total = simd::sum_of(in, [](auto x) { return simd::abs(x); });
        const V gain = simd::splat<V>(1.0) / simd::maximum(total, simd::splat<V>(1e-30));
        simd::map(in, out, [gain]<class X>(X x) { return x * X(gain); });
    }
};

/// The squares add up to 1.
struct length {
    static constexpr std::string_view type_name = "cepstra::normalise::length";

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        const V squares = simd::maximum(simd::sum_of_squares(in), simd::splat<V>(1e-30));
        const V gain = simd::splat<V>(1.0) / simd::sqrt(squares);
        simd::map(in, out, [gain]<class X>(X x) { return x * X(gain); });
    }
};

/// For powers: ln(share of the row's total + floor), less the mean of those, times `weight` over
/// the root of their number. The distance between two rows is `weight` times their RMS difference.
struct log_shape {
    double weight = 1;
    double floor = 1e-6;

    static constexpr bool keeps_width = true;

    static constexpr std::string_view type_name = "cepstra::normalise::log_shape";
    static constexpr void fields(auto& self, auto visit) {
        visit("weight", self.weight);
        visit("floor", self.floor);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(floor >= 1e-37 && floor <= 1)) {
            return in.refused("the floor under a share is from 1e-37 to 1, not ", floor);
        }
        if (!(weight >= 0 && weight <= 1e6)) {
            return in.refused("the weight of a log shape is from 0 to 1e+06, not ", weight);
        }
        return in;
    }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        const auto count = static_cast<double>(in.size());
        sum{}(in, out);
        simd::map<V>(out, out, [this]<class X>(X x) {
            return simd::log(simd::abs(x) + simd::splat<X>(floor));
        });
        const V mean = simd::sum_of<V>(out, [](auto x) { return x; }) / simd::splat<V>(count);
        const double gain = weight / std::sqrt(count);
        simd::map<V>(out, out, [&]<class X>(X x) { return (x - X(mean)) * simd::splat<X>(gain); });
    }
};

}  // namespace cepstra::normalise
