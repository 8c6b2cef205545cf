#pragma once

// Any number of labels at a time: a margin for each, and an event wherever one of them peaks.

#include <cepstra/classify/linear_svm.hpp>
#include <cepstra/core/fixed_buffer.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace cepstra::classify {

/// The margin of each of an SVM's planes, in a column named after its label.
struct margins {
    linear_svm planes{};

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::classify::margins";
    static constexpr void fields(auto& self, auto visit) { visit("planes", self.planes); }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (planes.labels.size() != planes.biases.size()) {
            return in.refused("labels: there are ", planes.labels.size(), " for ",
                              planes.biases.size(), " biases");
        }
        return planes.describe(in);
    }

    template <sample T, class = simd::isa>
    void operator()(std::span<const T> in, std::span<T> out) const noexcept {
        for (std::size_t plane = 0; plane < out.size(); ++plane) {
            out[plane] = planes.margin(in, plane);
        }
    }
};

/// A decision for each column that is above `threshold` and the largest within `reach` frames.
/// Of equal values the first counts. The confidence is the logistic function of twice the value.
struct peaks {
    std::size_t reach = 4;
    float threshold = 0;

    static constexpr domain takes = domain::features;
    static constexpr domain gives = domain::decision;

    static constexpr std::string_view type_name = "cepstra::classify::peaks";
    static constexpr void fields(auto& self, auto visit) {
        visit("reach", self.reach);
        visit("threshold", self.threshold);
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (reach > limits::context_frames || in.width() > limits::matrix_cells / (2 * reach + 1)) {
            return in.refused("peaks reach 0 to ", limits::context_frames, " frames, of at most ",
                              limits::matrix_cells, " values in all, not ", reach);
        }
        if (!math::is_finite(threshold)) {
            return in.refused("the threshold of peaks must be finite");
        }
        Layout out = in;
        out.latency += reach * in.hop;
        out.hop = 0;
        return out;
    }

    template <sample T>
    class kernel;
};

template <sample T>
class peaks::kernel {
public:
    template <any_layout Layout = layout>
    constexpr kernel(const peaks& settings, const Layout& in)
        : settings_(settings), width_(in.width()),
          stamps_(2 * settings.reach + 1, cepstra::detail::memory_of(in)),
          ring_(stamps_.size() * width_, cepstra::detail::memory_of(in)) {}

    void push(const frame<T>& row, auto&& emit) {
        std::ranges::copy(row, ring_.data() + slot(received_) * width_);
        stamps_[slot(received_++)] = row.when;
        if (judged_ + settings_.reach < received_) {
            judge(emit);
        }
    }

    void flush(auto&& emit) {
        while (judged_ < received_) {
            judge(emit);
        }
    }

    void reset() noexcept { received_ = judged_ = 0; }

private:
    [[nodiscard]] std::size_t slot(std::uint64_t t) const noexcept {
        return static_cast<std::size_t>(t % stamps_.size());
    }

    void judge(auto& emit) {
        const std::uint64_t now = judged_++;
        const std::uint64_t first = now - (std::min<std::uint64_t>)(now, settings_.reach);
        const std::size_t centre = slot(now);
        for (std::size_t column = 0; column < width_; ++column) {
            const T value = ring_[centre * width_ + column];
            bool is_peak = value > settings_.threshold;
            for (std::uint64_t t = first; is_peak && t < received_; ++t) {
                const T other = ring_[slot(t) * width_ + column];
                is_peak = t < now ? value > other : value >= other;
            }
            if (is_peak) {
                emit(decision{static_cast<int>(column), linear_svm::confidence_of(2 * value),
                              stamps_[centre]});
            }
        }
    }

    peaks settings_;
    std::size_t width_;
    cepstra::detail::fixed_buffer<stamp> stamps_;
    cepstra::detail::fixed_buffer<T> ring_;
    std::uint64_t received_ = 0;
    std::uint64_t judged_ = 0;
};

}  // namespace cepstra::classify
