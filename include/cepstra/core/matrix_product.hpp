#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/loops.hpp>

#include <array>
#include <cstddef>
#include <span>

namespace cepstra::detail::inline CEPSTRA_ISA {

/// The left side of a product, which may be a matrix read down its columns.
struct left_matrix {
    const float* first;
    std::size_t rows;
    std::size_t columns;
    std::size_t row_step = columns;
    std::size_t column_step = 1;

    [[nodiscard]] constexpr left_matrix transposed() const noexcept {
        return {first, columns, rows, column_step, row_step};
    }
};

/// `Rows` by `Vectors` sums, all in registers. With `Clipped` the last vector may be a part.
template <std::size_t Rows, std::size_t Vectors, bool Clipped>
CEPSTRA_INLINE void add_tile(const left_matrix& left, const float* from, const float* right,
                             float* sums, std::size_t width, std::size_t rest) noexcept {
    using vector = simd::batch<float>;
    constexpr std::size_t lanes = simd::lanes<float>;
    const auto load = [rest](const float* row, std::size_t v) {
        return Clipped ? simd::load_padded<float>({row, rest}, v * lanes)
                       : simd::load<vector>(row + v * lanes);
    };
    std::array<vector, Rows * Vectors> totals;
    CEPSTRA_UNROLL(12)
    for (std::size_t i = 0; i < totals.size(); ++i) {
        totals[i] = load(sums + i / Vectors * width, i % Vectors);
    }
    for (std::size_t k = 0; k < left.columns; ++k, from += left.column_step, right += width) {
        CEPSTRA_UNROLL(12)
        for (std::size_t i = 0; i < totals.size(); ++i) {
            totals[i] = simd::fma(vector(from[i / Vectors * left.row_step]),
                                  load(right, i % Vectors), totals[i]);
        }
    }
    CEPSTRA_UNROLL(12)
    for (std::size_t i = 0; i < totals.size(); ++i) {
        simd::store_clipped<float>({sums + i / Vectors * width, rest}, i % Vectors * lanes,
                                   totals[i]);
    }
}

template <std::size_t Rows, std::size_t Vectors>
void add_rows(const left_matrix& left, std::size_t row, const float* right, float* sums,
              std::size_t width, std::size_t column = 0) noexcept {
    constexpr std::size_t step = Vectors * simd::lanes<float>;
    const float* const from = left.first + row * left.row_step;
    float* const to = sums + row * width;
    for (; column + step <= width; column += step) {
        add_tile<Rows, Vectors, false>(left, from, right + column, to + column, width, step);
    }
    if constexpr (Vectors > 1) {
        add_rows<Rows, Vectors / 2>(left, row, right, sums, width, column);
    } else if (column < width) {
        add_tile<Rows, 1, true>(left, from, right + column, to + column, width, width - column);
    }
}

/// sums += left times right. `right` and `sums` have rows of `width`, one after another.
inline void add_product(const left_matrix& left, const float* right, float* sums,
                        std::size_t width) noexcept {
    std::size_t row = 0;
    for (; row + 4 <= left.rows; row += 4) {
        add_rows<4, 2>(left, row, right, sums, width);
    }
    for (; row < left.rows; ++row) {
        add_rows<1, 8>(left, row, right, sums, width);
    }
}

}  // namespace cepstra::detail::inline CEPSTRA_ISA
