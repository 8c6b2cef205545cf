#pragma once

// A log spectrum less its envelope, and how deep and how steady that remainder is. Partials make
// it deep and steady; noise makes it shallow, and new in every frame.

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/features/band_edges.hpp>
#include <cepstra/features/reductions.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::spectral {

/// Each value less the mean of those within `reach` of it. The ends are mirrored.
struct fine_structure {
    std::size_t reach = 8;  ///< In bins, on each side.

    static constexpr domain takes = domain::spectrum;
    static constexpr bool keeps_width = true;

    static constexpr std::string_view type_name = "cepstra::spectral::fine_structure";
    static constexpr void fields(auto& self, auto visit) { visit("reach", self.reach); }

    [[nodiscard]] layout describe(const layout& in) const {
        if (reach == 0 || reach >= in.width() || reach > limits::bands) {
            return in.refused("fine structure reaches from 1 bin to fewer than the spectrum's ",
                              in.width(), ", and at most ", limits::bands, "; not ", reach);
        }
        return in;
    }

    template <sample T, class = simd::isa>
    class kernel {
        using vector = simd::batch<T>;
        static constexpr std::size_t lanes = simd::lanes<T>;

    public:
        kernel(const fine_structure& settings, const layout& in)
            : reach_(settings.reach), padded_(in.width() + 2 * reach_ + 4 * lanes + 4),
              fours_(padded_.size()) {}

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            mirror(in);
            const T* const padded = padded_.data();
            T* const fours = fours_.data();
            const std::size_t length = 2 * reach_ + 1;
            const auto at = simd::load<vector>;
            // Sums of four neighbours first, which halves the loads.
            for (std::size_t k = 0; k < in.size() + length; k += simd::lanes<T>) {
                const T* const x = padded + k;
                simd::store(fours + k, (at(x) + at(x + 1)) + (at(x + 2) + at(x + 3)));
            }
            const vector share(1 / static_cast<T>(length));
            // Four vectors at a time, which share the short loops.
            for (std::size_t k = 0; k < in.size(); k += 4 * lanes) {
                std::array<vector, 4> totals;
                CEPSTRA_UNROLL(4)
                for (std::size_t j = 0; j < 4; ++j) {
                    totals[j] = at(padded + k + j * lanes + length - 1);
                }
                for (std::size_t i = 0; i + 1 < length;) {
                    const bool four = i + 4 < length;
                    const T* const x = (four ? fours : padded) + k + i;
                    CEPSTRA_UNROLL(4)
                    for (std::size_t j = 0; j < 4; ++j) {
                        totals[j] += at(x + j * lanes);
                    }
                    i += four ? 4 : 1;
                }
                CEPSTRA_UNROLL(4)
                for (std::size_t j = 0; j < 4; ++j) {
                    if (const std::size_t n = k + j * lanes; n < in.size()) {
                        simd::store_clipped(out, n,
                                            at(padded + n + length / 2) - totals[j] * share);
                    }
                }
            }
        }

    private:
        void mirror(std::span<const T> in) noexcept {
            const std::size_t last = in.size() - 1;
            std::copy(in.begin(), in.end(), &padded_[reach_]);
            for (std::size_t i = 1; i <= reach_; ++i) {
                padded_[reach_ - i] = in[i];
                padded_[reach_ + last + i] = in[last - i];
            }
        }

        std::size_t reach_;
        buffer<T> padded_;
        buffer<T> fours_;
    };
};

/// For each band of a `fine_structure`, its depth (the root mean square); then, for each lag from
/// 1 to `lags` frames, its stability (the correlation with that earlier frame, from -1 to 1).
/// Stability is 0 against the silence before the first frame.
struct depth_and_stability {
    std::span<const hertz> edges{};  ///< One more than there are bands.
    std::size_t lags = 2;

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;
    static constexpr std::size_t most_lags = 32;

    static constexpr std::string_view type_name = "cepstra::spectral::depth_and_stability";
    static constexpr void fields(auto& self, auto visit) {
        visit("edges", self.edges);
        visit("lags", self.lags);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (lags > most_lags) {
            return in.refused("stability looks back at most ", most_lags, " frames, not ", lags);
        }
        layout out = detail::band_columns(in, edges, "depth");
        const std::size_t bands = out.width();
        for (std::size_t i = 0; i < lags * bands; ++i) {
            out.columns.push_back(text("stability", i % bands, "_lag", i / bands + 1));
        }
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const depth_and_stability& settings, const layout& in)
            : bands_(detail::bins_between(in, settings.edges)), lags_(settings.lags),
              spectra_(lags_ * in.width()), depths_(lags_ * bands_.size()) {}

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            const std::size_t bands = bands_.size();
            for (std::size_t b = 0; b < bands; ++b) {
                out[b] = detail::root_mean_square(bands_[b].of(in));
            }
            std::size_t slot = next_;
            for (std::size_t lag = 1; lag <= lags_; ++lag) {
                slot = (slot == 0 ? lags_ : slot) - 1;
                const std::span<const T> earlier(&spectra_[slot * in.size()], in.size());
                for (std::size_t b = 0; b < bands; ++b) {
                    const T products = detail::sum_of_pairs(bands_[b].of(in), bands_[b].of(earlier),
                                                            [](auto x, auto y) { return x * y; });
                    const T both = out[b] * depths_[slot * bands + b] + shallowest;
                    out[lag * bands + b] = products / (static_cast<T>(bands_[b].count) * both);
                }
            }
            if (lags_ > 0) {
                std::copy(in.begin(), in.end(), &spectra_[next_ * in.size()]);
                std::copy_n(out.begin(), bands, &depths_[next_ * bands]);
                next_ = next_ + 1 == lags_ ? 0 : next_ + 1;
            }
        }

        void reset() noexcept { std::ranges::fill(spectra_, T{0}); }

    private:
        static constexpr T shallowest = static_cast<T>(1e-3);  // rounding noise is not stable

        std::vector<detail::bin_range> bands_;
        std::size_t lags_;
        buffer<T> spectra_;
        std::vector<T> depths_;
        std::size_t next_ = 0;
    };
};

}  // namespace cepstra::spectral
