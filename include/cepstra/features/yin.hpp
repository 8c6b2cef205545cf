#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/signal/real_in_frame.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra {

/// A frame's `pitch` in Hz, by de Cheveigné and Kawahara's YIN (2002), and its `aperiodicity`: the
/// normalised difference at that period, near 0 for a steady tone and near 1 for noise. Silence
/// gives 0 and 1. It takes the frame without a window.
struct yin {
    hertz low{65};
    hertz high{2'100};
    double threshold = 0.1;  ///< The first dip under it is the period; failing that, the deepest.

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::yin";
    static constexpr void fields(auto& self, auto visit) {
        visit("low", self.low);
        visit("high", self.high);
        visit("threshold", self.threshold);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(low.value > 0 && low < high && high <= in.nyquist())) {
            return in.refused("yin: the pitches from ", low, " to ", high,
                              " must rise, from above 0 to at most ", in.nyquist());
        }
        if (const double period = std::ceil(in.rate.value / low.value);
            period >= static_cast<double>(in.width())) {
            return in.refused("yin: a period of ", low, " has ", period,
                              " samples and a frame has ", in.width(),
                              "; use a longer frame or a higher lowest pitch");
        }
        if (!(threshold >= 0 && threshold <= 1)) {
            return in.refused("yin: the threshold is from 0 to 1, not ", threshold);
        }
        return in.named({"pitch", "aperiodicity"});
    }

    template <sample T, class = simd::isa>
    class kernel {
        using vector = simd::batch<T>;

    public:
        kernel(const yin& settings, const layout& in)
            : rate_(in.rate.value), threshold_(static_cast<T>(settings.threshold)),
              shortest_(static_cast<std::size_t>(rate_ / settings.high.value)),
              longest_((std::max)(static_cast<std::size_t>(std::ceil(rate_ / settings.low.value)),
                                  shortest_ + 1)),
              points_(fast_size(in.width() + longest_)), fft_(points_),
              powers_(points_ + 4 * simd::lanes<T>), products_(points_ / 2 + 1),
              differences_(longest_ + 1), totals_(longest_ + 1) {}

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            correlate(in);
            if (!(products_[0] > 0)) {
                out[0] = 0;
                out[1] = 1;
                return;
            }
            normalise(in);
            const std::size_t lag = chosen_lag();
            out[0] = static_cast<T>(rate_ / (static_cast<double>(lag) + offset_of_vertex(lag)));
            out[1] = std::clamp(differences_[lag], T{0}, T{1});
        }

    private:
        /// The next size of the form 2^n times 4, 5 or 6.
        static std::size_t fast_size(std::size_t least) noexcept {
            const std::size_t unit = (std::max<std::size_t>)(std::bit_ceil(least) / 8, 2);
            const std::size_t units = math::divide_up(least, unit);
            return unit * (units == 7 ? 8 : units);
        }

        /// The autocorrelation is the cosine transform of the power, so both FFTs go forward.
        /// Each bin but the two at the ends stands for two.
        void correlate(std::span<const T> in) noexcept {
            fft_.transform([in](std::size_t n) { return simd::load_padded(in, n); },
                           [to = powers_.data()](std::size_t k, const auto& bins) {
                               simd::store(to + k, bins.re * bins.re + bins.im * bins.im);
                           });
            powers_[0] /= 2;
            powers_[points_ / 2] /= 2;
            fft_.transform([from = powers_.data(), scale = vector(T{2} / static_cast<T>(points_))](
                               std::size_t k) { return simd::load<vector>(from + k) * scale; },
                           [to = products_.data()](std::size_t lag, const auto& bins) {
                               simd::store(to + lag, bins.re);
                           });
        }

        /// The sum of (x[n] - x[n + lag])^2, with zeros after the frame, over its mean up to there.
        void normalise(std::span<const T> in) noexcept {
            double energies = 2 * static_cast<double>(products_[0]);
            double total = 0;
            double count = 0;
            for (std::size_t lag = 1; lag <= longest_; ++lag) {
                energies -= static_cast<double>(in[lag - 1] * in[lag - 1]);
                const double difference = energies - 2 * static_cast<double>(products_[lag]);
                total += difference;
                count += 1;
                differences_[lag] = static_cast<T>(difference * count);
                totals_[lag] = static_cast<T>(total);
            }
            const vector least(static_cast<T>(1e-37));
            for (std::size_t lag = 0; lag <= longest_; lag += simd::lanes<T>) {
                const vector sums = simd::load_padded<T>(totals_, lag);
                const vector ratio =
                    simd::load_padded<T>(differences_, lag) / simd::maximum(sums, least);
                simd::store_clipped<T>(differences_, lag,
                                       simd::select(sums > least, ratio, vector(T{1})));
            }
        }

        [[nodiscard]] std::size_t chosen_lag() const noexcept {
            std::size_t deepest = shortest_;
            for (std::size_t lag = shortest_; lag <= longest_; ++lag) {
                if (differences_[lag] < threshold_) {
                    while (lag < longest_ && differences_[lag + 1] < differences_[lag]) {
                        ++lag;
                    }
                    return lag;
                }
                deepest = differences_[lag] < differences_[deepest] ? lag : deepest;
            }
            return deepest;
        }

        /// Of the parabola through a dip and its neighbours.
        [[nodiscard]] double offset_of_vertex(std::size_t lag) const noexcept {
            if (lag == shortest_ || lag == longest_) {
                return 0;
            }
            const double before = differences_[lag - 1];
            const double after = differences_[lag + 1];
            const double bend = before + after - 2 * static_cast<double>(differences_[lag]);
            const double slope = (after - before) / 2;
            return std::abs(slope) < bend ? -slope / bend : 0;
        }

        double rate_;
        T threshold_;
        std::size_t shortest_;  ///< Periods, in samples.
        std::size_t longest_;
        std::size_t points_;
        fft::real_in_frame<T> fft_;
        buffer<T> powers_;
        buffer<T> products_;
        buffer<T> differences_;
        buffer<T> totals_;
    };
};

}  // namespace cepstra
