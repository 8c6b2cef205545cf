#pragma once

// Hinich's (1982) tests. Over K independent segments, 2 K times the squared bicoherence at a point
// follows a chi-squared law with 2 degrees of freedom. The law is central if the signal is
// Gaussian, and has the same non-centrality at every point if the signal is linear.

#include <cepstra/core/column_moments.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/features/bispectrum_estimator.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <span>
#include <vector>

namespace cepstra {

/// A small `p_value` rejects the hypothesis that the signal is Gaussian.
struct gaussianity_test {
    double statistic = 0;
    std::size_t degrees = 0;  ///< Of freedom: 2 for each point.
    double p_value = 1;
};

/// A small `p_value` rejects the hypothesis that the signal is a linear filter's response to
/// independent noise. It compares the interquartile range of the points with that of their law, on
/// both sides. docs/reference/bispectrum.md has measured rates.
struct linearity_test {
    double noncentrality = 0;
    double range = 0;
    double expected_range = 0;
    double p_value = 1;
};

struct hinich_result {
    gaussianity_test gaussianity{};
    linearity_test linearity{};
};

namespace detail {

/// The chance that a chi-squared variable with 2 `pairs` degrees of freedom exceeds x, which is
/// that of fewer than `pairs` events in a Poisson process of mean x / 2.
inline double chi_squared_tail(double x, std::size_t pairs) {
    double log_term = -x / 2;
    double total = 0;
    for (std::size_t k = 1; k <= pairs; ++k) {
        total += std::exp(log_term);
        log_term += std::log(x / 2 / static_cast<double>(k));
    }
    return (std::min)(total, 1.0);
}

/// The chance that Student's t with 2 `pairs` degrees of freedom is further from 0 than x.
inline double student_tails(double x, std::size_t pairs) {
    const double degrees = 2 * static_cast<double>(pairs);
    double term = std::abs(x) / std::sqrt(degrees + x * x);
    double inside = 0;
    for (std::size_t k = 1; k <= pairs; ++k) {
        inside += term;
        term *= (1 - 0.5 / static_cast<double>(k)) * degrees / (degrees + x * x);
    }
    return (std::max)(1 - inside, 0.0);
}

struct quartile {
    double value = 0;
    double density = 0;
};

/// The first and third quartiles of the non-central law with 2 degrees of freedom. Its square root
/// has Rice's density, which is narrow and smooth at any non-centrality, so that is integrated.
inline std::array<quartile, 2> noncentral_quartiles(double noncentrality) {
    const double centre = std::sqrt(noncentrality);
    const auto rice = [centre](double r) {
        const double z = r * centre;
        const double scaled_bessel =
            z < 100 ? window::detail::bessel_i0(z) * std::exp(-z)
                    : (1 + (1 + 9 / (16 * z)) / (8 * z)) / std::sqrt(2 * std::numbers::pi * z);
        return r * std::exp(-(r - centre) * (r - centre) / 2) * scaled_bessel;
    };
    constexpr double step = 1.0 / 256;
    const double start = (std::max)(centre - 7, 0.0);
    std::array<quartile, 2> found{};
    double below = 0;
    std::size_t next = 0;
    for (int i = 0; next < found.size() && i < 4096; ++i) {
        const double height = rice(start + (i + 0.5) * step);
        const double wanted = next == 0 ? 0.25 : 0.75;
        if (below + height * step >= wanted) {
            const double r = start + i * step + (wanted - below) / height;
            found[next++] = {r * r, rice(r) / (2 * r)};
        }
        below += height * step;
    }
    return found;
}

inline linearity_test test_linearity(std::vector<double>& points, double mean) {
    const auto count = static_cast<double>(points.size());
    std::sort(points.begin(), points.end());
    const auto quantile = [&](double share) {
        const double place = share * count - 0.5;
        const auto below = static_cast<std::size_t>(place);
        return std::lerp(points[below], points[below + 1], place - static_cast<double>(below));
    };
    const double noncentrality = (std::max)(mean - 2, 0.0);
    const auto [low, high] = noncentral_quartiles(noncentrality);
    const double range = quantile(0.75) - quantile(0.25);
    const double expected = high.value - low.value;
    // Sample quantiles are jointly normal in the limit.
    const double variance = (3 / (low.density * low.density) - 2 / (low.density * high.density) +
                             3 / (high.density * high.density)) /
                            (16 * count);
    return {noncentrality, range, expected,
            std::erfc(std::abs(range - expected) / std::sqrt(2 * variance))};
}

/// Replaces a signal by the error of a linear predictor of it (Burg's lattice), and by zeros where
/// too few samples come before to predict from.
inline void whiten(std::span<double> forward, std::size_t order) {
    const double mean = std::accumulate(forward.begin(), forward.end(), 0.0) /
                        static_cast<double>((std::max<std::size_t>)(forward.size(), 1));
    std::ranges::for_each(forward, [mean](double& x) { x -= mean; });
    std::vector<double> backward(forward.begin(), forward.end());
    for (std::size_t stage = 0; stage < order && forward.size() > 1; ++stage) {
        forward[0] = 0;
        forward = forward.subspan(1);
        double product = 0;
        double energy = 0;
        for (std::size_t n = 0; n < forward.size(); ++n) {
            product += forward[n] * backward[n];
            energy += forward[n] * forward[n] + backward[n] * backward[n];
        }
        const double reflection = energy > 0 ? -2 * product / energy : 0;
        for (std::size_t n = 0; n < forward.size(); ++n) {
            const double before = forward[n];
            forward[n] += reflection * backward[n];
            backward[n] += reflection * before;
        }
    }
}

}  // namespace detail

inline constexpr std::size_t hinich_least_length = 32;
inline constexpr std::size_t hinich_least_segments = 8;

/// The segments must be rectangular and must not overlap, or the points are not independent.
/// Silence passes both tests. Linearity is judged by the law alone, so its p-value is rough.
[[nodiscard]] inline hinich_result hinich_tests(const bispectrum& all) {
    if (all.length() < hinich_least_length || all.segments() < hinich_least_segments) {
        fail("Hinich's tests need at least ", hinich_least_segments, " segments of at least ",
             hinich_least_length, " samples, not ", all.segments(), " of ", all.length());
    }
    std::vector<double> points;
    all.for_each([&](std::size_t f1, std::size_t f2) {
        // On the diagonal, and where f1 + f2 is the last bin, the variance is another.
        if (f2 < f1 && f1 + f2 < all.top()) {
            points.push_back(2 * static_cast<double>(all.segments()) *
                             all.bicoherence(f1, f2, bicoherence_form::powers));
        }
    });
    const double total = std::accumulate(points.begin(), points.end(), 0.0);
    if (!(total > 0)) {
        return {.gaussianity = {.degrees = 2 * points.size()}};
    }
    return {{total, 2 * points.size(), detail::chi_squared_tail(total, points.size())},
            detail::test_linearity(points, total / static_cast<double>(points.size()))};
}

/// Cuts a signal into such segments, of `length` samples. It is whitened first, for a rectangular
/// window's leakage makes coloured noise fail the tests, and a filter changes neither hypothesis.
///
/// The points of skewed noise are neither independent nor quite of their law. So the ratio of the
/// two ranges is set against those of shuffles of the whitened signal, which are linear.
template <class = simd::isa>
[[nodiscard]] hinich_result hinich_tests(const audio auto& samples, std::size_t length = 128) {
    constexpr std::size_t shuffles = 21;
    const interleaved input(samples);
    std::vector<double> signal(input.size());
    static_cast<void>(input.read(0, std::span(signal)));
    detail::whiten(signal, (std::min<std::size_t>)(length / 8, 32));
    const auto tested = [&] {
        return hinich_tests(bispectrum_of(signal, {length, length, window::kind::rectangular}));
    };
    const auto excess = [](const linearity_test& one) {
        return one.range > 0 ? std::log(one.range / one.expected_range) : 0;
    };
    hinich_result result = tested();
    detail::column_moments<> linear(1);
    random_source random(1);
    for (std::size_t i = 0; i < shuffles; ++i) {
        random.shuffle(signal);
        linear.add<double>(std::array{excess(tested().linearity)});
    }
    // The deviation of one more shuffle from the mean of these.
    const double spread = linear.deviation(0) * std::sqrt((shuffles + 1.0) / (shuffles - 1.0));
    if (spread > 0) {
        const double t = (excess(result.linearity) - linear.mean(0)) / spread;
        result.linearity.p_value = detail::student_tails(t, (shuffles - 1) / 2);
    }
    return result;
}

}  // namespace cepstra
