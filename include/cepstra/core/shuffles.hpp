#pragma once

// Moving numbers between lanes: reversal, interleaving, horizontal sums and transposes.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/simd.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace cepstra::simd::inline CEPSTRA_ISA {

/// A square of numbers: as many vectors as there are lanes.
template <value V>
using tile = std::array<V, width<V>>;

namespace pick {

template <std::size_t Width>
struct reversed {
    static constexpr int lane(std::size_t i) { return static_cast<int>(Width - 1 - i); }
};

/// Every other lane of both vectors, from lane `First`.
template <std::size_t First>
struct alternate {
    static constexpr int lane(std::size_t i) { return static_cast<int>(2 * i + First); }
};

/// Interleaves the lower or the upper halves of each run of `Run` lanes.
template <std::size_t Width, std::size_t Run, std::size_t Half>
struct zipped {
    static constexpr int lane(std::size_t i) {
        return static_cast<int>(i / Run * Run + Half * Run / 2 + i % Run / 2 + i % 2 * Width);
    }
};

/// Interleaves the even or the odd runs of `Run` lanes.
template <std::size_t Width, std::size_t Run, std::size_t Odd>
struct runs {
    static constexpr int lane(std::size_t i) {
        return static_cast<int>(((i & Run) == 0 ? i : Width + i - Run) + Odd * Run);
    }
};

}  // namespace pick

template <value V>
V reverse(V x) noexcept {
    return shuffle<pick::reversed<width<V>>>(x, x);
}

/// The even-numbered and the odd-numbered lanes of `a` followed by `b`.
template <value V>
std::array<V, 2> deinterleave(V a, V b) noexcept {
    return {shuffle<pick::alternate<0>>(a, b), shuffle<pick::alternate<1>>(a, b)};
}

/// The inverse of `deinterleave`.
template <value V>
std::array<V, 2> interleave(V even, V odd) noexcept {
    constexpr std::size_t n = width<V>;
    if constexpr (n == 1) {
        return {even, odd};
    } else {
        return {shuffle<pick::zipped<n, n, 0>>(even, odd),
                shuffle<pick::zipped<n, n, 1>>(even, odd)};
    }
}

/// Adds neighbouring runs of lanes: those of `a` land in the even runs, those of `b` in the odd.
template <std::size_t Run, value V>
CEPSTRA_INLINE V add_runs(V a, V b) noexcept {
    return shuffle<pick::runs<width<V>, Run, 0>>(a, b) +
           shuffle<pick::runs<width<V>, Run, 1>>(a, b);
}

/// The sum of the lanes.
template <value V, std::size_t Run = width<V> / 2>
CEPSTRA_INLINE element<V> sum(V x) noexcept {
    if constexpr (Run == 0) {
        return to_array(x)[0];
    } else {
        return sum<V, Run / 2>(add_runs<Run>(x, x));
    }
}

/// The largest lane.
template <value V>
CEPSTRA_INLINE element<V> largest(V x) noexcept {
    const auto numbers = to_array(x);
    element<V> most = numbers[0];
    for (const element<V> number : numbers) {
        most = most < number ? number : most;
    }
    return most;
}

/// Lane i is the sum of `rows[i]`, for a fraction of the cost of summing each.
template <value V, std::size_t Step = 1>
CEPSTRA_INLINE V sums(const tile<V>& rows, std::size_t first = 0) noexcept {
    if constexpr (Step == width<V>) {
        return rows[first];
    } else {
        return add_runs<Step>(sums<V, 2 * Step>(rows, first),
                              sums<V, 2 * Step>(rows, first + Step));
    }
}

/// Transposes the squares inside each 128 bits, where shuffles are cheapest, then moves them.
template <value V, std::size_t Run = 1>
CEPSTRA_INLINE void transpose(tile<V>& rows) noexcept {
    constexpr std::size_t n = width<V>;
    constexpr std::size_t side = 16 / sizeof(element<V>);
    if constexpr (Run < n) {
        const tile<V> old = rows;
        CEPSTRA_UNROLL(8)
        for (std::size_t pair = 0; pair < n / 2; ++pair) {
            if constexpr (Run < side) {
                const std::size_t i = pair / (side / 2) * side + pair % (side / 2);
                rows[2 * pair] = shuffle<pick::zipped<n, side, 0>>(old[i], old[i + side / 2]);
                rows[2 * pair + 1] = shuffle<pick::zipped<n, side, 1>>(old[i], old[i + side / 2]);
            } else {
                const std::size_t i = pair / Run * 2 * Run + pair % Run;
                rows[i] = shuffle<pick::runs<n, Run, 0>>(old[i], old[i + Run]);
                rows[i + Run] = shuffle<pick::runs<n, Run, 1>>(old[i], old[i + Run]);
            }
        }
        transpose<V, 2 * Run>(rows);
    }
}

/// Reads a row of `length` numbers for each lane, `stride` apart, and calls `take(n, vector)` with
/// the n-th number of every row. It may do so twice for the same n.
template <sample T, std::invocable<std::size_t, batch<T>> Take>
CEPSTRA_FLATTEN void to_lanes(const T* first, std::size_t stride, std::size_t length,
                              Take take) noexcept {
    constexpr std::size_t n = lanes<T>;
    if (length < n) {
        for (std::size_t column = 0; column < length; ++column) {
            std::array<T, n> numbers{};
            for (std::size_t row = 0; row < n; ++row) {
                numbers[row] = first[row * stride + column];
            }
            take(column, load<batch<T>>(numbers.data()));
        }
        return;
    }
    for (std::size_t next = 0; next < length; next += n) {
        const std::size_t column = (std::min)(next, length - n);
        tile<batch<T>> square;
        CEPSTRA_UNROLL(16)
        for (std::size_t i = 0; i < n; ++i) {
            square[i] = load<batch<T>>(first + i * stride + column);
        }
        transpose<batch<T>>(square);
        CEPSTRA_UNROLL(16)
        for (std::size_t i = 0; i < n; ++i) {
            take(column + i, square[i]);
        }
    }
}

/// The inverse of `to_lanes`. The rows lie `stride` apart, a multiple of the lane count, and
/// their padding is overwritten.
template <sample T>
CEPSTRA_FLATTEN void from_lanes(std::span<const batch<T>> columns, T* first,
                                std::size_t stride) noexcept {
    constexpr std::size_t n = lanes<T>;
    for (std::size_t column = 0; column < columns.size(); column += n) {
        tile<batch<T>> square;
        CEPSTRA_UNROLL(16)
        for (std::size_t i = 0; i < n; ++i) {
            square[i] = columns[(std::min)(column + i, columns.size() - 1)];
        }
        transpose<batch<T>>(square);
        CEPSTRA_UNROLL(16)
        for (std::size_t i = 0; i < n; ++i) {
            simd::store(first + i * stride + column, square[i]);
        }
    }
}

}  // namespace cepstra::simd::inline CEPSTRA_ISA
