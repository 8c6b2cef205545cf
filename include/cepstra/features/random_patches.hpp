#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/random.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra {

/// Slides random patterns of 5 rows by 5 bands over a spectrogram, as the first layer of a
/// convolutional network does, untrained. For each region of the bands it gives how strongly each
/// pattern shows anywhere in it, then how strongly each one's negative does; neither is under 0.
///
/// Rows are first averaged in runs of `step`, and one comes out for each run. Before and after the
/// signal lie zeros.
struct random_patches {
    std::size_t step = 1;
    std::size_t count = 16;
    std::size_t regions = 6;
    std::uint64_t seed = 0;

    static constexpr std::size_t side = 5;
    static constexpr domain takes = domain::features;

    static constexpr std::string_view type_name = "cepstra::random_patches";
    static constexpr void fields(auto& self, auto visit) {
        visit("step", self.step);
        visit("count", self.count);
        visit("regions", self.regions);
        visit("seed", self.seed);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (in.hop == 0 || in.width() < side || in.width() > limits::bands) {
            return in.refused("random_patches needs rows of ", side, " to ", limits::bands,
                              " bands at a regular hop");
        }
        if (step == 0 || step > limits::context_frames || step * in.hop > limits::fft_size) {
            return in.refused("step is 1 to ", limits::context_frames, " rows and at most ",
                              limits::fft_size, " samples, not ", step, " rows");
        }
        if (regions == 0 || regions > in.width() - side + 1) {
            return in.refused("regions is 1 to ", in.width() - side + 1, " for ", in.width(),
                              " bands, not ", regions);
        }
        if (count == 0 || count > limits::bands / regions) {
            return in.refused("count is 1 to ", limits::bands / regions, " for ", regions,
                              " regions, not ", count);
        }
        layout out = in.numbered(text("step", step, "_patch"), 2 * count * regions);
        out.hop *= step;
        out.latency += (3 * step - 1) * in.hop;
        return out;
    }

    /// Each pattern's weights, oldest row first: smoothed noise with a mean of 0 and a norm of 1.
    [[nodiscard]] std::vector<std::array<double, side * side>> patterns() const {
        random_source random(seed);
        std::vector<std::array<double, side * side>> all(count);
        for (auto& pattern : all) {
            for (std::size_t from = 0; from < pattern.size(); ++from) {
                const double noise = random.uniform() - 0.5;
                for (std::size_t to = 0; to < pattern.size(); ++to) {
                    pattern[to] +=
                        noise * blur(from / side, to / side) * blur(from % side, to % side);
                }
            }
            double mean = 0;
            for (const double x : pattern) {
                mean += x / (side * side);
            }
            double squares = 0;
            for (double& x : pattern) {
                x -= mean;
                squares += x * x;
            }
            for (double& x : pattern) {
                x /= std::sqrt(squares);
            }
        }
        return all;
    }

    template <sample T, class = simd::isa>
    class kernel;

private:
    static constexpr double blur(std::size_t a, std::size_t b) noexcept {
        return a == b ? 1 : a + 1 == b || b + 1 == a ? 0.5 : 0;
    }
};

/// A pattern in each lane, so the largest over a region needs no shuffle.
template <sample T, class>
class random_patches::kernel {
    using vector = simd::batch<T>;
    static constexpr std::size_t run = 8;  ///< Places at a time, to hide the latency of addition.

public:
    kernel(const random_patches& settings, const layout& in)
        : settings_(settings), places_(in.width() - side + 1),
          stride_(math::round_up(places_, run) + side - 1),
          weights_(math::round_up(settings.count, simd::lanes<T>) * side * side),
          rows_(side * stride_), responses_(stride_ * simd::lanes<T>),
          out_(2 * settings.count * settings.regions) {
        const auto patterns = settings.patterns();
        for (std::size_t k = 0; k < patterns.size(); ++k) {
            const std::size_t lane = k % simd::lanes<T>;
            for (std::size_t n = 0; n < side * side; ++n) {
                weights_[(k - lane) * side * side + n * simd::lanes<T> + lane] =
                    static_cast<T>(patterns[k][n]);
            }
        }
    }

