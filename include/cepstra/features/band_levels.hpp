#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/features/detail/stage_parts.hpp>
#include <cepstra/features/reductions.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <span>
#include <string_view>

namespace cepstra::temporal {

/// Where a filter is 3 dB down.
struct pass_band {
    hertz low{};
    hertz high{};

    static constexpr void fields(auto& self, auto visit) {
        visit("low", self.low);
        visit("high", self.high);
    }
};

/// The RMS of a frame through three four-pole Butterworth band-passes, each starting at rest; then
/// each over the frame's own RMS; then low over middle, low over high and middle over high.
struct band_levels {
    pass_band low{{35}, {70}};
    pass_band middle{{140}, {280}};
    pass_band high{{5'100}, {16'300}};

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::temporal::band_levels";
    static constexpr void fields(auto& self, auto visit) {
        visit("low", self.low);
        visit("middle", self.middle);
        visit("high", self.high);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        for (const pass_band& band : {low, middle, high}) {
            if (!(band.low.value >= 1e-6 * in.rate.value && band.low < band.high &&
                  band.high < in.nyquist())) {
                return in.refused("a band from ", band.low, " to ", band.high,
                                  " must rise, from above 0 to under half the rate (", in.nyquist(),
                                  ")");
            }
        }
        return in.named({"rms_low", "rms_middle", "rms_high", "low_to_all", "middle_to_all",
                         "high_to_all", "low_to_middle", "low_to_high", "middle_to_high"});
    }

    template <sample T, class = simd::isa>
    class kernel;
};

template <sample T, class>
class band_levels::kernel {
public:
    kernel(const band_levels& settings, const layout& in)
        : filters_{design(settings.low, in.rate), design(settings.middle, in.rate),
                   design(settings.high, in.rate)} {}

    template <simd::value V>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        const V all = detail::root_mean_square(in);
        for (std::size_t b = 0; b < 3; ++b) {
            out[b] = simd::sqrt(filtered_energy(filters_[b], in) / detail::size_of(in));
            out[3 + b] = detail::ratio_of(out[b], all, least);
        }
        out[6] = detail::ratio_of(out[0], out[1], least);
        out[7] = detail::ratio_of(out[0], out[2], least);
        out[8] = detail::ratio_of(out[1], out[2], least);
    }

private:
    static constexpr double least = 1e-15;

    /// Two poles as a trapezoidal state-variable filter, which stays exact in float at 50 Hz where
    /// a direct-form biquad does not.
    struct resonator {
        T a1, a2, a3, gain;

        template <simd::value V>
        V step(V x, V& band_pass, V& low_pass) const noexcept {
            const V difference = x - low_pass;
            const V y = V(a1) * band_pass + V(a2) * difference;
            low_pass += V(2 * a2) * band_pass + V(2 * a3) * difference;
            band_pass = y + y - band_pass;
            return y * V(gain);
        }
    };
    using filter = std::array<resonator, 2>;

    /// The low-pass prototype's pole p becomes the roots of s^2 - p width s + centre^2.
    static filter design(const pass_band& band, hertz rate) {
        const double from = std::tan(std::numbers::pi * band.low.value / rate.value);
        const double to = std::tan(std::numbers::pi * band.high.value / rate.value);
        const auto half = std::polar((to - from) / 2, 0.75 * std::numbers::pi);
        const auto offset = std::sqrt(half * half - from * to);
        const auto with_pole = [&](std::complex<double> pole) {
            const double g = std::abs(pole);
            const double a1 = 1 / (1 + g * g - 2 * pole.real());
            return resonator{static_cast<T>(a1), static_cast<T>(g * a1), static_cast<T>(g * g * a1),
                             static_cast<T>((to - from) / g)};
        };
        return {with_pole(half + offset), with_pole(half - offset)};
    }

    template <simd::value V>
    static V filtered_energy(const filter& poles, std::span<const V> in) noexcept {
        std::array<V, 4> state;
        state.fill(simd::zero<V>());
        V energy = simd::zero<V>();
        for (std::size_t first = 0; first < in.size(); first += 64) {
            for (const V x : in.subspan(first, (std::min<std::size_t>)(64, in.size() - first))) {
                const V y = poles[1].step(poles[0].step(x, state[0], state[1]), state[2], state[3]);
                energy = simd::fma(y, y, energy);
            }
            for (V& x : state) {
                x = detail::flush_to_zero(x, least);
            }
        }
        return energy;
    }

    std::array<filter, 3> filters_;
};

}  // namespace cepstra::temporal
