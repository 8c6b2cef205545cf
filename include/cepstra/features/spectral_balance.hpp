#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/features/band_edges.hpp>
#include <cepstra/features/reductions.hpp>

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::spectral {

/// Where a power spectrum's power lies, whatever its level: each band's share of the total; then
/// `occupancy`, the number of equal bins that would have the same sums of power and of magnitude.
/// Silence gives zeros.
struct balance {
    std::span<const hertz> edges{};  ///< One more than there are bands.

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::balance";
    static constexpr void fields(auto& self, auto visit) { visit("edges", self.edges); }

    [[nodiscard]] layout describe(const layout& in) const {
        layout out = detail::band_columns(in, edges, "share");
        out.columns.emplace_back("occupancy");
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const balance& settings, const layout& in)
            : bands_(detail::bins_between(in, settings.edges)) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            const V total = detail::total_of(in);
            const V per_total = detail::ratio_of(simd::splat<V>(1.0), total);
            for (std::size_t b = 0; b < bands_.size(); ++b) {
                out[b] = detail::total_of(bands_[b].of(in)) * per_total;
            }
            const V magnitudes = simd::sum_of(in, [](auto x) { return simd::sqrt(x); });
            out[bands_.size()] = magnitudes * per_total * magnitudes;
        }

    private:
        std::vector<detail::bin_range> bands_;
    };
};

}  // namespace cepstra::spectral