    void push(const frame<T>& row, auto&& emit) {
        T* const newest = &rows_[(side - 1) * stride_];
        for (std::size_t i = 0; i < row.size(); ++i) {
            newest[i] += row[i];
        }
        if (filled_++ == 0) {
            runs_.back() = {row.when, true};
        } else {
            runs_.back().when.energy += row.when.energy;
        }
        if (filled_ == settings_.step) {
            advance(emit);
        }
    }

    void flush(auto&& emit) {
        for (std::size_t i = 0; i < runs_.size(); ++i) {
            advance(emit);
        }
    }

    void reset() noexcept {
        std::ranges::fill(rows_, T{0});
        runs_ = {};
        filled_ = 0;
    }

private:
    struct pending {
        stamp when;
        bool real = false;
    };

    void advance(auto& emit) {
        const auto newest = std::span(rows_).last(stride_);
        if (filled_ > 1) {
            simd::map<T>(newest, newest, [share = vector(1 / static_cast<T>(filled_))](vector x) {
                return x * share;
            });
            runs_.back().when.energy /= static_cast<float>(filled_);
        }
        const pending middle = runs_.front();
        for (std::size_t k = 0; middle.real && k < settings_.count; k += simd::lanes<T>) {
            respond(&weights_[k * side * side]);
            keep_extremes(k);
        }
        std::copy(rows_.data() + stride_, rows_.data() + rows_.size(), rows_.data());
        std::ranges::fill(newest, T{0});
        runs_ = {runs_[1], runs_[2], {}};
        filled_ = 0;
        if (middle.real) {
            emit(frame<T>(out_, middle.when));
        }
    }

    void respond(const T* weights) noexcept {
        for (std::size_t first = 0; first < places_; first += run) {
            std::array<vector, run> totals;
            CEPSTRA_UNROLL(8)
            for (vector& total : totals) {
                total = simd::zero<vector>();
            }
            for (std::size_t t = 0; t < side; ++t) {
                const T* const bands = &rows_[t * stride_ + first];
                for (std::size_t b = 0; b < side; ++b) {
                    const auto weight =
                        simd::load<vector>(weights + (t * side + b) * simd::lanes<T>);
                    CEPSTRA_UNROLL(8)
                    for (std::size_t i = 0; i < run; ++i) {
                        totals[i] = simd::fma(weight, vector(bands[b + i]), totals[i]);
                    }
                }
            }
            CEPSTRA_UNROLL(8)
            for (std::size_t i = 0; i < run; ++i) {
                simd::store(&responses_[(first + i) * simd::lanes<T>], totals[i]);
            }
        }
    }

    void keep_extremes(std::size_t first_pattern) noexcept {
        const std::size_t each = settings_.count;
        for (std::size_t region = 0, place = 0; region < settings_.regions; ++region) {
            auto most = simd::zero<vector>();
            auto least = simd::zero<vector>();
            for (; place * settings_.regions < (region + 1) * places_; ++place) {
                const auto response = simd::load<vector>(&responses_[place * simd::lanes<T>]);
                most = simd::maximum(most, response);
                least = simd::minimum(least, response);
            }
            const auto both = std::span(out_).subspan(2 * region * each, 2 * each);
            simd::store_clipped(both.first(each), first_pattern, most);
            simd::store_clipped(both.last(each), first_pattern, simd::abs(least));
        }
    }

    random_patches settings_;
    std::size_t places_;
    std::size_t stride_;
    buffer<T> weights_;
    buffer<T> rows_;  ///< The last is being summed.
    buffer<T> responses_;
    buffer<T> out_;
    std::array<pending, 3> runs_{};  ///< Those of the middle row and the two after it.
    std::size_t filled_ = 0;
};

}  // namespace cepstra
