#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/extent.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/features/filterbank.hpp>
#include <cepstra/features/scales.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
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

    [[nodiscard]] layout describe(const layout& in) const {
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
        if (empty == empty_bands::refuse && !weights(in.rate, in.fft_size).empty().empty()) {
            return in.refused(about_empty_bands(in));
        }
        layout out = in.numbered("band", static_cast<std::size_t>(wanted));
        out.highest = top;
        return out;
    }

    /// Two more than there are bands: band b starts at corner b and peaks at corner b + 1.
    [[nodiscard]] std::vector<hertz> corners(hertz rate) const {
        const double steps = count_at(rate) + 1;
        const double step =
            count == 0 ? spacing : (scale.from_hertz(top_at(rate)) - start()) / steps;
        std::vector<hertz> all(static_cast<std::size_t>(steps) + 1);
        for (std::size_t i = 0; i < all.size(); ++i) {
            all[i] = scale.to_hertz(start() + static_cast<double>(i) * step);
        }
        return all;
    }

    [[nodiscard]] triangles weights(hertz rate, std::size_t fft_size) const {
        const double bin_width = rate.value / static_cast<double>(fft_size);
        const auto on_axis = [&](double bin) {
            return sides == straight_in::scale ? scale.from_hertz(hertz{bin * bin_width}) : bin;
        };
        std::vector<double> bins(fft_size / 2 + 1);
        for (std::size_t k = 0; k < bins.size(); ++k) {
            bins[k] = on_axis(static_cast<double>(k));
        }
        const std::vector<hertz> exact = corners(rate);
        std::vector<double> placed;
        for (const hertz corner : exact) {
            const double bin = corner.value / bin_width;
            const double nearest =
                (std::min)(std::round(bin), static_cast<double>(bins.size() - 1));
            placed.push_back(on_axis(empty == empty_bands::snap ? std::abs(nearest) : bin));
        }
        triangles bank = triangles::between(placed, bins);
        for (std::size_t b = 0; b < bank.bands(); ++b) {
            if (height == band_height::unit_area) {
                bank.scale(b, 2 / (exact[b + 2].value - exact[b].value));
            } else if (height == band_height::unit_sum && bank.sum_of(b) > 0) {
                bank.scale(b, 1 / bank.sum_of(b));
            }
        }
        return bank;
    }

    template <sample T, class = simd::isa>
    struct kernel : filterbank<T> {
        kernel(const bands& settings, const layout& in)
            : filterbank<T>(settings.weights(in.rate, in.fft_size), in.width()) {}
    };

private:
    [[nodiscard]] hertz top_at(hertz rate) const noexcept {
        return high.value == 0 ? hertz{rate.value / 2} : high;
    }

    /// A bank by spacing counts from the scale's own zero where 0 Hz lies below it, as Bark does.
    [[nodiscard]] double start() const {
        const double unit = scale.from_hertz(low);
        return count == 0 ? (std::max)(unit, 0.0) : unit;
    }

    [[nodiscard]] double count_at(hertz rate) const {
        if (count != 0 || !(spacing > 0)) {
            return static_cast<double>(count);
        }
        return std::floor((scale.from_hertz(top_at(rate)) - start()) / spacing + 1e-9) - 1;
    }

    [[nodiscard]] std::string about_empty_bands(const layout& in) const {
        const std::vector<std::size_t> found = weights(in.rate, in.fft_size).empty();
        std::string message = text(found.size(), " of ", count_at(in.rate),
                                   " bands hold no bin of a ", in.fft_size, "-point FFT (band");
        for (std::size_t i = 0; i < found.size() && i < 8; ++i) {
            message += text(i == 0 ? " " : ", ", found[i]);
        }
        message += found.size() > 8 ? text(", ... ", found.back(), "); use ") : "); use ";
        for (std::size_t size = std::bit_ceil(in.fft_size + 1); size <= limits::fft_size;
             size *= 2) {
            if (weights(in.rate, size).empty().empty()) {
                return text(message, "an FFT of ", size, " points, or fewer bands");
            }
        }
        return message + "fewer bands, or a wider range";
    }
};

}  // namespace cepstra
