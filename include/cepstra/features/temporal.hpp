#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/features/reductions.hpp>

#include <span>
#include <string_view>

/// Descriptors of a frame's samples. Each is 0 in silence. Join them with `concat`.
namespace cepstra::temporal {

struct rms {
    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::temporal::rms";

    [[nodiscard]] static layout describe(const layout& in) { return in.named({"rms"}); }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        out[0] = detail::root_mean_square(in);
    }
};

/// The largest magnitude over the RMS: 1 for a square wave, the root of 2 for a sine.
struct crest {
    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::temporal::crest";

    [[nodiscard]] static layout describe(const layout& in) { return in.named({"crest"}); }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        out[0] = detail::ratio_of(detail::largest_magnitude(in), detail::root_mean_square(in));
    }
};

/// Changes of sign in a second. Zero counts as positive.
struct zero_crossings {
    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::temporal::zero_crossings";

    [[nodiscard]] static layout describe(const layout& in) { return in.named({"zero_crossings"}); }

    template <sample T, class = simd::isa>
    struct kernel {
        kernel(const zero_crossings& /*settings*/, const layout& in)
            : frames_a_second(in.rate.value / static_cast<double>(in.width())) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            const V count =
                detail::sum_of_pairs(in.first(in.size() - 1), in.subspan(1), []<class X>(X a, X b) {
                    const X zero = simd::zero<X>();
                    const X one = simd::splat<X>(1.0);
                    return simd::abs(simd::select(a < zero, one, zero) -
                                     simd::select(b < zero, one, zero));
                });
            out[0] = count * simd::splat<V>(frames_a_second);
        }

        double frames_a_second;
    };
};

/// The centre of gravity of the squared samples, in seconds from the first.
struct centroid {
    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::temporal::centroid";

    [[nodiscard]] static layout describe(const layout& in) {
        return in.named({"temporal_centroid"});
    }

    template <sample T, class = simd::isa>
    struct kernel {
        kernel(const centroid& /*settings*/, const layout& in) : period(1 / in.rate.value) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            const V moment = detail::placed_sum(in, [](auto x, auto n) { return x * x * n; });
            out[0] = detail::ratio_of(moment, simd::sum_of_squares(in)) * simd::splat<V>(period);
        }

        double period;
    };
};

}  // namespace cepstra::temporal
