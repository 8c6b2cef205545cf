#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/simd.hpp>
#include <cepstra/signal/butterfly.hpp>

#include <array>
#include <cstddef>
#include <vector>

namespace cepstra::fft::inline CEPSTRA_ISA {

template <std::size_t Count, simd::value V>
std::array<complex<V>, Count> gather(const complex<V>* from, std::size_t stride) noexcept {
    std::array<complex<V>, Count> x;
    CEPSTRA_UNROLL(16)
    for (std::size_t k = 0; k < Count; ++k) {
        x[k] = {from[k * stride].re, from[k * stride].im};
    }
    return x;
}

/// One step of decimation in frequency, in every lane at once. It splits a block into `radix`
/// parts, whose transforms are the block's bins with each remainder.
template <sample T>
class pass {
public:
    using point = complex<simd::batch<T>>;

    /// The radix is 2, 3, 4, 5, 7, 8 or 16.
    pass(std::size_t block, std::size_t radix)
        : radix_(radix), part_(block / radix), kernel_(kernel_for(radix)) {
        for (std::size_t n = 0; n < part_; ++n) {
            for (std::size_t k = 1; k < radix; ++k) {
                twiddles_.push_back(root_of_unity<T>(n * k, block));
            }
        }
    }

    [[nodiscard]] std::size_t radix() const noexcept { return radix_; }
    [[nodiscard]] std::size_t part() const noexcept { return part_; }
    [[nodiscard]] std::size_t block() const noexcept { return radix_ * part_; }

    /// Splits the blocks that fill `length` points, in place.
    void operator()(point* data, std::size_t length) const noexcept {
        kernel_(data, part_, data, part_, length, 0, part_, twiddles_.data());
    }

    /// Does `count` of one block's butterflies, from number `first`. Each reads its points
    /// `count` apart in `from`, and writes them `stride` apart in `to`.
    void some(const point* from, std::size_t first, std::size_t count, point* to,
              std::size_t stride) const noexcept {
        kernel_(from, count, to + first, stride, 1, first, count, twiddles_.data());
    }

private:
    template <std::size_t Radix>
    CEPSTRA_FLATTEN static void split(const point* from, std::size_t from_stride, point* to,
                                      std::size_t to_stride, std::size_t length, std::size_t first,
                                      std::size_t count, const complex<T>* twiddles) noexcept {
        for (std::size_t block = 0; block < length; block += Radix * count) {
            for (std::size_t n = 0; n < count; ++n) {
                std::array<point, Radix> x = gather<Radix>(from + block + n, from_stride);
                butterfly(x);
                if (first + n > 0) {
                    const complex<T>* const w = twiddles + (first + n) * (Radix - 1);
                    CEPSTRA_UNROLL(16)
                    for (std::size_t k = 1; k < Radix; ++k) {
                        x[k] = x[k] * broadcast<simd::batch<T>>(w[k - 1]);
                    }
                }
                CEPSTRA_UNROLL(16)
                for (std::size_t k = 0; k < Radix; ++k) {
                    to[block + n + k * to_stride].re = x[k].re;
                    to[block + n + k * to_stride].im = x[k].im;
                }
            }
        }
    }

    /// A last pass has no twiddles, and its points are neighbours.
    template <std::size_t Radix>
    CEPSTRA_FLATTEN static void finish(const point* /*from*/, std::size_t /*from_stride*/,
                                       point* data, std::size_t /*to_stride*/, std::size_t length,
                                       std::size_t /*first*/, std::size_t /*count*/,
                                       const complex<T>* /*twiddles*/) noexcept {
        for (const point* const end = data + length; data != end; data += Radix) {
            std::array<point, Radix> x = gather<Radix>(data, 1);
            butterfly(x);
            CEPSTRA_UNROLL(16)
            for (std::size_t k = 0; k < Radix; ++k) {
                data[k].re = x[k].re;
                data[k].im = x[k].im;
            }
        }
    }

    using kernel = decltype(&split<2>);

    kernel kernel_for(std::size_t radix) const noexcept {
        switch (radix) {
        case 2: return split<2>;
        case 3: return split<3>;
        case 4: return split<4>;
        case 5: return split<5>;
        case 7: return split<7>;
        case 8: return part_ == 1 ? finish<8> : split<8>;
        default: return part_ == 1 ? finish<16> : split<16>;
        }
    }

    std::size_t radix_;
    std::size_t part_;
    kernel kernel_;
    std::vector<complex<T>> twiddles_;
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
