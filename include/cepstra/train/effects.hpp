#pragma once

// What a room, a microphone and a desk do to a recording. Each effect is causal, so that an attack
// stays where it was, and works in place.

#include <cepstra/core/random.hpp>
#include <cepstra/core/units.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

namespace cepstra::train::detail {

/// Keeps what dies away in a feedback loop from turning denormal, and slow.
inline constexpr double anti_denormal = 1e-25;

/// A filter of two poles, in the transposed direct form, by the bilinear transform.
class biquad {
public:
    /// A peak or a dip about an octave wide.
    static biquad bell(hertz centre, decibels gain, hertz rate) noexcept {
        const double angle = 2 * std::numbers::pi * centre.value / rate.value;
        const double width = std::sin(angle) / (2 * std::numbers::sqrt2);
        const double root = std::pow(10, gain.value / 40);
        const double middle = -2 * std::cos(angle);
        return {{1 + width * root, middle, 1 - width * root},
                {1 + width / root, middle, 1 - width / root}};
    }

    static biquad high_pass(hertz corner, double quality, hertz rate) noexcept {
        const double angle = 2 * std::numbers::pi * corner.value / rate.value;
        const double width = std::sin(angle) / (2 * quality);
        const double half = (1 + std::cos(angle)) / 2;
        return {{half, -2 * half, half}, {1 + width, -2 * std::cos(angle), 1 - width}};
    }

    double operator()(double x) noexcept {
        const double y = b_[0] * x + first_;
        first_ = b_[1] * x + second_ - a_[0] * y;
        second_ = b_[2] * x + anti_denormal - a_[1] * y;
        return y;
    }

private:
    biquad(const std::array<double, 3>& b, const std::array<double, 3>& a) noexcept
        : b_{b[0] / a[0], b[1] / a[0], b[2] / a[0]}, a_{a[1] / a[0], a[2] / a[0]} {}

    std::array<double, 3> b_;
    std::array<double, 2> a_;
    double first_ = 0;
    double second_ = 0;
};

inline void filter(std::span<float> samples, std::span<biquad> sections) noexcept {
    for (float& sample : samples) {
        double x = sample;
        for (biquad& section : sections) {
            x = section(x);
        }
        sample = std::abs(x) < 1e-15 ? 0 : static_cast<float>(x);
    }
}

/// Butterworth's high-pass filter, with twice as many poles as sections.
inline std::vector<biquad> butterworth(std::size_t sections, hertz corner, hertz rate) {
    std::vector<biquad> all;
    for (std::size_t k = 0; k < sections; ++k) {
        const double angle =
            std::numbers::pi * static_cast<double>(2 * k + 1) / static_cast<double>(4 * sections);
        all.push_back(biquad::high_pass(corner, 0.5 / std::cos(angle), rate));
    }
    return all;
}

/// Adds a room's response, which falls by 60 dB in `decay` and has `level` against the direct
/// sound. It is a network of eight delays of 11 to 60 ms, fed back through a Hadamard matrix (after
/// Jot).
inline void reverberate(std::span<float> samples, hertz rate, seconds decay, decibels level,
                        random_source& random) {
    struct line {
        std::vector<float> held;
        float kept = 0;
        std::size_t at = 0;
    };
    std::array<line, 8> lines;
    double mean_loss = 0;
    for (std::size_t i = 0; i < lines.size(); ++i) {
        const double delay = 0.011 * std::pow(5.4, (static_cast<double>(i) + random.uniform()) / 8);
        const double kept = std::pow(10, -3 * delay / decay.value);
        lines[i].held.resize(to_samples({delay}, rate) + 1);
        lines[i].kept = static_cast<float>(kept / std::sqrt(8.0));
        mean_loss += (1 - kept * kept) / 8;
    }
    // A unit of energy enters each line, and goes round until it is lost.
    const auto gain = static_cast<float>(std::pow(10, level.value / 20) * std::sqrt(mean_loss / 8));
    for (float& sample : samples) {
        std::array<float, 8> mixed{};
        float response = 0;
        for (std::size_t i = 0; i < 8; ++i) {
            const float delayed = lines[i].held[lines[i].at];
            response += i % 3 == 0 ? -delayed : delayed;
            mixed[i] = delayed * lines[i].kept;
        }
        for (int round = 0; round < 3; ++round) {
            mixed = {mixed[0] + mixed[1], mixed[2] + mixed[3], mixed[4] + mixed[5],
                     mixed[6] + mixed[7], mixed[0] - mixed[1], mixed[2] - mixed[3],
                     mixed[4] - mixed[5], mixed[6] - mixed[7]};
        }
        for (std::size_t i = 0; i < 8; ++i) {
            line& one = lines[i];
            one.held[one.at] = mixed[i] + sample + static_cast<float>(anti_denormal);
            one.at = one.at + 1 == one.held.size() ? 0 : one.at + 1;
        }
        sample += gain * response;
    }
}

/// Adds noise of this RMS, which is flat up to `corner` and falls by 6 dB an octave above it.
inline void add_noise(std::span<float> samples, hertz rate, double rms, hertz corner,
                      random_source& random) noexcept {
    const double pole = std::exp(-2 * std::numbers::pi * corner.value / rate.value);
    const double width = rms * std::sqrt(12 * (1 - pole * pole));
    double noise = 0;
    for (float& sample : samples) {
        noise = pole * noise + width * (random.uniform() - 0.5);
        sample += static_cast<float>(noise);
    }
}

}  // namespace cepstra::train::detail
