#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/fields.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/soft_double.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace cepstra {

/// How the slope per frame is estimated from the frames t - W to t + W.
enum class delta_rule {
    /// Sum of i (c[t+i] - c[t-i]), over twice the sum of i^2. The first and last frames repeat,
    /// and the second order is the delta of the deltas, as in HTK and torchaudio.
    regression,
    /// (c[t+W] - c[t-W]) / 2W, with edges and second order as in `regression`.
    simple,
    /// The derivative of a fitted line, or parabola. Near an edge the window stays inside the
    /// signal, as in librosa. A signal shorter than the window gets `regression`.
    savitzky_golay,
    /// `regression`, but near an edge the second order repeats frames and not deltas.
    kaldi,
};

constexpr spelling<4> spelling_of(delta_rule /*any*/) noexcept {
    return {"cepstra::delta_rule", {"regression", "simple", "savitzky_golay", "kaldi"}};
}

/// Each row, followed by its first and, for `Order` 2, its second differences in time.
template <int Order = 1>
    requires(Order == 1 || Order == 2)
struct deltas {
    delta_rule rule = delta_rule::regression;
    std::size_t reach = 2;  ///< W. librosa's width of 9 is a reach of 4.

    static constexpr domain gives = domain::features;

    static std::string type_name() { return text("cepstra::deltas<", Order, ">"); }
    static constexpr void fields(auto& self, auto visit) {
        visit("rule", self.rule);
        visit("reach", self.reach);
    }

    static constexpr bool heap_free = true;
    static constexpr bool reads_names = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (reach == 0 || reach > limits::context_frames) {
            return in.refused("deltas reach 1 to ", limits::context_frames, " frames, not ", reach);
        }
        Layout out = detail::renamed(in, (Order + 1) * in.width(), [&](auto i) {
            const char* const order = i < in.width() ? "" : i < 2 * in.width() ? "d_" : "dd_";
            return text(order, in.columns[i % in.width()]);
        });
        out.latency += look_ahead(0) * in.hop;
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
        using vector = simd::batch<T>;

    public:
        template <any_layout Layout = layout>
        constexpr kernel(const deltas& settings, const Layout& in)
            : settings_(settings), width_(in.width()),
              stride_(math::round_up(width_, simd::lanes<T>)), side_(2 * settings.reach),
              stamps_(2 * side_ + 1, detail::memory_of(in)),
              ring_(stamps_.size() * stride_, detail::memory_of(in)),
              sums_(stamps_.size(), detail::memory_of(in)),
              taps_(Order * stamps_.size(), detail::memory_of(in)),
              row_((Order + 1) * width_, detail::memory_of(in)) {}

        void push(const frame<T>& row, auto&& emit) {
            const auto slot = static_cast<std::size_t>(received_++ % stamps_.size());
            std::copy(row.begin(), row.end(), ring_.data() + slot * stride_);
            stamps_[slot] = row.when;
            while (emitted_ + settings_.look_ahead(emitted_) < received_) {
                emit(next_row());
            }
        }

        void flush(auto&& emit) {
            while (emitted_ < received_) {
                emit(next_row());
            }
        }

        void reset() noexcept { received_ = emitted_ = 0; }

    private:
        frame<T> next_row() noexcept {
            const std::uint64_t t = emitted_++;
            // The weights depend only on how near the two ends are.
            const auto before = static_cast<std::size_t>((std::min<std::uint64_t>)(t, side_));
            const auto after = static_cast<std::size_t>(received_ - 1 - t);
            if (before != before_ || after != after_) {
                weigh(before, after);
            }
            const std::size_t slots = stamps_.size();
            const auto centre = static_cast<std::size_t>(t % slots);
            std::copy_n(ring_.data() + centre * stride_, width_, row_.data());
            for (std::size_t order = 0; order < Order; ++order) {
                const std::span<T> out = std::span<T>(row_).subspan((order + 1) * width_, width_);
                for (std::size_t n = 0; n < width_; n += simd::lanes<T>) {
                    auto total = simd::zero<vector>();
                    std::size_t slot = centre >= before ? centre - before : centre + slots - before;
                    for (std::size_t i = 0; i <= before + after; ++i) {
                        total = simd::fma(vector(taps_[order * slots + i]),
                                          simd::load<vector>(&ring_[slot * stride_ + n]), total);
                        slot = slot + 1 == slots ? 0 : slot + 1;
                    }
                    simd::store_clipped(out, n, total);
                }
            }
            return {row_, stamps_[centre]};
        }

