#pragma once

#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/features/deltas.hpp>
#include <cepstra/features/detail/stage_parts.hpp>
#include <cepstra/features/reductions.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace cepstra {

/// What `deltas<2>` and `pool::mean_and_deviation` give for a signal, for the frames that
/// `subframes` has laid end to end in one row.
struct delta_statistics {
    std::size_t width = 0;                     ///< Of one frame.
    delta_rule rule = delta_rule::regression;  ///< Or `simple`.
    std::size_t reach = 2;

    static constexpr domain takes = domain::features;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::delta_statistics";
    static constexpr void fields(auto& self, auto visit) {
        visit("width", self.width);
        visit("rule", self.rule);
        visit("reach", self.reach);
    }

    static constexpr bool heap_free = true;
    static constexpr bool reads_names = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (width == 0 || in.width() == 0 || in.width() % width != 0) {
            return in.refused("a row of ", in.width(), " values is not whole frames of ", width);
        }
        if (rule != delta_rule::regression && rule != delta_rule::simple) {
            return in.refused("the rule for deltas inside a row is regression or simple");
        }
        if (reach == 0 || reach > limits::context_frames) {
            return in.refused("deltas reach 1 to ", limits::context_frames, " frames, not ", reach);
        }
        return detail::renamed(in.labelled({}), 6 * width, [&](auto i) {
            const std::array<const char*, 3> orders{"", "d_", "dd_"};
            const auto& name = in.columns[i % width];
            return text(i < 3 * width ? "mean_" : "deviation_", orders[i / width % 3],
                        name.substr(0, name.rfind('@')));
        });
    }

    template <sample T, class = simd::isa>
    class kernel;
};

template <sample T, class>
class delta_statistics::kernel {
public:
    template <any_layout Layout = layout>
    constexpr kernel(const delta_statistics& settings, const Layout& in)
        : width_(settings.width), count_(in.width() / width_),
          taps_(settings.reach, detail::memory_of(in),
                [&](T* taps) { write_taps(settings, taps); }),
          numbers_(2 * count_, detail::memory_of(in)),
          vectors_(detail::heapless<Layout> ? 0 : 2 * count_, detail::memory_of(in)) {}

    template <simd::value V>
    void operator()(std::span<const V> in, std::span<V> out) noexcept {
        const std::span<V> scratch = detail::buffer_for<V>(numbers_, vectors_);
        std::span<V> track = scratch.first(count_);
        std::span<V> slopes = scratch.last(count_);
        for (std::size_t column = 0; column < width_; ++column) {
            for (std::size_t t = 0; t < count_; ++t) {
                track[t] = in[t * width_ + column];
            }
            for (std::size_t order = 0; order < 3; ++order) {
                if (order > 0) {
                    differentiate<V>(track, slopes);
                    std::swap(track, slopes);
                }
                const auto [mean, deviation] = moments_of<V>(track);
                out[order * width_ + column] = mean;
                out[(3 + order) * width_ + column] = deviation;
            }
        }
    }

private:
    static constexpr void write_taps(const delta_statistics& settings, T* taps) noexcept {
        const auto w = static_cast<double>(settings.reach);
        for (std::size_t i = 1; i <= settings.reach; ++i) {
            const double fitted = 3 * static_cast<double>(i) / (w * (w + 1) * (2 * w + 1));
            const double simple = i == settings.reach ? 1 / (2 * w) : 0;
            taps[i - 1] = static_cast<T>(settings.rule == delta_rule::simple ? simple : fitted);
        }
    }

    template <simd::value V>
    void differentiate(std::span<const V> track, std::span<V> slopes) const noexcept {
        for (std::size_t t = 0; t < count_; ++t) {
            V total = simd::zero<V>();
            for (std::size_t i = 1; i <= taps_.size(); ++i) {
                const V step = track[(std::min)(t + i, count_ - 1)] - track[t - (std::min)(t, i)];
                total = simd::fma(step, V(taps_[i - 1]), total);
            }
            slopes[t] = total;
        }
    }

    /// Squares are taken of shares of the largest value: raw powers would overflow.
    template <simd::value V>
    static std::array<V, 2> moments_of(std::span<const V> track) noexcept {
        const V mean = detail::total_of(track) / detail::size_of(track);
        const V largest = detail::largest_magnitude(track);
        const V gain = detail::ratio_of(simd::splat<V>(1.0), largest);
        V squares = simd::zero<V>();
        for (const V x : track) {
            const V share = (x - mean) * gain;
            squares = simd::fma(share, share, squares);
        }
        return {mean, largest * simd::sqrt(squares / detail::size_of(track))};
    }

    std::size_t width_;
    std::size_t count_;
    detail::fixed_buffer<T> taps_;
    detail::fixed_buffer<T> numbers_;
    detail::fixed_buffer<simd::batch<T>> vectors_;
};

}  // namespace cepstra
