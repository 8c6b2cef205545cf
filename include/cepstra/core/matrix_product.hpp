#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/loops.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <span>
#include <utility>

namespace cepstra::detail::inline CEPSTRA_ISA {

/// The offsets 0, step, 2 step and so on.
struct strided {
    std::size_t count;
    std::size_t step = 1;

    [[nodiscard]] constexpr std::size_t size() const noexcept { return count; }
    constexpr std::size_t operator[](std::size_t i) const noexcept { return i * step; }
};

template <class O>
concept offsets = std::same_as<O, strided> || std::same_as<O, std::span<const std::size_t>>;

/// A matrix whose element (i, k) is `first[rows[i] + columns[k]]`. Its rows may overlap, so it can
/// stand for the patches of a convolution without a copy of them.
template <offsets Offsets>
struct left_matrix {
    const float* first;
    Offsets rows;
    Offsets columns;

    [[nodiscard]] constexpr left_matrix transposed() const noexcept {
        return {first, columns, rows};
    }
};

/// sums += left times right. `right` has rows of `width`, one after another. Row i of the sums
/// starts at `sums + sum_rows[i]`.
template <offsets Offsets>
struct matrix_product {
    left_matrix<Offsets> left;
    const float* right;
    std::size_t width;
    float* sums;
    Offsets sum_rows;
};

CEPSTRA_INLINE void add_clipped(float* sums, std::size_t count, simd::batch<float> terms) noexcept {
    simd::store_clipped<float>({sums, count}, 0,
                               simd::load_padded<float>({sums, count}, 0) + terms);
}

/// Tiles of sums, `Vectors` wide, in registers. With `Clipped` the vector is a part of one. Each I
/// is a sum of a tile: with constant indices, even a light optimiser keeps them out of memory.
template <std::size_t Vectors, bool Clipped, offsets Offsets, std::size_t... I>
CEPSTRA_NOINLINE void add_tiles(const matrix_product<Offsets>& job, std::size_t column,
                                std::index_sequence<I...> /*sums*/) noexcept {
    using vector = simd::batch<float>;
    constexpr std::size_t lanes = simd::lanes<float>;
    constexpr std::size_t height = sizeof...(I) / Vectors;
    const auto [first, rows, columns] = job.left;
    const Offsets sum_rows = job.sum_rows;
    float* const sums = job.sums + column;
    const std::size_t width = job.width;
    const std::size_t used = Clipped ? 1 + (std::min)(width - column - 1, lanes - 2) : lanes;
    const std::size_t tiles = math::divide_up(rows.size(), height);
    // A load waits for a masked store that it overlaps, so a clipped tile's rows lie far apart.
    const std::size_t apart = Clipped ? tiles : 1;
    const std::size_t last = rows.size() - 1;  // it stands in for the rows past it
    for (std::size_t tile = 0; tile < tiles; ++tile) {
        const std::size_t row = Clipped ? tile : tile * height;
        const std::array<const float*, sizeof...(I)> from{
            first + rows[(std::min)(row + I / Vectors * apart, last)]...};
        std::array<vector, sizeof...(I)> totals{(static_cast<void>(I), vector(0.0F))...};
        const float* right = job.right + column;
        for (std::size_t k = 0; k < columns.size(); ++k, right += width) {
            const std::size_t offset = columns[k];
            const vector front = simd::load_padded<float>({right, used}, 0);
            ((totals[I] = simd::fma(
                  vector(from[I][offset]),
                  I % Vectors == 0 ? front : simd::load<vector>(right + I % Vectors * lanes),
                  totals[I])),
             ...);
        }
        ((row + I / Vectors * apart <= last
              ? add_clipped(sums + sum_rows[row + I / Vectors * apart] + I % Vectors * lanes, used,
                            totals[I])
              : void()),
         ...);
    }
}

/// With `OneRow`, it is tuned for a left side of one row.
template <bool OneRow = false, std::size_t Vectors = OneRow ? 6 : 3, offsets Offsets>
void add_product(const matrix_product<Offsets>& job, std::size_t column = 0) noexcept {
    constexpr std::size_t step = Vectors * simd::lanes<float>;
    constexpr std::size_t registers = simd::lanes<float> == 16 ? 24 : 12;  // for the sums
    constexpr std::size_t rows = OneRow ? 1 : (std::min<std::size_t>)(registers / Vectors, 8);
    constexpr std::make_index_sequence<rows * Vectors> sums;
    for (; column + step <= job.width; column += step) {
        add_tiles<Vectors, false>(job, column, sums);
    }
    if constexpr (Vectors > 1) {
        add_product<OneRow, (Vectors + 1) / 2>(job, column);
    } else if (column < job.width) {
        add_tiles<1, true>(job, column, sums);
    }
}

}  // namespace cepstra::detail::inline CEPSTRA_ISA
