#pragma once

#include <cepstra/features/detail/stage_parts.hpp>
#include <cepstra/features/harmonic_shapes.hpp>
#include <cepstra/features/weighted_mean.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace cepstra::detail {

/// Sums up a note's `harmonic_shapes`: the mean of each; how the leading ones differ in the attack
/// and the release, how far they spread and how fast they change; and how the pitch moves.
class harmonic_summary {
    using shapes = harmonic_shapes;
    static constexpr std::size_t first = shapes::aperiodicity;
    static constexpr std::size_t timed = shapes::clarity - first;
    static constexpr std::size_t moving = shapes::reach - first;

public:
    static constexpr std::size_t width = shapes::count + 2 * timed + 2 * moving + 4;

    static void append_names(std::span<const std::string> columns, layout& out) {
        add_columns(out, "mean_", columns);
        add_columns(out, "attack_", columns.subspan(first, timed));
        add_columns(out, "release_", columns.subspan(first, timed));
        add_columns(out, "deviation_", columns.subspan(first, moving));
        add_columns(out, "change_", columns.subspan(first, moving));
        out.columns.insert(out.columns.end(),
                           {"pitch_step", "pitch_bend", "usual_pitch_step", "steady_share"});
    }

    template <sample T>
    void add(double loudness, std::span<const T> row) noexcept {
        const auto value = [row](std::size_t i) { return static_cast<double>(row[first + i]); };
        const double both = std::pow((std::min)(loudness, loudness_), 2);
        all_.add(loudness * loudness, [row](std::size_t i) { return static_cast<double>(row[i]); });
        squares_.add(loudness * loudness, [&](std::size_t i) { return value(i) * value(i); });
        rising_.add(loudness - loudness_, value);
        falling_.add(loudness_ - loudness, [this](std::size_t i) { return previous_[first + i]; });
        steps_.add(both, [&](std::size_t i) { return std::abs(value(i) - previous_[first + i]); });

        // In cents. A step of a quarter tone is a leap, or the pitch was lost.
        const double step = 1200 * (static_cast<double>(row[0]) - previous_[0]);
        const double steady = std::abs(step) < 50 ? both : 0;
        glides_.add(steady, [step](std::size_t i) {
            return i == 0 ? std::abs(step) : std::log(std::abs(step) + 0.05);
        });
        bends_.add((std::min)(steady, steady_),
                   [&](std::size_t) { return std::abs(step - step_); });

        std::copy_n(row.begin(), previous_.size(), previous_.begin());
        loudness_ = loudness;
        step_ = step;
        steady_ = steady;
    }

    /// Ends the note, and writes `width` values.
    template <sample T>
    void finish(std::span<T> out) noexcept {
        falling_.add(loudness_, [this](std::size_t i) { return previous_[first + i]; });
        auto next = out.begin();
        const auto put = [&next](std::size_t count, auto value) {
            for (std::size_t i = 0; i < count; ++i) {
                *next++ = static_cast<T>(value(i));
            }
        };
        const auto mean = [this](std::size_t i) { return all_[first + i]; };
        put(shapes::count, [this](std::size_t i) { return all_[i]; });
        put(timed, [&](std::size_t i) { return rising_[i] - mean(i); });
        put(timed, [&](std::size_t i) { return falling_[i] - mean(i); });
        put(moving, [&](std::size_t i) {
            return std::log(std::sqrt((std::max)(squares_[i] - mean(i) * mean(i), 0.0)) + 1e-3);
        });
        put(moving, [this](std::size_t i) { return std::log(steps_[i] + 1e-3); });
        const std::array pitch{std::log(glides_[0] + 0.05), std::log(bends_[0] + 0.05), glides_[1],
                               glides_.weight / (steps_.weight + 1e-9)};
        put(pitch.size(), [&pitch](std::size_t i) { return pitch[i]; });
    }

    void reset() noexcept {
        for (weighted_mean* const one :
             {&all_, &squares_, &rising_, &falling_, &steps_, &glides_, &bends_}) {
            one->reset();
        }
        loudness_ = steady_ = 0;
    }

private:
    static weighted_mean of(std::size_t count) { return {0, std::vector<double>(count)}; }

    weighted_mean all_ = of(shapes::count);
    weighted_mean squares_ = of(moving);
    weighted_mean rising_ = of(timed);
    weighted_mean falling_ = of(timed);
    weighted_mean steps_ = of(moving);
    weighted_mean glides_ = of(2);
    weighted_mean bends_ = of(1);
    std::array<double, first + moving> previous_{};
    double loudness_ = 0;
    double step_ = 0;
    double steady_ = 0;
};

}  // namespace cepstra::detail
