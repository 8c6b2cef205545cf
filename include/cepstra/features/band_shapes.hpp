#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string_view>

namespace cepstra {

/// A power spectrum's level, and two shapes that do not depend on it.
///
/// `level` is the windowed frame's mean square from `low` to `high`, in decibels. Then, for each
/// mel band, come the natural logarithms of the arithmetic and of the geometric mean of its bins'
/// shares of that power. The first follows the partials. The second follows the noise between them,
/// which shows an instrument's resonances whatever note it plays.
struct band_shapes {
    std::size_t count = 80;
    hertz low{22};
    hertz high{};  ///< 0 is half the rate.

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::band_shapes";
    static constexpr void fields(auto& self, auto visit) {
        visit("count", self.count);
        visit("low", self.low);
        visit("high", self.high);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (layout checked = bank().describe(in); !checked.problem.empty()) {
            return checked;
        }
        layout out = in.named({"level"});
        for (std::size_t i = 0; i < 2 * count; ++i) {
            out.columns.push_back(text(i < count ? "arithmetic" : "geometric", i % count));
        }
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel;

private:
    [[nodiscard]] bands<scale::mel> bank() const noexcept {
        return {.count = count, .low = low, .high = high, .height = band_height::unit_sum};
    }
};

template <sample T, class>
class band_shapes::kernel {
    using vector = simd::batch<T>;

public:
    kernel(const band_shapes& settings, const layout& in)
        : first_(
              static_cast<std::size_t>(std::ceil(settings.low.value / in.frequency_of(1).value))),
          end_(bins_to(settings.high, in)), shares_(in.width()),
          bank_(settings.bank().weights(in.rate, in.fft_size), in.width()), count_(settings.count),
          gain_(2 / static_cast<double>(in.fft_size) / static_cast<double>(in.frame_length)) {}

    template <simd::value V>
    void operator()(std::span<const V> in, std::span<V> out) {
        const std::span<V> shares = scratch<V>();
        const std::span<V> used = shares.subspan(first_, end_ - first_);
        const std::span<const V> powers = in.subspan(first_, end_ - first_);
        const V total = simd::sum_of(powers, [](auto x) { return x; }) + simd::splat<V>(1e-20);
        out[0] =
            simd::log(total * simd::splat<V>(gain_)) * simd::splat<V>(10 * std::numbers::log10e);
        // No share is under -110 dB, where only rounding and coding errors lie.
        simd::map(powers, used, [unit = simd::splat<V>(1.0) / total]<class X>(X x) {
            return simd::fma(x, X(unit), simd::splat<X>(1e-11));
        });
        const std::span<V> arithmetic = out.subspan(1, count_);
        const compress::log logarithm{.floor = 1e-12};
        bank_(std::span<const V>(shares), arithmetic);
        logarithm(std::span<const V>(arithmetic), arithmetic);
        logarithm(std::span<const V>(used), used);
        bank_(std::span<const V>(shares), out.subspan(1 + count_));
    }

private:
    static std::size_t bins_to(hertz high, const layout& in) noexcept {
        const auto last = static_cast<std::size_t>(high.value / in.frequency_of(1).value);
        return high.value == 0 ? in.width() : (std::min)(last + 1, in.width());
    }

    template <simd::value V>
    std::span<V> scratch() {
        if constexpr (sample<V>) {
            return shares_;
        } else {
            lane_shares_.resize(shares_.size(), simd::zero<vector>());
            return lane_shares_;
        }
    }

    std::size_t first_;
    std::size_t end_;
    buffer<T> shares_;  ///< Zero outside the bins from `first_` to `end_`.
    buffer<vector> lane_shares_;
    filterbank<T> bank_;
    std::size_t count_;
    double gain_;
};

}  // namespace cepstra
