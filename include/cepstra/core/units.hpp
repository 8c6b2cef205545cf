#pragma once

#include <compare>
#include <concepts>
#include <cstddef>

namespace cepstra {

/// A frequency, or a sample rate.
struct hertz {
    double value = 0;
    constexpr auto operator<=>(const hertz&) const = default;
};

/// A duration, or a time since the start of a signal.
struct seconds {
    double value = 0;
    constexpr auto operator<=>(const seconds&) const = default;
};

/// A ratio of powers, as 10 log10.
struct decibels {
    double value = 0;
    constexpr auto operator<=>(const decibels&) const = default;
    constexpr decibels operator-() const noexcept { return {-value}; }
};

template <class U>
concept quantity = std::same_as<U, hertz> || std::same_as<U, seconds> || std::same_as<U, decibels>;

/// The whole number of samples nearest to a duration; none for a negative one.
constexpr std::size_t to_samples(seconds duration, hertz rate) noexcept {
    constexpr double most = 2e9;  // fits any size_t, and is past every limit
    const double exact = duration.value * rate.value;
    if (!(exact > 0)) {
        return 0;
    }
    return (static_cast<std::size_t>(2 * (exact < most ? exact : most)) + 1) / 2;
}

constexpr seconds to_seconds(std::size_t samples, hertz rate) noexcept {
    return {static_cast<double>(samples) / rate.value};
}

inline namespace literals {

constexpr hertz operator""_Hz(long double f) noexcept { return {static_cast<double>(f)}; }
constexpr hertz operator""_Hz(unsigned long long f) noexcept { return {static_cast<double>(f)}; }
constexpr seconds operator""_s(long double t) noexcept { return {static_cast<double>(t)}; }
constexpr seconds operator""_s(unsigned long long t) noexcept { return {static_cast<double>(t)}; }
constexpr seconds operator""_ms(long double t) noexcept { return {static_cast<double>(t) / 1000}; }
constexpr seconds operator""_ms(unsigned long long t) noexcept {
    return {static_cast<double>(t) / 1000};
}
constexpr decibels operator""_dB(long double r) noexcept { return {static_cast<double>(r)}; }
constexpr decibels operator""_dB(unsigned long long r) noexcept { return {static_cast<double>(r)}; }

}  // namespace literals
}  // namespace cepstra
