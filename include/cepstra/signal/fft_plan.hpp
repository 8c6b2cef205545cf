#pragma once

// The steps of a real FFT. They are the same whether listed by the compiler or at set-up.
//
// Bin k is the signal's polynomial at w^k, where w = exp(-2 pi i / size). The remainder of that
// polynomial by x^m - w^(k m) is a block of m points, and holds bins k, k + size / m and so on.
// Splitting a block takes one set of twiddles for all its points. A real signal's blocks come in
// conjugate pairs, of which one is kept, and so nothing is left to untangle at the end.

#include <cepstra/signal/butterfly.hpp>

#include <bit>
#include <cstddef>
#include <cstdint>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// Whether 2, 3, 5 and 7 are a size's only prime factors.
CEPSTRA_NOINLINE constexpr bool is_smooth(std::size_t size) noexcept {
    for (const std::size_t prime : {2U, 3U, 5U, 7U}) {
        while (size > 0 && size % prime == 0) {
            size /= prime;
        }
    }
    return size == 1;
}

/// Which passes a plan of dynamic size may use. The even ones serve powers of two, and are half the
/// code.
enum class radices { all, even };

enum class action : std::uint8_t {
    fold,    ///< Real values become a few blocks, and fewer real values.
    split,   ///< Each block becomes `radix` blocks, in place.
    finish,  ///< Each block of `radix` points becomes bins.
    close,   ///< The last one or two real values become bins.
};

struct step {
    action what = action::close;
    std::uint8_t radix = 1;
    std::uint32_t part = 1;    ///< The length of the blocks that it makes.
    std::uint32_t blocks = 0;  ///< How many it takes.
    std::uint32_t offset =
        0;  ///< Of the first block. For a fold, between the blocks that it makes.
};

/// Neighbouring blocks that go through their remaining steps together.
struct block_run {
    std::size_t offset = 0;
    std::size_t length = 1;
    std::size_t count = 1;
    std::size_t first_bin = 0;
    std::size_t spacing = 0;  ///< Between the blocks' lowest bins.
};

/// The plan for a smooth size, whose points take so many bytes each.
struct plan {
    std::size_t size = 1;
    std::size_t point_bytes = 8;

private:  // first, since Clang evaluates only templates whose bodies it has already read
    static constexpr std::size_t long_block = 4'096;     // in bytes
    static constexpr std::size_t cached_block = 16'384;  // half of a small first-level cache

    CEPSTRA_NOINLINE static constexpr std::size_t odd_factor(std::size_t length) noexcept {
        return length % 7 == 0 ? 7 : length % 5 == 0 ? 5 : length % 3 == 0 ? 3 : 1;
    }

    /// Eights come last, where the points are near one another. A block of one point has radix 1.
    CEPSTRA_NOINLINE static constexpr std::size_t radix_of(std::size_t length) noexcept {
        if (odd_factor(length) > 1) {
            return odd_factor(length);
        }
        if (length <= 8) {
            return length;
        }
        return std::countr_zero(length) % 3 == 0 ? 8 : 4;
    }

    static constexpr step made(action what, std::size_t radix, std::size_t part, std::size_t blocks,
                               std::size_t offset) noexcept {
        return {what, static_cast<std::uint8_t>(radix), static_cast<std::uint32_t>(part),
                static_cast<std::uint32_t>(blocks), static_cast<std::uint32_t>(offset)};
    }

