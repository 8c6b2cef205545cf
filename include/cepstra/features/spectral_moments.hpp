#pragma once

// The spectrum as a distribution over frequency. Magnitudes before them give librosa's numbers.

#include <cepstra/core/concepts.hpp>
#include <cepstra/features/reductions.hpp>

#include <array>
#include <span>
#include <string>
#include <string_view>

namespace cepstra::spectral {

/// The mean frequency for `Order` 1; then the deviation, skewness and kurtosis about it.
template <int Order>
    requires(Order >= 1 && Order <= 4)
struct moment {
    /// Skewness and kurtosis are divided by a power of the spread, or else left in Hz^3 and Hz^4.
    bool standardised = true;

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static std::string type_name() { return text("cepstra::spectral::moment<", Order, ">"); }
    static constexpr void fields(auto& self, auto visit) {
        visit("standardised", self.standardised);
    }

    [[nodiscard]] static layout describe(const layout& in) {
        constexpr std::array names{"centroid", "spread", "skewness", "kurtosis"};
        return detail::spectrum_column(in, names[Order - 1]);
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const moment& settings, const layout& in)
            : standardised_(settings.standardised), rate_(in.rate.value),
              per_bin_(1 / static_cast<double>(in.fft_size)) {}

        /// Frequencies are shares of the rate until the end, so that no sum overflows.
        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            const V total = detail::total_of(in);
            const V mean = about<1>(in, simd::zero<V>(), total);
            if constexpr (Order == 1) {
                out[0] = mean * simd::splat<V>(rate_);
            } else if constexpr (Order == 2) {
                out[0] = deviation(in, mean, total) * simd::splat<V>(rate_);
            } else if (standardised_) {
                // A spread under a millionth of the rate is one line, which has no shape.
                const V unit = power<Order>(deviation(in, mean, total));
                out[0] = detail::ratio_of(about<Order>(in, mean, total), unit, power<Order>(1e-6));
            } else {
                out[0] = about<Order>(in, mean, total) * simd::splat<V>(power<Order>(rate_));
            }
        }

    private:
        template <int N, simd::value V>
        static V power(V x) noexcept {
            if constexpr (N == 1) {
                return x;
            } else {
                return x * power<N - 1>(x);
            }
        }

        template <int N, simd::value V>
        [[nodiscard]] V about(std::span<const V> in, V centre, V total) const noexcept {
            using vector = simd::batch<T>;
            const auto term = [from = vector(centre), unit = simd::splat<vector>(per_bin_)](
                                  vector x, vector k) { return x * power<N>(k * unit - from); };
            return detail::ratio_of(detail::placed_sum(in, term), total);
        }

        template <simd::value V>
        [[nodiscard]] V deviation(std::span<const V> in, V mean, V total) const noexcept {
            return simd::sqrt(simd::maximum(about<2>(in, mean, total), simd::zero<V>()));
        }

        bool standardised_;
        double rate_;
        double per_bin_;
    };
};

using centroid = moment<1>;  ///< In Hz.
using spread = moment<2>;    ///< In Hz; librosa's bandwidth.
using skewness = moment<3>;
using kurtosis = moment<4>;  ///< 3 for a Gaussian shape.

}  // namespace cepstra::spectral
