// What -ffast-math can break: xsimd's functions, and tests for NaN. These hold in every build.

#include "support/signals.hpp"

#include <cepstra/core/audio.hpp>
#include <cepstra/core/bits.hpp>
#include <cepstra/core/simd.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/spectral_shape.hpp>
#include <cepstra/pipeline/traits.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <span>
#include <vector>

using namespace cepstra;

namespace {

/// The largest error over `inputs`, in units of T's epsilon, relative to the result or to `floor`.
template <class T>
double worst_error(const std::vector<T>& inputs, auto function, auto reference, double floor = 0) {
    std::vector<T> results(inputs.size());
    simd::map<T>(inputs, results, function);
    REQUIRE(support::all_finite(results));
    double worst = 0;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
        const double expected = reference(static_cast<double>(inputs[i]));
        worst = (std::max)(worst,
                           std::abs(results[i] - expected) / (std::max)(std::abs(expected), floor));
    }
    return worst / std::numeric_limits<T>::epsilon();
}

template <class T>
std::vector<T> powers_of_e(double reach) {
    std::vector<T> all = support::noise<T>(4001, 1, reach);
    std::ranges::transform(all, all.begin(), [](T x) { return std::exp(x); });
    return all;
}

}  // namespace

TEST_CASE_TEMPLATE("exp, log and sqrt of vectors agree with the C library's", T, float, double) {
    for (const double reach : {0.01, 1.0, sizeof(T) == 4 ? 87.0 : 708.0}) {
        CAPTURE(reach);
        CHECK(worst_error(
                  support::noise<T>(4001, 1, reach), [](auto x) { return simd::exp(x); },
                  [](double x) { return std::exp(x); }) < 3);
        // Regrouped, a logarithm near 0 keeps its absolute error, and not its relative one.
        CHECK(worst_error(
                  powers_of_e<T>(reach), [](auto x) { return simd::log(x); },
                  [](double x) { return std::log(x); }, detail::comparisons_see_nan ? 0 : 1) < 3);
        CHECK(worst_error(
                  powers_of_e<T>(reach), [](auto x) { return simd::sqrt(x); },
                  [](double x) { return std::sqrt(x); }) < 3);
    }
}

TEST_CASE_TEMPLATE("exp and log keep the C library's special values", T, float, double) {
    using vector = simd::batch<T>;
    CHECK(simd::to_array(simd::exp(vector(T{0})))[0] == 1);
    CHECK(simd::to_array(simd::exp(vector(T{-1000})))[0] == 0);
    CHECK(simd::to_array(simd::log(vector(T{1})))[0] == 0);
    CHECK(simd::to_array(simd::sqrt(vector(T{0})))[0] == 0);
    if constexpr (detail::comparisons_see_nan) {
        const T infinity = support::infinite<T>();
        const volatile T least = std::numeric_limits<T>::denorm_min();  // 0 to some processors
        CHECK(simd::to_array(simd::exp(vector(T{1000})))[0] == infinity);
        CHECK(simd::to_array(simd::log(vector(T{0})))[0] == -infinity);
        CHECK(simd::to_array(simd::log(vector(infinity)))[0] == infinity);
        CHECK(simd::to_array(simd::log(vector(T{least})))[0] == std::log(least));
        CHECK_FALSE(simd::all_finite(simd::log(vector(T{-1}))));
        CHECK_FALSE(simd::all_finite(simd::exp(vector(support::not_a_number<T>()))));
    }
}

TEST_CASE_TEMPLATE("signs and comparisons of vectors agree with those of numbers", T, float,
                   double) {
    const std::vector<T> inputs = support::noise<T>(101);
    const auto agree = [&](auto function) {
        return worst_error(inputs, function, function, 1) < 1;
    };
    CHECK(agree([](auto x) { return simd::abs(x); }));
    CHECK(agree([](auto x) { return -x; }));
    CHECK(agree([](auto x) { return simd::minimum(x, x * x) + simd::maximum(x, -x); }));
    CHECK(agree([](auto x) { return simd::fms(x, x, x) + simd::fnma(x, x, x + x); }));
    CHECK(agree([]<class V>(V x) { return simd::select(x < simd::zero<V>(), x * x, x + x); }));
    CHECK(agree([]<class V>(V x) { return simd::select(x > V(0.25), simd::zero<V>(), x); }));
}

TEST_CASE_TEMPLATE("a cube root and a flatness have their closed forms", T, float, double) {
    const std::array<T, 4> in{T(1.93), 0, 27, T(1e-30)};
    std::array<T, 4> out{};
    compress::root<3>{}.operator()<T>(in, out);
    for (std::size_t i = 0; i < in.size(); ++i) {
        CHECK(std::abs(out[i] - std::cbrt(in[i])) <= 1e-5 * std::cbrt(in[i]));
    }
    spectral::flatness{}.operator()<T>(std::array<T, 2>{1, 9}, out);
    CHECK(out[0] == doctest::Approx(3.0 / 5));
}

TEST_CASE_TEMPLATE("NaN and infinity are found in any lane", T, float, double) {
    for (const T bad : {support::not_a_number<T>(), support::infinite<T>()}) {
        CHECK_FALSE(math::is_finite(bad));
        for (std::size_t at = 0; at < 35; ++at) {
            std::vector<T> samples(35, 1);
            CHECK(simd::all_zero_or_above<T>(samples, 1));
            samples[at] = bad;
            CHECK_FALSE(simd::all_zero_or_above<T>(samples, 1));
            std::vector<T> clean(samples.size());
            CHECK(interleaved(samples).read(0, std::span(clean)) == 1);
            CHECK(clean[at] == 0);
            CHECK(simd::sum_of_squares<T>(clean) == 34);
        }
    }
}

TEST_CASE("a setting that is NaN is refused") {
    const compress::log stage{.floor = support::not_a_number<double>()};
    CHECK(detail::describe(stage, layout{}).problem.find("floor") != std::string::npos);
    CHECK(detail::describe(compress::log{}, layout{}).problem.empty());
}
