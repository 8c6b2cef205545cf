#pragma once

// Test signals, and ways to compare results.

#include <cepstra/core/math.hpp>
#include <cepstra/core/random.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>
#include <ranges>
#include <vector>

namespace support {

/// Uniform in [-amplitude, amplitude).
template <std::floating_point T = float>
std::vector<T> noise(std::size_t length, std::uint64_t seed = 1, double amplitude = 0.5) {
    cepstra::random_source random(seed);
    std::vector<T> samples(length);
    for (T& x : samples) {
        x = static_cast<T>(amplitude * (2 * random.uniform() - 1));
    }
    return samples;
}

/// A sine of `cycles` per sample.
template <std::floating_point T = float>
std::vector<T> sine(std::size_t length, double cycles, double amplitude = 0.5) {
    std::vector<T> samples(length);
    for (std::size_t n = 0; n < length; ++n) {
        const double phase = 2 * std::numbers::pi * cycles * static_cast<double>(n);
        samples[n] = static_cast<T>(amplitude * std::sin(phase));
    }
    return samples;
}

/// These two come as a host's would, unseen by the optimiser, so they survive -ffast-math.
template <std::floating_point T = float>
T not_a_number() {
    return static_cast<T>(cepstra::detail::not_a_number());
}

template <std::floating_point T = float>
T infinite() {
    return static_cast<T>(std::bit_cast<double>(cepstra::detail::opaque(0x7ffULL << 52U)));
}

/// The largest double if the sizes differ or a difference is not finite.
double largest_difference(const std::ranges::sized_range auto& a,
                          const std::ranges::sized_range auto& b) {
    constexpr double worst = (std::numeric_limits<double>::max)();
    double largest = a.size() == b.size() ? 0 : worst;
    for (std::size_t i = 0; i < a.size() && i < b.size(); ++i) {
        const double difference = std::abs(static_cast<double>(a[i]) - static_cast<double>(b[i]));
        largest = cepstra::math::is_finite(difference) ? (std::max)(largest, difference) : worst;
    }
    return largest;
}

bool all_finite(const std::ranges::range auto& values) {
    return std::all_of(values.begin(), values.end(), cepstra::math::is_finite);
}

}  // namespace support
