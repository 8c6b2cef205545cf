#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/fields.hpp>
#include <cepstra/features/band_edges.hpp>
#include <cepstra/features/reductions.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::spectral {

/// Keeps the part of a power spectrum that survives codecs and resamplers: the bins below `high`,
/// over a floor that follows their level. Bins below `low` repeat the first one above it, so that
/// an offset or a rumble counts for nothing.
struct crop {
    hertz low{47};
    hertz high{9'000};
    decibels range{70};  ///< Every bin is raised by a floor this far under the total.

    static constexpr domain takes = domain::spectrum;

    static constexpr std::string_view type_name = "cepstra::spectral::crop";
    static constexpr void fields(auto& self, auto visit) {
        visit("low", self.low);
        visit("high", self.high);
        visit("range", self.range);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(range.value >= 0 && range.value <= 200)) {
            return in.refused("crop keeps a range of 0 to 200 dB, not ", range);
        }
        const layout band = detail::band_columns(in, std::array{low, high}, "crop");
        return band.problem.empty() ? in.numbered("bin", detail::nearest_bin(in, high)) : band;
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const crop& settings, const layout& in)
            : first_(detail::nearest_bin(in, settings.low)),
              share_(static_cast<T>(std::pow(10, -settings.range.value / 10))) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            using vector = simd::batch<T>;
            const std::span<const V> kept = in.first(out.size());
            const vector floor(detail::total_of(kept.subspan(first_)) * V(share_) + V(least));
            simd::map(kept, out, [floor](vector x) { return x + floor; });
            std::fill_n(out.begin(), first_, out[first_]);
        }

    private:
        static constexpr T least = static_cast<T>(1e-24);  // silence is flat, and has a logarithm

        std::size_t first_;
        T share_;
    };
};

}  // namespace cepstra::spectral
