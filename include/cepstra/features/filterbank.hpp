#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/triangles.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

namespace cepstra {

/// Applies `triangles` to a spectrum, touching each bin twice whatever the number of bands.
template <sample T, class = simd::isa>
class filterbank {
    using vector = simd::batch<T>;
    static constexpr std::size_t lanes = simd::lanes<T>;

public:
    /// There are two bins or more, and no slope holds them all.
    filterbank(const triangles& bank, std::size_t bins) : filterbank(bank, bins, detail::heap{}) {}

    /// `bank` answers as `triangles` do. Off the heap, there are no tables for frames in lanes.
    template <class Bank, detail::memory_source Memory>
    constexpr filterbank(const Bank& bank, std::size_t bins, Memory memory)
        : band_count_(math::round_up(bank.bands(), lanes)),
          slope_count_(detail::on_heap<Memory> ? bank.bands() + 1 : 0),
          band_weights_(detail::worked_out<std::uint32_t>(
              memory,
              [&, this] {
                  return total(band_count_, [&](std::size_t b) { return band_run(bank, b, bins); });
              })),
          runs_(2 * (band_count_ + slope_count_), memory,
                [&, this](std::uint32_t* to) { write_runs(bank, bins, to); }),
          weights_(band_weights_ +
                       2 * total(detail::on_heap<Memory> ? slope_count_ : 0,
                                 [&](std::size_t j) { return slope_run(bank, j, bins); }),
                   memory, [&, this](T* to) { write_weights(bank, to); }),
          padded_(detail::worked_out<std::uint32_t>(memory, [&] { return padding(bank, bins); }),
                  memory) {}

    /// A dot product for each band, then one horizontal sum for a whole vector of bands.
    void operator()(std::span<const T> in, std::span<T> out) noexcept {
        const T* bins = in.data();
        if (!padded_.empty()) [[unlikely]] {
            bins = padded_.data();
            std::copy(in.begin(), in.end(), padded_.begin());
        }
        const T* weights = weights_.data();
        const std::uint32_t* ends = runs_.data();
        for (std::size_t first = 0; first < out.size(); first += lanes) {
            simd::tile<vector> totals;
            CEPSTRA_UNROLL(16)
            for (vector& total : totals) {
                const T* x = bins + *ends++;
                const T* const end = bins + *ends++;
                total = simd::load<vector>(x) * simd::load<vector>(weights);
                for (x += lanes, weights += lanes; x != end; x += lanes, weights += lanes) {
                    total = simd::fma(simd::load<vector>(x), simd::load<vector>(weights), total);
                }
            }
            simd::store_clipped(out, first, simd::sums<vector>(totals));
        }
    }

    /// Two bins at a time, each with its own totals, which hides the latency of addition.
    void operator()(std::span<const vector> in, std::span<vector> out) const noexcept {
        const T* w = weights_.data() + band_weights_;
        const std::uint32_t* const ends = runs_.data() + 2 * band_count_;
        auto risen = simd::zero<vector>();
        for (std::size_t j = 0; j <= out.size(); ++j) {
            const vector* x = in.data() + ends[2 * j];
            const vector* const end = in.data() + ends[2 * j + 1];
            vector rise_a = x[0] * vector(w[0]);
            vector fall_a = x[0] * vector(w[1]);
            vector rise_b = x[1] * vector(w[2]);
            vector fall_b = x[1] * vector(w[3]);
            for (x += 2, w += 4; x != end; x += 2, w += 4) {
                rise_a = simd::fma(x[0], vector(w[0]), rise_a);
                fall_a = simd::fma(x[0], vector(w[1]), fall_a);
                rise_b = simd::fma(x[1], vector(w[2]), rise_b);
                fall_b = simd::fma(x[1], vector(w[3]), fall_b);
            }
            if (j > 0) {
                out[j - 1] = risen + (fall_a + fall_b);
            }
            risen = rise_a + rise_b;
        }
    }

private:
    struct run {
        std::uint32_t first = 0;
        std::uint32_t end = 0;
    };