    /// Depth first until a block fits the cache, then a pass at a time.
    CEPSTRA_NOINLINE constexpr void transform(const block_run& run, auto& visit) const {
        for (std::size_t length = run.length;; length /= radix_of(length)) {
            const std::size_t radix = radix_of(length);
            const std::size_t part = length / radix;
            const bool last = part == 1 && (radix == 1 || radix % 2 == 0);
            visit(made(last ? action::finish : action::split, radix, part,
                       run.count * run.length / length, run.offset),
                  run);
            if (last) {
                return;
            }
            if (length * point_bytes > cached_block) {
                for (std::size_t i = 0; i < radix; ++i) {
                    transform({run.offset + i * part, part, 1, run.first_bin + i * (size / length)},
                              visit);
                }
                return;
            }
        }
    }

public:
    /// Between the blocks that a fold makes. A spare point keeps long ones in different cache sets.
    static constexpr std::size_t pitch(std::size_t length, std::size_t bytes) noexcept {
        return length * bytes >= long_block ? length + 1 : length;
    }

    /// Calls `visit(step, run)` for each step in turn.
    constexpr void for_each_step(auto visit) const {
        std::size_t reals = size;
        while (reals > 2) {
            const std::size_t radix = reals % 4 != 0 ? odd_factor(reals) : reals % 8 == 0 ? 8 : 4;
            const std::size_t part = reals / radix;
            const std::size_t count = complex_outputs(radix);
            const std::size_t bin = size / reals;
            const std::size_t apart = pitch(part, point_bytes);
            visit(made(action::fold, radix, part, 0, apart), block_run{});
            const std::size_t together = apart == part ? count : 1;
            for (std::size_t i = 0; i < count; i += together) {
                transform({i * apart, part, together, (i + 1) * bin, bin}, visit);
            }
            reals = real_outputs(radix) * part;
        }
        visit(made(action::close, reals, 1, 0, 0), block_run{});
    }

    /// The lowest bin of one of a step's blocks.
    [[nodiscard]] constexpr std::size_t bin_of(const step& at, const block_run& run,
                                               std::size_t block) const noexcept {
        std::size_t place = block * at.radix * at.part;
        std::size_t bin = run.first_bin + place / run.length * run.spacing;
        for (std::size_t length = run.length; length > at.radix * at.part;) {
            const std::size_t part = length / radix_of(length);
            place %= length;
            bin += place / part * (size / length);
            length = part;
        }
        return bin;
    }

    /// How much of each thing the steps need.
    struct totals {
        std::size_t steps = 0;
        std::size_t twiddles = 0;
        std::size_t bins = 0;
        std::size_t points = 0;
        std::size_t reals = 0;
    };

    [[nodiscard]] CEPSTRA_NOINLINE constexpr totals needs() const noexcept {
        totals all;
        for_each_step([&all](const step& at, const block_run& /*run*/) {
            ++all.steps;
            all.twiddles += std::size_t{at.blocks} * (at.radix - 1U);
            all.bins += at.what == action::finish ? at.blocks : 0;
            if (at.what == action::fold) {
                const std::size_t points = complex_outputs(at.radix) * at.offset;
                all.points = points > all.points ? points : all.points;
                all.reals = all.reals == 0 ? real_outputs(at.radix) * at.part : all.reals;
            }
        });
        return all;
    }

    // These fill tables of the sizes that it `needs`.

    constexpr void write_steps(step* steps) const {
        for_each_step([&steps](const step& at, const block_run& /*run*/) { *steps++ = at; });
    }

    /// Two numbers for each.
    template <sample T>
    CEPSTRA_NOINLINE constexpr void write_twiddles(T* numbers) const {
        for_each_step([&](const step& at, const block_run& run) {
            for (std::size_t block = 0; block < at.blocks; ++block) {
                const std::size_t bin = bin_of(at, run, block);
                for (std::size_t n = 1; n < at.radix; ++n, numbers += 2) {
                    write_root(numbers, 1, bin * at.part * n, size);
                }
            }
        });
    }

    CEPSTRA_NOINLINE constexpr void write_bins(std::uint32_t* bins) const {
        for_each_step([&](const step& at, const block_run& run) {
            for (std::size_t block = 0; at.what == action::finish && block < at.blocks; ++block) {
                *bins++ = static_cast<std::uint32_t>(bin_of(at, run, block));
            }
        });
    }
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
