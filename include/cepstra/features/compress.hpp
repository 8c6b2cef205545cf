#pragma once

#include <cepstra/core/bits.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/soft_double.hpp>

#include <numbers>
#include <span>
#include <string>
#include <string_view>

/// Stages that narrow the range of powers, value by value.
namespace cepstra::compress {

enum class log_unit { natural, decimal, decibel };

/// The logarithm of the larger of a value and `floor`.
template <log_unit Unit>
struct logarithm {
    double floor = 1e-10;

    static constexpr bool keeps_width = true;

    static constexpr std::string_view type_name =
        Unit == log_unit::natural   ? "cepstra::compress::log"
        : Unit == log_unit::decimal ? "cepstra::compress::log10"
                                    : "cepstra::compress::to_decibels";
    static constexpr void fields(auto& self, auto visit) { visit("floor", self.floor); }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (!(floor >= 1e-37 && floor <= 1e37)) {
            return in.refused("a logarithm's floor is from 1e-37 to 1e+37, not ", floor);
        }
        return in;
    }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        const simd::batch<simd::element<V>> least(
            cepstra::detail::narrowed<simd::element<V>>(floor));
        simd::map(in, out, [least]<class X>(X x) {
            const X natural = simd::log_of_normal(simd::maximum(x, least));
            if constexpr (Unit == log_unit::natural) {
                return natural;
            } else {
                constexpr double per_decade = Unit == log_unit::decibel ? 10 : 1;
                return natural * simd::splat<X>(per_decade * std::numbers::log10e);
            }
        });
    }
};

using log = logarithm<log_unit::natural>;
using log10 = logarithm<log_unit::decimal>;
using to_decibels = logarithm<log_unit::decibel>;  ///< 10 log10, for powers.

/// The root of a value; zero for a negative one.
template <int Degree>
    requires(Degree >= 2)
struct root {
    static std::string type_name() { return text("cepstra::compress::root<", Degree, ">"); }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        simd::map(in, out,
                  []<class X>(X x) { return of<Degree>(simd::maximum(x, simd::zero<X>())); });
    }

private:
    template <int N, simd::vector X>
    static X of(X x) noexcept {
        if constexpr (N == 1) {
            return x;
        } else if constexpr (N % 2 == 0) {
            return of<N / 2>(simd::sqrt(x));
        } else {
            const X least = simd::splat<X>(1e-37);
            const X power = simd::exp(simd::log(simd::maximum(x, least)) * simd::splat<X>(1.0 / N));
            return simd::select(x < least, simd::zero<X>(), power);
        }
    }
};

struct none {
    static constexpr std::string_view type_name = "cepstra::compress::none";

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        simd::map(in, out, [](auto x) { return x; });
    }
};

}  // namespace cepstra::compress