    /// The bins from `first` to `end`, widened to one or more whole steps, and moved down if that
    /// takes them past the last bin.
    static constexpr run widened(std::size_t first, std::size_t end, std::size_t step,
                                 std::size_t bins) noexcept {
        const std::size_t length = end > first ? math::round_up(end - first, step) : step;
        const std::size_t start = length > bins ? 0 : (std::min)(first, bins - length);
        return {static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(start + length)};
    }

    static constexpr run slope_run(const auto& bank, std::size_t j, std::size_t bins) {
        const detail::slope_bins side = bank.bins_of(j);
        return widened(side.first, side.first + side.count, 2, bins);
    }

    /// Bands of zeros fill up the last vector.
    static constexpr run band_run(const auto& bank, std::size_t band, std::size_t bins) {
        if (band >= bank.bands()) {
            return {0, lanes};
        }
        std::size_t first = bins;
        std::size_t end = 0;
        for (const detail::slope_bins& side : {bank.bins_of(band), bank.bins_of(band + 1)}) {
            if (side.count > 0) {
                first = (std::min)(first, side.first);
                end = (std::max)(end, side.first + side.count);
            }
        }
        return widened(first, end, lanes, bins);
    }

    static constexpr std::size_t total(std::size_t count, auto run_of) {
        std::size_t length = 0;
        for (std::size_t i = 0; i < count; ++i) {
            const run one = run_of(i);
            length += one.end - one.first;
        }
        return length;
    }

    static constexpr std::size_t padding(const auto& bank, std::size_t bins) {
        for (std::size_t band = 0; band < bank.bands(); ++band) {
            if (band_run(bank, band, bins).end > bins) {
                return math::round_up(bins, lanes);
            }
        }
        return 0;
    }

    constexpr void write_runs(const auto& bank, std::size_t bins, std::uint32_t* to) const {
        for (std::size_t i = 0; i < band_count_ + slope_count_; ++i) {
            const run one =
                i < band_count_ ? band_run(bank, i, bins) : slope_run(bank, i - band_count_, bins);
            *to++ = one.first;
            *to++ = one.end;
        }
    }

    /// A slope has two weights for each bin: the rising band's, and the falling one's.
    constexpr void write_weights(const auto& bank, T* own) const {
        T* rising = own + band_weights_;
        const std::uint32_t* band_ends = runs_.data();
        const std::uint32_t* slope_ends = band_ends + 2 * band_count_;
        for (std::size_t band = 0; band < bank.bands(); ++band, band_ends += 2) {
            T* const falling =
                slope_count_ == 0 ? rising : rising + 2 * (slope_ends[1] - slope_ends[0]);
            const auto onto = [&](T* slope, std::size_t side) {
                return [&, slope, side](std::size_t bin, double weight) {
                    own[bin - band_ends[0]] += static_cast<T>(weight);
                    if (slope_count_ > 0) {
                        slope[2 * (bin - slope_ends[2 * side]) + side] = static_cast<T>(weight);
                    }
                };
            };
            bank.for_each_weight(band, onto(rising, 0), onto(falling, 1));
            own += band_ends[1] - band_ends[0];
            rising = falling;
            slope_ends += slope_count_ == 0 ? 0 : 2;
        }
    }

    std::size_t band_count_;  ///< In whole vectors.
    std::size_t slope_count_;
    std::size_t band_weights_;  ///< How many of the weights are the bands'. The slopes' follow.
    detail::fixed_buffer<std::uint32_t>
        runs_;  ///< Where each band, then each slope, starts and ends.
    detail::fixed_buffer<T> weights_;
    /// A copy of the spectrum, only if a widened band is longer than it.
    detail::fixed_buffer<T> padded_;
};

}  // namespace cepstra
