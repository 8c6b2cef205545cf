#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/signal/lane_fft.hpp>
#include <cepstra/signal/untangle.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// A real FFT of a frame in each lane, for the sizes that it `supports`.
///
/// So many frames outgrow the first-level cache, and it visits them only twice. The first pass
/// works on samples as they are read. It leaves parts whose bins share a remainder, and a part's
/// mirror images all lie in one other part. So each such pair is finished and untangled at one go.
template <sample T>
class real_in_lanes {
    using vector = simd::batch<T>;
    using point = complex<vector>;

public:
    /// How many samples `transform` asks for at a time.
    static constexpr std::size_t run = (std::max<std::size_t>)(simd::lanes<T>, 16);

    static constexpr bool supports(std::size_t size) noexcept {
        return size >= 4 && size % 2 == 0 && is_smooth(size);
    }

    explicit real_in_lanes(std::size_t size)
        : half_(size / 2), last_(half_ % 4 == 0 && half_ >= 32 ? 4 : 1),
          first_(half_, opening_radix(half_ / last_)), middle_(first_.part(), last_),
          stride_(first_.part() + 1), staged_(first_.radix() * run / 2 + run),
          work_(first_.radix() * stride_) {
        const std::size_t radix = first_.radix();
        const std::size_t groups = half_ / last_;
        const auto place = [&](std::size_t k) {
            return static_cast<std::uint32_t>(k % radix * stride_ + middle_.positions()[k / radix]);
        };
        for (std::size_t part = 0; 2 * part <= radix; ++part) {
            const bool own_mirror = 2 * part % radix == 0;
            for (std::size_t k = part; own_mirror ? 2 * k <= groups : k < groups; k += radix) {
                pairs_.push_back(
                    {static_cast<std::uint32_t>(k), place(k), place((groups - k) % groups)});
                for (std::size_t j = 0; j < last_; ++j) {
                    twiddles_.push_back(root_of_unity<T>(k + j * groups, size));
                }
            }
            ends_.push_back(pairs_.size());
        }
    }

    /// `read(n, to)` stores `run` vectors of samples, from sample n, at a `T*`; past the end, any
    /// finite values will do. `emit(k, bin)` gets each bin, in no order and perhaps twice.
    template <std::invocable<std::size_t, T*> Read, std::invocable<std::size_t, point> Emit>
    void transform(Read read, Emit emit) noexcept {
        // A point is two vectors and nothing else, so the points' vectors form one array.
        static_assert(sizeof(point) == 2 * sizeof(vector));
        const std::size_t length = first_.part();
        for (std::size_t n = 0; n < length; n += run / 2) {
            const std::size_t count = (std::min)(run / 2, length - n);
            for (std::size_t k = 0; k < first_.radix(); ++k) {
                read(2 * (n + k * length), reinterpret_cast<T*>(&staged_[k * count]));
            }
            first_.some(staged_.data(), n, count, work_.data(), stride_);
        }
        for (std::size_t part = 0; part < ends_.size(); ++part) {
            middle_.forward(&work_[part * stride_]);
            if (2 * part % first_.radix() != 0) {
                middle_.forward(&work_[(first_.radix() - part) * stride_]);
            }
            const std::size_t begin = part == 0 ? 0 : ends_[part - 1];
            last_ == 4 ? finish<4>(begin, ends_[part], emit) : finish<1>(begin, ends_[part], emit);
        }
    }

private:
    /// Where the last butterflies for bin k and for its mirror image lie.
    struct pair {
        std::uint32_t bin;
        std::uint32_t low;
        std::uint32_t high;
    };

    static std::size_t opening_radix(std::size_t size) noexcept {
        // A pass of 8 or 16 that is also the last works only in place.
        return size <= 16 && size % 8 == 0 ? 4 : lane_fft<T>::first_radix(size);
    }

    template <std::size_t Radix, class Emit>
    CEPSTRA_FLATTEN CEPSTRA_NOINLINE void finish(std::size_t begin, std::size_t end,
                                                 Emit emit) const noexcept {
        const std::size_t half = half_;
        const point* const work = work_.data();
        const pair* const pairs = pairs_.data();
        const complex<T>* const twiddles = twiddles_.data();
        for (std::size_t i = begin; i < end; ++i) {
            const pair at = pairs[i];
            std::array<point, Radix> low = gather<Radix>(work + at.low, 1);
            std::array<point, Radix> high = gather<Radix>(work + at.high, 1);
            if constexpr (Radix == 4) {
                butterfly(low);
                butterfly(high);
                if (at.bin == 0) [[unlikely]] {
                    high = {low[1], low[2], low[3], low[0]};  // the spectrum wraps round
                }
            }
            CEPSTRA_UNROLL(4)
            for (std::size_t j = 0; j < Radix; ++j) {
                const std::size_t k = at.bin + j * (half / Radix);
                const auto bins = untangle(low[j], high[Radix - 1 - j],
                                           broadcast<vector>(twiddles[i * Radix + j]));
                emit(k, bins[0]);
                emit(half - k, bins[1]);
            }
        }
    }

    std::size_t half_;
    std::size_t last_;  ///< The radix of the last pass.
    pass<T> first_;
    lane_fft<T> middle_;
    std::size_t stride_;  ///< Between parts. The spare point keeps them in different cache sets.
    buffer<point> staged_;
    buffer<point> work_;
    std::vector<pair> pairs_;
    std::vector<complex<T>> twiddles_;
    std::vector<std::size_t> ends_;  ///< Of each part's pairs.
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
