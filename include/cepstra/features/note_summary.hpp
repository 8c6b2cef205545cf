#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/features/envelope_shape.hpp>
#include <cepstra/features/harmonic_summary.hpp>
#include <cepstra/features/weighted_mean.hpp>
#include <cepstra/signal/dct.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra {

/// Turns the `band_shapes` of a note, with levels relative to its loudest frame, into one row.
///
/// A frame counts by its loudness: the fourth root of its power, less that at `range` under the
/// peak, so silence counts for nothing and no frame is suddenly in or out. Five statistics of each
/// band follow, each kept as that many cepstral coefficients of both shapes; then `envelope_shape`.
struct note_summary {
    decibels range{50};
    std::size_t mean = 64;
    std::size_t attack = 24;     ///< The mean with frames weighted by their rise in loudness.
    std::size_t release = 48;    ///< The same, by their fall.
    std::size_t deviation = 10;  ///< Its logarithm.
    std::size_t change = 10;     ///< The logarithm of the mean step from frame to frame.
    bool harmonics = false;  ///< Each row ends in `harmonic_shapes`, whose statistics come last.

    static constexpr domain takes = domain::features;

    static constexpr std::size_t required_fields = 6;
    static constexpr std::string_view type_name = "cepstra::note_summary";
    static constexpr void fields(auto& self, auto visit) {
        visit("range", self.range);
        visit("mean", self.mean);
        visit("attack", self.attack);
        visit("release", self.release);
        visit("deviation", self.deviation);
        visit("change", self.change);
        visit("harmonics", self.harmonics);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (in.width() < 3 + extra() || (in.width() - extra()) % 2 == 0) {
            return in.refused("note_summary takes a level and two shapes, as band_shapes gives",
                              harmonics ? ", and then harmonic_shapes" : "");
        }
        if (!(range.value >= 1 && range.value <= 300)) {
            return in.refused("a note's range is from 1 to 300 dB, not ", range);
        }
        if (layout checked = cepstrum().describe(shape_of(in)); !checked.problem.empty()) {
            return checked;
        }
        constexpr std::array<std::string_view, 5> names{"mean", "attack", "release", "deviation",
                                                        "change"};
        layout out = in.pooled();
        for (std::size_t i = 0; i < 2 * names.size(); ++i) {
            for (std::size_t c = 0; c < counts()[i / 2]; ++c) {
                out.columns.push_back(
                    text(names[i / 2], i % 2 == 0 ? "_arithmetic_c" : "_geometric_c", c));
            }
        }
        out.columns.insert(out.columns.end(), detail::envelope_shape::names.begin(),
                           detail::envelope_shape::names.end());
        if (harmonics) {
            detail::harmonic_summary::append_names(std::span(in.columns).last(extra()), out);
        }
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel;

private:
    [[nodiscard]] std::array<std::size_t, 5> counts() const noexcept {
        return {mean, attack, release, deviation, change};
    }
    [[nodiscard]] dct<> cepstrum() const noexcept {
        return {(std::max)({std::size_t{1}, mean, attack, release, deviation, change})};
    }
    [[nodiscard]] std::size_t extra() const noexcept {
        return harmonics ? std::size_t{harmonic_shapes::count} : 0;
    }
    [[nodiscard]] layout shape_of(const layout& in) const {
        return in.numbered("band", (in.width() - extra()) / 2);
    }
};

template <sample T, class>
class note_summary::kernel {
public:
    kernel(const note_summary& settings, const layout& in)
        : counts_(settings.counts()), least_(std::pow(10, -settings.range.value / 40)),
          cepstrum_(settings.cepstrum(), settings.shape_of(in)),
          previous_(in.width() - 1 - settings.extra()), shapes_(previous_.size()),
          row_(settings.describe(in).width()) {
        for (detail::weighted_mean& one : means_) {
            one.sums.resize(previous_.size());
        }
        if (settings.harmonics) {
            harmonics_.emplace();
        }
    }

    void push(const frame<T>& row, auto&& /*emit*/) noexcept {
        const double level = (std::min)(static_cast<double>(row[0]), 0.0);
        const double loudness = (std::max)(std::pow(10, level / 40) - least_, 0.0);
        const std::span<const T> now = row.subspan(1, previous_.size());
        auto& [all, rising, falling, squares, steps] = means_;
        if (all.weight == 0) {
            start_ = row.when;
        }
        const auto value = [now](std::size_t i) { return static_cast<double>(now[i]); };
        all.add(loudness, value);
        rising.add(loudness - loudness_, value);
        falling.add(loudness_ - loudness, [this](std::size_t i) { return previous_[i]; });
        squares.add(loudness, [&](std::size_t i) { return value(i) * value(i); });
        steps.add((std::min)(loudness, loudness_),
                  [&](std::size_t i) { return std::abs(value(i) - previous_[i]); });
        envelope_.add(loudness, level);
        if (harmonics_) {
            harmonics_->add(loudness, row.last(harmonic_shapes::count));
        }
        std::copy(now.begin(), now.end(), previous_.begin());
        loudness_ = loudness;
    }

    void flush(auto&& emit) {
        if (means_[0].weight == 0) {
            return;
        }
        // The note ends here, if it has not yet.
        means_[2].add(loudness_, [this](std::size_t i) { return previous_[i]; });
        envelope_.add(0, 0);
        const std::size_t bands = shapes_.size() / 2;
        std::span<T> rest = row_;
        for (std::size_t which = 0; which < counts_.size(); ++which) {
            for (std::size_t i = 0; i < shapes_.size(); ++i) {
                shapes_[i] = static_cast<T>(statistic(which, i));
            }
            for (const std::size_t first : {std::size_t{0}, bands}) {
                cepstrum_(std::span<const T>(&shapes_[first], bands), rest.first(counts_[which]));
                rest = rest.subspan(counts_[which]);
            }
        }
        std::ranges::transform(envelope_.values(), rest.begin(),
                               [](double x) { return static_cast<T>(x); });
        if (harmonics_) {
            harmonics_->finish(rest.last(detail::harmonic_summary::width));
        }
        emit(frame<T>(row_, start_));
    }

    void reset() noexcept {
        std::ranges::for_each(means_, &detail::weighted_mean::reset);
        if (harmonics_) {
            harmonics_->reset();
        }
        envelope_ = {};
        loudness_ = 0;
    }

private:
    [[nodiscard]] double statistic(std::size_t which, std::size_t i) const noexcept {
        const double x = means_[which][i];
        switch (which) {
        case 3: return std::log(std::sqrt((std::max)(x - means_[0][i] * means_[0][i], 0.0)) + 1e-3);
        case 4: return std::log(x + 1e-3);
        default: return x;
        }
    }

    std::array<std::size_t, 5> counts_;
    double least_;
    dct<>::kernel<T> cepstrum_;
    std::array<detail::weighted_mean, 5> means_;  ///< In the order of `counts_`.
    detail::envelope_shape envelope_;
    std::optional<detail::harmonic_summary> harmonics_;
    std::vector<double> previous_;
    double loudness_ = 0;
    stamp start_;
    std::vector<T> shapes_;
    std::vector<T> row_;
};

}  // namespace cepstra
