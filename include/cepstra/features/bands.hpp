#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/constant_math.hpp>
#include <cepstra/core/extent.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/features/band_bank.hpp>
#include <cepstra/features/filterbank.hpp>
#include <cepstra/features/scales.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra {

/// Sums a spectrum under overlapping triangles whose corners are evenly spaced on a scale.
template <frequency_scale Scale, std::size_t Count = dynamic>
struct bands {
    extent<Count> count{};
    double spacing = 0;  ///< In place of a count: corners this many units apart, as many as fit.
    hertz low{};
    hertz high{};  ///< 0 is half the rate.
    band_height height = band_height::unit;
    straight_in sides = straight_in::hertz;
    empty_bands empty = empty_bands::refuse;
    Scale scale{};

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;
    static constexpr std::size_t static_width = Count;

    static constexpr std::string_view type_name = "cepstra::bands";
    static constexpr void fields(auto& self, auto visit) {
        visit("count", self.count);
        visit("spacing", self.spacing);
        visit("low", self.low);
        visit("high", self.high);
        visit("height", self.height);
        visit("sides", self.sides);
        visit("empty", self.empty);
        visit("scale", self.scale);
    }
    [[nodiscard]] std::string static_type(auto spell) const {
        return text("::cepstra::bands<", spell(scale), ", ", std::size_t{count}, ">");
    }

    /// The same bands on another scale.
    template <frequency_scale Other>
    [[nodiscard]] constexpr bands<Other, Count> with_scale(const Other& other) const {
        return {count, spacing, low, high, height, sides, empty, other};
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        const hertz top = top_at(in.rate);
        if (!in.is_spectrum() || in.width() < 2) {
            return in.refused(
                "bands need a whole spectrum of 2 bins or more; put a transform just before them");
        }
        if (!(top <= in.nyquist())) {
            return in.refused("the top band ends at ", top, ", above half the rate (", in.nyquist(),
                              "); lower it, or leave it 0 to follow the rate");
        }
        if (!(low.value >= 0 && low < top)) {
            return in.refused("the bands start at ", low, ", which must be from 0 to below ", top);
        }
        if (count != 0 && spacing != 0) {
            return in.refused("give bands a count or a spacing, not both");
        }
        const double wanted = count_at(in.rate);
        if (!(wanted >= 1 && wanted <= limits::bands)) {
            return in.refused("a bank has 1 to ", limits::bands, " bands, not ", wanted);
        }
        if constexpr (detail::checks<Layout>) {
            if (empty == empty_bands::refuse && bank{*this, in.rate, in.fft_size}.any_empty()) {
                return in.refused(about_empty_bands(in));
            }
        }
        Layout out = in.numbered("band", static_cast<std::size_t>(wanted));
        out.highest = top;
        return out;
    }

    /// Two more than there are bands: band b starts at corner b and peaks at corner b + 1.
    [[nodiscard]] std::vector<hertz> corners(hertz rate) const {
        const bank shape{*this, rate, 2};
        std::vector<hertz> all(shape.bands() + 2);
        for (std::size_t i = 0; i < all.size(); ++i) {
            all[i] = shape.corner(i);
        }
        return all;
    }

    [[nodiscard]] triangles weights(hertz rate, std::size_t fft_size) const {
        const bank shape{*this, rate, fft_size};
        std::vector<double> bins(fft_size / 2 + 1);
        for (std::size_t k = 0; k < bins.size(); ++k) {
            bins[k] = shape.place_of(static_cast<double>(k));
        }
        std::vector<double> placed(shape.bands() + 2);
        for (std::size_t i = 0; i < placed.size(); ++i) {
            placed[i] = shape.place_of_corner(i);
        }
        triangles all = triangles::between(placed, bins);
        for (std::size_t band = 0; band < all.bands(); ++band) {
            all.scale(band, shape.gain_of(band));
        }
        return all;
    }

    template <sample T, class = simd::isa>
    struct kernel : filterbank<T> {
        template <any_layout Layout = layout>
        constexpr kernel(const bands& settings, const Layout& in)
            : filterbank<T>(bank{settings, in.rate, in.fft_size}, in.width(),
                            detail::memory_of(in)) {}
    };

private:
    using bank = detail::band_bank<bands>;
    friend bank;

    [[nodiscard]] constexpr hertz top_at(hertz rate) const noexcept {
        return high.value == 0 ? hertz{rate.value / 2} : high;
    }

    /// A bank by spacing counts from the scale's own zero where 0 Hz lies below it, as Bark does.
    [[nodiscard]] constexpr double start() const {
        const double unit = scale.from_hertz(low);
        return count == 0 ? (std::max)(unit, 0.0) : unit;
    }

    [[nodiscard]] constexpr double count_at(hertz rate) const {
        if (count != 0 || !(spacing > 0)) {
            return static_cast<double>(count);
        }
        return detail::constant::floor((scale.from_hertz(top_at(rate)) - start()) / spacing +
                                       1e-9) -
               1;
    }

    template <any_layout Layout>
    [[nodiscard]] constexpr auto about_empty_bands(const Layout& in) const {
        const bank shape{*this, in.rate, in.fft_size};
        auto list = detail::reason<Layout>();
        std::size_t found = 0;
        std::size_t last = 0;
        for (std::size_t band = 0; band < shape.bands(); ++band) {
            if (shape.is_empty(band)) {
                list =
                    found < 8 ? detail::reason<Layout>(list, found == 0 ? " " : ", ", band) : list;
                last = band;
                ++found;
            }
        }
        list = detail::reason<Layout>(
            found, " of ", shape.bands(), " bands hold no bin of a ", in.fft_size,
            "-point FFT (band", found > 8 ? detail::reason<Layout>(list, ", ... ", last) : list,
            "); use ");
        for (std::size_t size = std::bit_ceil(in.fft_size + 1); size <= limits::fft_size;
             size *= 2) {
            if (!bank{*this, in.rate, size}.any_empty()) {
                return detail::reason<Layout>(list, "an FFT of ", size, " points, or fewer bands");
            }
        }
        return detail::reason<Layout>(list, "fewer bands, or a wider range");
    }
};

}  // namespace cepstra
