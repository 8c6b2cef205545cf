#pragma once

// Descriptors of one spectrum, of powers or magnitudes as the transform before them gives.

#include <cepstra/core/concepts.hpp>
#include <cepstra/features/reductions.hpp>

#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::spectral {

/// The geometric mean over the arithmetic mean: 1 for a flat row, silence included. It also takes
/// bands. On powers it is librosa's.
struct flatness {
    double floor = 1e-10;  ///< Smaller values are raised to it.

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::flatness";
    static constexpr void fields(auto& self, auto visit) { visit("floor", self.floor); }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(floor >= 1e-37 && floor <= 1e30)) {
            return in.refused("the floor of flatness is from 1e-37 to 1e+30, not ", floor);
        }
        return in.width() == 0 ? in.refused("flatness needs at least one value")
                               : in.named({"flatness"});
    }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        using vector = detail::vector_for<V>;
        const vector least = simd::splat<vector>(floor);
        const V above =
            simd::sum_of(in, [least](vector x) { return simd::maximum(x, least) - least; });
        const V mean = above / detail::size_of(in) + simd::splat<V>(floor);
        const V logs = detail::sum_of_logs(in, static_cast<simd::element<V>>(floor));
        const V ratio = simd::exp(logs / detail::size_of(in) - simd::log(mean));
        out[0] = simd::select(above > simd::zero<V>(), ratio, simd::splat<V>(1.0));
    }
};

/// The frequency, in Hz, of the first bin at which the running sum reaches a share of the total.
struct rolloff {
    double share = 0.85;

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::rolloff";
    static constexpr void fields(auto& self, auto visit) { visit("share", self.share); }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(share > 0 && share < 1)) {
            return in.refused("a roll-off's share is between 0 and 1, not ", share);
        }
        return detail::spectrum_column(in, "rolloff");
    }

    template <sample T, class = simd::isa>
    struct kernel {
        using vector = simd::batch<T>;

        kernel(const rolloff& settings, const layout& in)
            : share(static_cast<T>(settings.share)),
              bin_width(static_cast<T>(in.frequency_of(1).value)) {}

        void operator()(std::span<const T> in, std::span<T> out) const noexcept {
            T left = share * detail::total_of(in);
            std::size_t k = 0;
            for (; k + simd::lanes<T> < in.size(); k += simd::lanes<T>) {
                const T next = simd::sum(simd::load<vector>(&in[k]));
                if (next >= left) {
                    break;
                }
                left -= next;
            }
            for (; k + 1 < in.size() && in[k] < left; ++k) {
                left -= in[k];
            }
            out[0] = static_cast<T>(k) * bin_width;
        }

        void operator()(std::span<const vector> in, std::span<vector> out) const noexcept {
            const vector wanted = vector(share) * detail::total_of(in);
            auto reached = simd::zero<vector>();
            auto below = simd::zero<vector>();
            for (const vector x : in.first(in.size() - 1)) {
                reached += x;
                below += simd::select(reached < wanted, vector(T{1}), simd::zero<vector>());
            }
            out[0] = below * vector(bin_width);
        }

        T share;
        T bin_width;
    };
};

/// The share of the total that lies at `boundary` or above.
struct brightness {
    hertz boundary{1200};

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::brightness";
    static constexpr void fields(auto& self, auto visit) { visit("boundary", self.boundary); }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(boundary.value >= 0 && boundary <= in.nyquist())) {
            return in.refused("brightness starts at ", boundary, ", which must be from 0 to ",
                              in.nyquist(), ", half the rate");
        }
        return detail::spectrum_column(in, "brightness");
    }

    template <sample T, class = simd::isa>
    struct kernel {
        kernel(const brightness& settings, const layout& in) {
            while (first < in.width() && in.frequency_of(first) < settings.boundary) {
                ++first;
            }
        }

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            const V above = detail::total_of(in.subspan(first));
            out[0] = detail::ratio_of(above, above + detail::total_of(in.first(first)));
        }

        std::size_t first = 0;
    };
};

/// The slope of the least-squares line through the spectrum, over its total: a share per Hz.
struct slope {
    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::slope";

    [[nodiscard]] static layout describe(const layout& in) {
        return detail::spectrum_column(in, "slope");
    }

    template <sample T, class = simd::isa>
    struct kernel {
        kernel(const slope& /*settings*/, const layout& in) {
            const auto n = static_cast<double>(in.width());
            middle = (n - 1) / 2;
            scale = n > 1 ? 12 / (n * (n * n - 1) * in.frequency_of(1).value) : 0;
        }

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            const V moment = detail::placed_sum(
                in, [this]<class X>(X x, X k) { return x * (k - simd::splat<X>(middle)); });
            out[0] = detail::ratio_of(moment, detail::total_of(in)) * simd::splat<V>(scale);
        }

        double middle;
        double scale;
    };
};

/// The sum of (k + 1) X[k].
struct high_frequency_content {
    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::high_frequency_content";

    [[nodiscard]] static layout describe(const layout& in) {
        return detail::spectrum_column(in, "high_frequency_content");
    }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        out[0] = detail::placed_sum(in, [](auto x, auto k) { return simd::fma(x, k, x); });
    }
};

}  // namespace cepstra::spectral
