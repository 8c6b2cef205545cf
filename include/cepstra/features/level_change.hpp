#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra {

/// How a row of powers has changed, whatever its level. Silence comes before the first frame.
///
///   rise, fall    of the total since the frame before, from 0 to 20 dB
///   falling       1 after a fall of 0.25 dB or more, -1 after such a rise, and linear between
///   under_peak    from 0 to 40 dB, under a peak that sinks by `release` each second
///   gained        the share of the summed magnitudes that is new
///   lost          the magnitude that has gone, over the sum of both frames'
struct level_change {
    decibels release{19};

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::level_change";
    static constexpr void fields(auto& self, auto visit) { visit("release", self.release); }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(release.value >= 0 && release.value <= 1e6)) {
            return in.refused("a peak sinks by 0 to 1000000 dB a second, not ", release);
        }
        if (in.hop == 0) {
            return in.refused("a level change needs frames at a regular hop");
        }
        return in.named({"rise", "fall", "falling", "under_peak", "gained", "lost"});
    }

    template <sample T, class = simd::isa>
    class kernel {
        using vector = simd::batch<T>;

    public:
        kernel(const level_change& settings, const layout& in)
            : release_(static_cast<T>(settings.release.value * to_seconds(in.hop, in.rate).value)),
              magnitudes_(math::round_up(in.width(), simd::lanes<T>)) {}

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            const auto none = simd::zero<vector>();
            vector powers = none;
            vector now = none;
            vector gained = none;
            vector lost = none;
            for (std::size_t k = 0; k < in.size(); k += simd::lanes<T>) {
                const vector power = simd::maximum(simd::load_padded(in, k), none);
                const vector magnitude = simd::sqrt(power);
                const vector step = magnitude - simd::load<vector>(&magnitudes_[k]);
                simd::store(&magnitudes_[k], magnitude);
                powers += power;
                now += magnitude;
                gained += simd::maximum(step, none);
                lost += simd::maximum(-step, none);
            }
            const T level = 10 * std::log10(simd::sum(powers) + least);
            const T change = std::clamp<T>(level - level_, -20, 20);
            const T sum = simd::sum(now);
            peak_ = (std::max)(peak_ - release_, level);
            out[0] = (std::max<T>)(change, 0);
            out[1] = (std::max<T>)(-change, 0);
            out[2] = std::clamp<T>(-4 * change, -1, 1);
            out[3] = (std::min<T>)(peak_ - level, 40);
            out[4] = simd::sum(gained) / (sum + least);
            out[5] = simd::sum(lost) / (sum + sum_ + least);
            level_ = level;
            sum_ = sum;
        }

        void reset() noexcept {
            std::ranges::fill(magnitudes_, T{0});
            level_ = peak_ = silent;
            sum_ = 0;
        }

    private:
        static constexpr T least = static_cast<T>(1e-30);
        static constexpr T silent = -300;  // the same, in dB

        T release_;
        buffer<T> magnitudes_;
        T level_ = silent;
        T peak_ = silent;
        T sum_ = 0;
    };
};

}  // namespace cepstra
