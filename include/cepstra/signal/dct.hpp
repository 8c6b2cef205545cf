#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/constant_math.hpp>
#include <cepstra/core/extent.hpp>
#include <cepstra/core/fields.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/signal/dense.hpp>

#include <cstddef>
#include <numbers>
#include <span>
#include <string>
#include <string_view>

namespace cepstra {

/// The factor before c[k] = sum of x[m] cos(pi k (m + 1/2) / M).
enum class dct_scaling {
    orthonormal,  ///< sqrt(2 / M), and sqrt(1 / M) for c0.
    plain,        ///< 1, as the papers write it.
    doubled,      ///< 2, which SciPy and torchaudio call no normalisation.
    htk,          ///< sqrt(2 / M) for every coefficient.
};

constexpr spelling<4> spelling_of(dct_scaling /*any*/) noexcept {
    return {"cepstra::dct_scaling", {"orthonormal", "plain", "doubled", "htk"}};
}

/// `count` coefficients of the DCT-II, from number `first`. No other row is computed.
template <std::size_t Count = dynamic, std::size_t First = 0>
struct dct {
    extent<Count> count{};  ///< 0 is all from `first` on.
    std::size_t first = First;
    dct_scaling scaling = dct_scaling::orthonormal;

    static constexpr domain gives = domain::features;
    static constexpr std::size_t static_width = Count;
    static constexpr std::size_t least_width = Count == dynamic ? 0 : Count + First;

    static constexpr std::string_view type_name = "cepstra::dct";
    static constexpr void fields(auto& self, auto visit) {
        visit("count", self.count);
        visit("first", self.first);
        visit("scaling", self.scaling);
    }
    [[nodiscard]] std::string static_type(auto /*spell*/) const {
        return text("::cepstra::dct<", std::size_t{count}, ">");
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        const std::size_t kept = rows(in);
        if (first >= in.width() || kept > in.width() - first) {
            return in.refused("cannot take ", kept, " coefficients from number ", first, " of ",
                              in.width(), " bands; ask for fewer coefficients or more bands");
        }
        if (kept > limits::coefficients || kept * in.width() > limits::matrix_cells) {
            return in.refused("a DCT of ", kept, " by ", in.width(), " is over the limit of ",
                              limits::coefficients, " coefficients and ", limits::matrix_cells,
                              " weights");
        }
        return in.numbered("c", kept, first);
    }

    template <sample T, class = simd::isa>
    struct kernel : dense<T> {
        template <any_layout Layout = layout>
        constexpr kernel(const dct& settings, const Layout& in)
            : dense<T>(
                  settings.rows(in), in.width(),
                  [&](std::size_t row, std::size_t m) {
                      return settings.weight(settings.first + row, m, in.width());
                  },
                  detail::memory_of(in)),
              sign_(settings.first % 2 == 0 ? 1 : -1) {}

        using dense<T>::operator();

        void operator()(std::span<const simd::batch<T>> in,
                        std::span<simd::batch<T>> out) const noexcept {
            this->mirrored(in, out, sign_);
        }

    private:
        T sign_;  ///< Even coefficients' cosines are symmetric, and odd ones' are not.
    };

private:
    [[nodiscard]] constexpr std::size_t rows(const any_layout auto& in) const noexcept {
        return count == 0 && first < in.width() ? in.width() - first : std::size_t{count};
    }

    [[nodiscard]] constexpr double weight(std::size_t k, std::size_t m,
                                          std::size_t inputs) const noexcept {
        const auto size = static_cast<double>(inputs);
        const double cosine = detail::constant::cos(
            std::numbers::pi * static_cast<double>(k * (2 * m + 1)) / (2 * size));
        switch (scaling) {
        case dct_scaling::plain: return cosine;
        case dct_scaling::doubled: return 2 * cosine;
        case dct_scaling::htk: return detail::constant::sqrt(2 / size) * cosine;
        default: return detail::constant::sqrt((k == 0 ? 1 : 2) / size) * cosine;
        }
    }
};

}  // namespace cepstra
