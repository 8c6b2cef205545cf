#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/detail/stage_parts.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra {

/// Splits each column's course over time into octaves, with two-pole band-passes of Q = sqrt(2) and
/// unit gain at their centres. Their deviations tell a rattle from a throb. The filters start as if
/// the first row had always been there.
struct modulation {
    hertz fastest{35};  ///< The centre of the first octave. Each later one is half as fast.
    std::size_t octaves = 7;

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::modulation";
    static constexpr void fields(auto& self, auto visit) {
        visit("fastest", self.fastest);
        visit("octaves", self.octaves);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (in.hop == 0) {
            return in.refused("modulation needs rows at a regular hop");
        }
        const hertz limit{in.rate.value / static_cast<double>(2 * in.hop)};
        if (!(fastest.value > 0 && fastest < limit)) {
            return in.refused("fastest is ", fastest,
                              "; it must be above 0 and under half the rate of the rows, ", limit);
        }
        if (octaves == 0 || octaves > 16 || in.width() > limits::bands) {
            return in.refused("octaves is 1 to 16 for up to ", limits::bands, " columns, not ",
                              octaves, " for ", in.width());
        }
        layout out = in.named({});
        for (std::size_t k = 0; k < octaves; ++k) {
            detail::add_columns(out, text("octave", k, "_"), in.columns);
        }
        return out;
    }

    /// Trapezoidal state-variable filters, which stay exact in float at the slowest octave.
    template <sample T, class = simd::isa>
    class kernel {
        using vector = simd::batch<T>;
        static constexpr double damping = 1 / std::numbers::sqrt2;
        static constexpr double least = 1e-20;

    public:
        kernel(const modulation& settings, const layout& in)
            : stride_(math::round_up(in.width(), simd::lanes<T>)), first_(stride_),
              bands_(settings.octaves * stride_), lows_(bands_.size()) {
            double turns = settings.fastest.value * static_cast<double>(in.hop) / in.rate.value;
            for (std::size_t k = 0; k < settings.octaves; ++k, turns /= 2) {
                const double g = std::tan(std::numbers::pi * turns);
                filters_.push_back(
                    {static_cast<T>(g), static_cast<T>(1 / (1 + g * (g + damping)))});
            }
        }

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            if (!started_) {
                started_ = true;
                std::copy(in.begin(), in.end(), first_.begin());
            }
            for (std::size_t k = 0; k < filters_.size(); ++k) {
                const vector g(filters_[k].g);
                for (std::size_t i = 0; i < in.size(); i += simd::lanes<T>) {
                    const vector x = simd::load_padded(in, i) - simd::load<vector>(&first_[i]);
                    T* const band = &bands_[k * stride_ + i];
                    T* const low = &lows_[k * stride_ + i];
                    const vector y =
                        vector(filters_[k].scale) *
                        simd::fma(g, x - simd::load<vector>(low), simd::load<vector>(band));
                    simd::store(band,
                                detail::flush_to_zero(y + y - simd::load<vector>(band), least));
                    simd::store(low, detail::flush_to_zero(
                                         simd::fma(g + g, y, simd::load<vector>(low)), least));
                    simd::store_clipped(out.subspan(k * in.size(), in.size()), i,
                                        y * simd::splat<vector>(damping));
                }
            }
        }

        void reset() noexcept {
            std::ranges::fill(bands_, T{0});
            std::ranges::fill(lows_, T{0});
            started_ = false;
        }

    private:
        struct filter {
            T g;
            T scale;
        };

        std::size_t stride_;
        std::vector<filter> filters_;
        buffer<T> first_;
        buffer<T> bands_;
        buffer<T> lows_;
        bool started_ = false;
    };
};

}  // namespace cepstra
