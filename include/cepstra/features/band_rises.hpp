#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/detail/stage_parts.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace cepstra {

/// How each band of magnitudes rises at a frame, measured against that band's own habits, so that
/// neither the level nor the tone of a mix matters. With `before` the larger of frames t-3 and t-2:
///
///     attack     log(1 + rise / usual), the rise being from `before` to the larger of t and t+1
///     body       the same, to the mean of t+3 to t+5
///     tail       the same, to the mean of t+7 to t+9
///     salience   the attack's rise over the largest one nearby
///
/// A fall counts as 0, and `usual` is the running RMS of the attack's rise. Frames outside the
/// signal are silent. With a `memory` of 0 it passes rows on.
struct band_rises {
    seconds memory{4};     ///< The time constant of `usual`.
    seconds masking{0.3};  ///< The time constant of the largest rise nearby.
    decibels range{54};    ///< No band's `usual` is further under the largest band's than this.

    static constexpr domain takes = domain::features;
    static constexpr std::size_t behind = 3;
    static constexpr std::size_t ahead = 9;

    static constexpr std::string_view type_name = "cepstra::band_rises";
    static constexpr void fields(auto& self, auto visit) {
        visit("memory", self.memory);
        visit("masking", self.masking);
        visit("range", self.range);
    }

    [[nodiscard]] constexpr bool empty() const noexcept { return memory.value == 0; }

    [[nodiscard]] layout describe(const layout& in) const {
        if (empty()) {
            return in;
        }
        if (in.hop == 0) {
            return in.refused("band_rises needs frames at a regular hop");
        }
        for (const seconds time : {memory, masking}) {
            if (!(time.value >= 0.01 && time.value <= 1000)) {
                return in.refused("memory and masking are from 0.01 to 1000 s, not ", time);
            }
        }
        if (!(range.value >= 0 && range.value <= 200)) {
            return in.refused("the range of band_rises is from 0 to 200 dB, not ", range);
        }
        layout out = in.named({});
        for (const char* const kind : {"attack_", "body_", "tail_", "salience_"}) {
            detail::add_columns(out, kind, in.columns);
        }
        out.latency += ahead * in.hop;
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel;
};

template <sample T, class>
class band_rises::kernel {
    using vector = simd::batch<T>;
    static constexpr std::size_t lanes = simd::lanes<T>;
    static constexpr std::size_t slots = 16;
    static constexpr T least = T{1} / 1024;  // about 120 dB under a full-scale sine in 2048 points

public:
    kernel(const band_rises& settings, const layout& in)
        : width_(settings.empty() ? 0 : in.width()), vectors_(math::divide_up(width_, lanes)),
          decay_(static_cast<T>(detail::decay_per_hop(settings.memory, in))),
          mask_decay_(static_cast<T>(detail::decay_per_hop(settings.masking, in))),
          range_(static_cast<T>(std::pow(10.0, -settings.range.value / 20))),
          ring_(slots * vectors_), squares_(vectors_), nearby_(vectors_), row_(4 * width_) {
        reset();
    }

    void push(const frame<T>& bands, auto&& emit) {
        if (width_ == 0) {
            emit(bands);
            return;
        }
        stamps_[newest_ % slots] = bands.when;
        ++received_;
        take(bands, emit);
    }

    void flush(auto&& emit) {
        while (received_ > 0 && newest_ < received_ + ahead) {
            take({}, emit);
        }
    }

    void reset() noexcept {
        for (buffer<vector>* state : {&ring_, &squares_, &nearby_}) {
            std::ranges::fill(*state, simd::zero<vector>());
        }
        weight_ = 0;
        newest_ = received_ = 0;
    }

private:
    /// Frame numbers wrap below zero, onto slots that are still silent.
    [[nodiscard]] vector at(std::uint64_t t, std::size_t v) const noexcept {
        return ring_[static_cast<std::size_t>(t % slots) * vectors_ + v];
    }
    [[nodiscard]] vector rise_to(vector level, std::uint64_t t, std::size_t v) const noexcept {
        return simd::maximum(level - simd::maximum(at(t - 2, v), at(t - behind, v)),
                             simd::zero<vector>());
    }
    [[nodiscard]] vector attack(std::uint64_t t, std::size_t v) const noexcept {
        return rise_to(simd::maximum(at(t, v), at(t + 1, v)), t, v);
    }
    [[nodiscard]] vector held(std::uint64_t t, std::size_t later, std::size_t v) const noexcept {
        const vector total = at(t + later - 1, v) + at(t + later, v) + at(t + later + 1, v);
        return rise_to(total * vector(T{1} / 3), t, v);
    }

    void take(std::span<const T> bands, auto& emit) {
        const vector tiny(least * least * least);  // keeps both decays clear of denormals
        weight_ = weight_ * decay_ + 1;
        for (std::size_t v = 0; v < vectors_; ++v) {
            ring_[static_cast<std::size_t>(newest_ % slots) * vectors_ + v] =
                simd::load_padded(bands, v * lanes);
            const vector rise = simd::maximum(attack(newest_ - 1, v), tiny);
            squares_[v] = simd::fma(squares_[v], vector(decay_), rise * rise);
            nearby_[v] = simd::maximum(nearby_[v] * vector(mask_decay_), rise);
        }
        if (newest_ >= ahead) {
            measure(newest_ - ahead);
            emit(frame<T>(row_, stamps_[(newest_ - ahead) % slots]));
        }
        ++newest_;
    }

    void measure(std::uint64_t t) noexcept {
        auto most = simd::zero<vector>();
        for (const vector square : squares_) {
            most = simd::maximum(most, square);
        }
        const vector floor(range_ * std::sqrt(simd::largest(most) / weight_) + least);
        const vector one(T{1});
        for (std::size_t v = 0; v < vectors_; ++v) {
            const vector usual = simd::sqrt(squares_[v] * vector(1 / weight_)) + floor;
            const vector gain = one / usual;
            const auto put = [&](std::size_t kind, vector x) {
                simd::store_clipped(std::span(row_).subspan(kind * width_, width_), v * lanes, x);
            };
            put(0, simd::log(simd::fma(attack(t, v), gain, one)));
            put(1, simd::log(simd::fma(held(t, 4, v), gain, one)));
            put(2, simd::log(simd::fma(held(t, 8, v), gain, one)));
            put(3, attack(t, v) / simd::fma(usual, simd::splat<vector>(0.3), nearby_[v]));
        }
    }

    std::size_t width_;
    std::size_t vectors_;
    T decay_;
    T mask_decay_;
    T range_;
    buffer<vector> ring_;
    buffer<vector> squares_;  ///< A fading sum of the squared rises...
    T weight_ = 0;            ///< ...and of ones.
    buffer<vector> nearby_;
    buffer<T> row_;
    std::array<stamp, slots> stamps_{};
    std::uint64_t newest_ = 0;  ///< Runs on past `received_` in a flush.
    std::uint64_t received_ = 0;
};

}  // namespace cepstra
