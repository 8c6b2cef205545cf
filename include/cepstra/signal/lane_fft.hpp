#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/simd.hpp>
#include <cepstra/signal/fft_pass.hpp>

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

    /// It stops at blocks of `unfinished` points, for a caller that does their butterflies itself.
    explicit lane_fft(std::size_t size = 1, std::size_t unfinished = 1)
        : size_(size), positions_(size / unfinished) {
        for (std::size_t block = size; block > unfinished; block = passes_.back().part()) {
            passes_.emplace_back(block, first_radix(block / unfinished));
        }
        for (std::size_t k = 0; k < positions_.size(); ++k) {
            std::size_t digits = k;
            for (const pass<T>& step : passes_) {
                positions_[k] += static_cast<std::uint32_t>(digits % step.radix() * step.part());
                digits /= step.radix();
            }
        }
    }

    [[nodiscard]] std::size_t size() const noexcept { return size_; }

    /// Where `forward` leaves each bin, or the unfinished block whose first bin it is.
    [[nodiscard]] const std::uint32_t* positions() const noexcept { return positions_.data(); }

    void forward(point* data) const noexcept { run(data, size_, 0); }

    /// Radix 8 is the largest whose widely strided points fit an 8-way cache; 16 is kept for last.
    static constexpr std::size_t first_radix(std::size_t size) noexcept {
        for (const std::size_t odd : {7U, 5U, 3U}) {
            if (size % odd == 0) {
                return odd;
            }
        }
        if (size <= 16) {
            return size;
        }
        return size == 32 || size == 256 ? 4 : 8;
    }

private:
    /// Depth first until a block fits the first-level cache, then a pass at a time.
    CEPSTRA_NOINLINE void run(point* data, std::size_t length, std::size_t level) const noexcept {
        constexpr std::size_t cached = 16'384 / sizeof(point);
        for (; level < passes_.size(); ++level) {
            const std::size_t block = passes_[level].block();
            if (length > cached && length > block) {
                const std::size_t piece = block < cached ? cached / block * block : block;
                for (std::size_t at = 0; at < length; at += piece) {
                    run(data + at, piece < length - at ? piece : length - at, level);
                }
                return;
            }
            passes_[level](data, length);
        }
    }

    std::size_t size_;
    std::vector<pass<T>> passes_;
    std::vector<std::uint32_t> positions_;
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
