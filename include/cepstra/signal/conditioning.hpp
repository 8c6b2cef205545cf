#pragma once

// Steps on a frame's samples, before the window.

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace cepstra {

/// Subtracts each frame's own mean.
struct remove_mean {
    static constexpr std::string_view type_name = "cepstra::remove_mean";

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        const V total = simd::sum_of(in, [](auto x) { return x; });
        const V mean = total / simd::splat<V>(static_cast<double>(in.size()));
        simd::map(in, out, [mean]<class X>(X x) { return x - X(mean); });
    }
};

/// y[n] = x[n] - coefficient x[n - 1] within each frame, whose first sample is its own
/// predecessor, as in HTK and Kaldi.
struct pre_emphasis {
    double coefficient = 0.97;

    static constexpr domain takes = domain::samples;

    static constexpr std::string_view type_name = "cepstra::pre_emphasis";
    static constexpr void fields(auto& self, auto visit) { visit("coefficient", self.coefficient); }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(coefficient >= 0 && coefficient <= 1)) {
            return in.refused("pre-emphasis is from 0 to 1, not ", coefficient);
        }
        return in;
    }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        const auto factor = simd::splat<simd::batch<simd::element<V>>>(coefficient);
        out[0] = simd::fnma(simd::splat<V>(coefficient), in[0], in[0]);
        if constexpr (sample<V>) {
            for (std::size_t n = 1; n < in.size(); n += simd::lanes<V>) {
                const auto previous = simd::load_padded(in, n - 1);
                simd::store_clipped(out, n, simd::fnma(factor, previous, simd::load_padded(in, n)));
            }
        } else {
            for (std::size_t n = 1; n < in.size(); ++n) {
                out[n] = simd::fnma(factor, in[n - 1], in[n]);
            }
        }
    }
};

/// Adds fresh Gaussian noise to every frame, if it is given a seed.
struct dither {
    std::optional<std::uint64_t> seed{};
    double deviation = 1;

    static constexpr std::string_view type_name = "cepstra::dither";
    static constexpr void fields(auto& self, auto visit) {
        visit("seed", self.seed);
        visit("deviation", self.deviation);
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        /// It draws a frame's noise at a time, so both kernel shapes add the same.
        static constexpr bool works_in_lanes = true;

        kernel(const dither& settings, const layout& /*in*/)
            : seed_(settings.seed), deviation_(settings.deviation), random_(seed_.value_or(0)) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) noexcept {
            simd::map(in, out, [](auto x) { return x; });
            for (std::size_t lane = 0; seed_ && lane < simd::width<V>; ++lane) {
                for (V& x : out) {
                    auto numbers = simd::to_array(x);
                    numbers[lane] += static_cast<T>(deviation_ * random_.normal());
                    x = simd::load<V>(numbers.data());
                }
            }
        }

        void reset() noexcept { random_ = random_source(seed_.value_or(0)); }

    private:
        std::optional<std::uint64_t> seed_;
        double deviation_;
        random_source random_;
    };
};

}  // namespace cepstra
