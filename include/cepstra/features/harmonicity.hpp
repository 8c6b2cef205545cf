#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/features/band_edges.hpp>
#include <cepstra/features/reductions.hpp>
#include <cepstra/signal/real_in_frame.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::spectral {

/// How periodic a sound is, from the peaks p[k] = max(x[k] - 1, 0)^2 of the `fine_structure` x of
/// its natural-log power. For each range of pitches, the best fit of a comb,
/// sum of p[k] cos(2 pi f[k] / pitch) over (5 + sum of p[k]): near 1 for a harmonic series. Then
/// `peaks`, the natural log of the number of bins that the peaks effectively fill.
struct harmonicity {
    std::span<const hertz> pitches{};  ///< The edges of the ranges, rising.
    hertz high{6'000};                 ///< Peaks from here up are left out.

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::harmonicity";
    static constexpr void fields(auto& self, auto visit) {
        visit("pitches", self.pitches);
        visit("high", self.high);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        layout out = detail::band_columns(in, std::array{hertz{}, high}, "harmonicity");
        if (!out.problem.empty()) {
            return out;
        }
        if (pitches.size() < 2 || pitches.size() > limits::bands + 1) {
            return in.refused("harmonicity takes 2 to ", limits::bands + 1, " pitches, not ",
                              pitches.size());
        }
        const hertz lowest = in.frequency_of(2);
        for (std::size_t i = 1; i < pitches.size(); ++i) {
            if (!(pitches[i - 1] >= lowest && pitches[i - 1] < pitches[i] && pitches[i] <= high) ||
                comb_of(pitches[i], in) == comb_of(pitches[i - 1], in)) {
                return in.refused("harmonicity: the pitches from ", pitches[i - 1], " to ",
                                  pitches[i], " must lie from ", lowest, " (two bins) to ", high,
                                  ", and rise by enough to tell apart");
            }
        }
        out = in.numbered("harmonicity", pitches.size() - 1);
        out.columns.emplace_back("peaks");
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel;

private:
    /// One transform of the peaks tries every comb. Padded fourfold, it misses the top harmonic
    /// by at most an eighth of a turn.
    [[nodiscard]] std::size_t points(const layout& in) const noexcept {
        return 4 * std::bit_ceil(detail::nearest_bin(in, high));
    }

    [[nodiscard]] std::size_t comb_of(hertz pitch, const layout& in) const noexcept {
        return static_cast<std::size_t>(
            std::round(in.frequency_of(points(in)).value / pitch.value));
    }
};

template <sample T, class>
class harmonicity::kernel {
    using vector = simd::batch<T>;

public:
    kernel(const harmonicity& settings, const layout& in)
        : bins_(detail::nearest_bin(in, settings.high)), fft_(settings.points(in)),
          peaks_(settings.points(in) + 4 * simd::lanes<T>), fits_(settings.points(in) / 2 + 1) {
        for (std::size_t i = 1; i < settings.pitches.size(); ++i) {
            const std::size_t first = settings.comb_of(settings.pitches[i], in);
            ranges_.push_back({first, settings.comb_of(settings.pitches[i - 1], in) - first});
        }
    }

    void operator()(std::span<const T> in, std::span<T> out) noexcept {
        const std::span<T> peaks(peaks_.data(), bins_);
        simd::map(in.first(bins_), peaks, [](vector x) {
            const vector above = simd::maximum(x - vector(T{1}), simd::zero<vector>());
            return above * above;
        });
        const T total = detail::total_of<T>(peaks);
        const T squares = simd::sum_of_squares<T>(peaks);
        fft_.transform(peaks_, [to = fits_.data()](std::size_t k, const auto& fit) {
            simd::store(to + k, fit.re);
        });
        const T scale = 1 / (total + 5);
        for (std::size_t i = 0; i < ranges_.size(); ++i) {
            out[i] = scale * largest(ranges_[i].of<const T>(fits_));
        }
        constexpr auto least = static_cast<T>(1e-3);
        out[ranges_.size()] = std::log((total * total + least) / (squares + least));
    }

private:
    static T largest(std::span<const T> values) noexcept {
        vector most(values[0]);
        for (std::size_t i = 0; i < values.size(); i += simd::lanes<T>) {
            most = simd::maximum(most, simd::load_padded(values, i, values[0]));
        }
        return simd::largest(most);
    }

    std::size_t bins_;
    fft::real_in_frame<T> fft_;
    buffer<T> peaks_;
    buffer<T> fits_;
    std::vector<detail::bin_range> ranges_;
};

}  // namespace cepstra::spectral
