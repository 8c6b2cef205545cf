#pragma once

#include <cepstra/core/simd.hpp>
#include <cepstra/signal/butterfly.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// Whether 2, 3, 5 and 7 are a size's only prime factors.
constexpr bool is_smooth(std::size_t size) noexcept {
    for (const std::size_t prime : {2U, 3U, 5U, 7U}) {
        while (size > 0 && size % prime == 0) {
            size /= prime;
        }
    }
    return size == 1;
}

/// A complex FFT of a smooth size in every lane at once: mixed radix, decimation in frequency, in
/// place. No number changes lane. The output stays digit-reversed, since every caller has a pass
/// of its own that can read through `position` at no cost.
template <sample T>
class lane_fft {
public:
    using point = complex<simd::batch<T>>;

    explicit lane_fft(std::size_t size = 1) : positions_(size) {
        for (std::size_t block = size; block > 1;) {
            const std::size_t radix = first_radix(block);
            passes_.push_back({kernel_for(radix, block == radix), block, radix, twiddles_.size()});
            for (std::size_t n = 0; block > radix && n < block / radix; ++n) {
                for (std::size_t k = 1; k < radix; ++k) {
                    twiddles_.push_back(root_of_unity<T>(n * k, block));
                }
            }
            block /= radix;
        }
        for (std::size_t k = 0; k < size; ++k) {
            std::size_t digits = k;
            for (const pass& step : passes_) {
                positions_[k] += static_cast<std::uint32_t>(digits % step.radix * step.part());
                digits /= step.radix;
            }
        }
    }

    [[nodiscard]] std::size_t size() const noexcept { return positions_.size(); }

    /// Where `forward` leaves each bin.
    [[nodiscard]] const std::uint32_t* positions() const noexcept { return positions_.data(); }

    /// Transforms `count` sequences that lie one after another.
    void forward(point* data, std::size_t count = 1) const noexcept {
        run(data, count * size(), 0);
    }

private:
    using kernel = void (*)(point*, const point*, std::size_t, const complex<T>*) noexcept;

    /// Splits each block into `radix` parts.
    struct pass {
        kernel apply;
        std::size_t block;
        std::size_t radix;
        std::size_t first_twiddle;

        [[nodiscard]] std::size_t part() const noexcept { return block / radix; }
    };

    /// Radix 8 is the largest whose strided points fit an 8-way cache; 16 is kept for the last
    /// pass, whose points are neighbours.
    static constexpr std::size_t first_radix(std::size_t block) noexcept {
        for (const std::size_t odd : {7U, 5U, 3U}) {
            if (block % odd == 0) {
                return odd;
            }
        }
        if (block <= 16) {
            return block;
        }
        return block == 32 || block == 256 ? 4 : 8;
    }

    static kernel kernel_for(std::size_t radix, bool last) noexcept {
        switch (radix) {
        case 2: return finish<2>;
        case 3: return split<3>;
        case 4: return split<4>;
        case 5: return split<5>;
        case 7: return split<7>;
        case 8: return last ? finish<8> : split<8>;
        default: return finish<16>;
        }
    }

    /// Depth first until a block fits the first-level cache, then a pass at a time.
    void run(point* data, std::size_t length, std::size_t level) const noexcept {
        constexpr std::size_t cached = 16'384 / sizeof(point);
        for (; level < passes_.size(); ++level) {
            const pass& step = passes_[level];
            if (length > cached && length > step.block) {
                const std::size_t piece =
                    step.block < cached ? cached / step.block * step.block : step.block;
                for (std::size_t at = 0; at < length; at += piece) {
                    run(data + at, piece < length - at ? piece : length - at, level);
                }
                return;
            }
            step.apply(data, data + length, step.block, twiddles_.data() + step.first_twiddle);
        }
    }

    template <std::size_t Radix>
    [[gnu::flatten]] static void split(point* data, const point* end, std::size_t block,
                                       const complex<T>* twiddles) noexcept {
        const std::size_t part = block / Radix;
        for (; data != end; data += block) {
            for (std::size_t n = 0; n < part; ++n) {
                std::array<point, Radix> x = gather<Radix>(data + n, part);
                butterfly(x);
                if (n > 0) {
#pragma GCC unroll 8
                    for (std::size_t k = 1; k < Radix; ++k) {
                        x[k] = x[k] * broadcast<simd::batch<T>>(twiddles[n * (Radix - 1) + k - 1]);
                    }
                }
                scatter(x, data + n, part);
            }
        }
    }

    template <std::size_t Radix>
    [[gnu::flatten]] static void finish(point* data, const point* end, std::size_t /*block*/,
                                        const complex<T>* /*twiddles*/) noexcept {
        for (; data != end; data += Radix) {
            std::array<point, Radix> x = gather<Radix>(data, 1);
            butterfly(x);
            scatter(x, data, 1);
        }
    }

    template <std::size_t Radix>
    static std::array<point, Radix> gather(const point* from, std::size_t stride) noexcept {
        std::array<point, Radix> x;
#pragma GCC unroll 16
        for (std::size_t k = 0; k < Radix; ++k) {
            x[k] = {from[k * stride].re, from[k * stride].im};
        }
        return x;
    }

    template <std::size_t Radix>
    static void scatter(const std::array<point, Radix>& x, point* to, std::size_t stride) noexcept {
#pragma GCC unroll 16
        for (std::size_t k = 0; k < Radix; ++k) {
            to[k * stride].re = x[k].re;
            to[k * stride].im = x[k].im;
        }
    }

    std::vector<pass> passes_;
    std::vector<complex<T>> twiddles_;
    std::vector<std::uint32_t> positions_;
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