        void weigh(std::size_t before, std::size_t after) noexcept {
            before_ = before;
            after_ = after;
            for (std::size_t order = 0; order < Order; ++order) {
                std::fill(sums_.begin(), sums_.end(), detail::precise{0});
                settings_.terms(static_cast<int>(order) + 1, static_cast<std::int64_t>(before),
                                static_cast<std::int64_t>(before + after),
                                [this](std::int64_t n, detail::precise weight) {
                                    sums_[static_cast<std::size_t>(n)] += weight;
                                });
                for (std::size_t i = 0; i < sums_.size(); ++i) {
                    taps_[order * sums_.size() + i] = static_cast<T>(sums_[i]);
                }
            }
        }

        deltas settings_;
        std::size_t width_;
        std::size_t stride_;
        std::size_t side_;  ///< The most frames that a row needs on either side.
        detail::fixed_buffer<stamp> stamps_;
        detail::fixed_buffer<T> ring_;
        detail::fixed_buffer<detail::precise> sums_;
        detail::fixed_buffer<T> taps_;
        detail::fixed_buffer<T> row_;
        std::size_t before_ = ~std::size_t{0};
        std::size_t after_ = 0;
        std::uint64_t received_ = 0;
        std::uint64_t emitted_ = 0;
    };

private:
    /// How many later frames the row of frame t needs.
    [[nodiscard]] constexpr std::size_t look_ahead(std::uint64_t t) const noexcept {
        if (rule != delta_rule::savitzky_golay) {
            return Order * reach;
        }
        return t < reach ? 2 * reach - static_cast<std::size_t>(t) : reach;
    }

    [[nodiscard]] detail::precise slope(std::int64_t i) const noexcept {
        const auto w = static_cast<detail::precise>(reach);
        const auto x = static_cast<detail::precise>(i);
        if (rule == delta_rule::simple) {
            return x == w || x == -w ? x / (2 * w * w) : 0;
        }
        return 3 * x / (w * (w + 1) * (2 * w + 1));
    }

    [[nodiscard]] detail::precise curvature(std::int64_t i) const noexcept {
        const auto w = static_cast<detail::precise>(reach);
        const auto x = static_cast<detail::precise>(i);
        return 30 * (3 * x * x - w * (w + 1)) /
               (w * (w + 1) * (2 * w - 1) * (2 * w + 1) * (2 * w + 3));
    }

    /// Calls `add(frame, weight)` for the terms of frame t's delta, in a signal that ends at
    /// `last`.
    void terms(int order, std::int64_t t, std::int64_t last, auto add) const noexcept {
        const auto w = static_cast<std::int64_t>(reach);
        const auto inside = [last](std::int64_t n) { return std::clamp<std::int64_t>(n, 0, last); };
        for (std::int64_t i = -w; i <= w; ++i) {
            if (rule == delta_rule::savitzky_golay && last >= 2 * w) {
                add(std::clamp(t, w, last - w) + i, order == 1 ? slope(i) : curvature(i));
            } else if (order == 1) {
                add(inside(t + i), slope(i));
            } else {
                const std::int64_t centre = rule == delta_rule::kaldi ? t + i : inside(t + i);
                for (std::int64_t j = -w; j <= w; ++j) {
                    add(inside(centre + j), slope(i) * slope(j));
                }
            }
        }
    }
};

}  // namespace cepstra
