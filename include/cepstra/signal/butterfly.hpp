#pragma once

// The small DFTs that every FFT here is built from, written once for scalars and vectors. Each
// calls `in(n)` as late and `out(k, value)` as early as it can, which keeps few values in
// registers.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/constant_math.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/signal/fft_vector.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// A complex number, or one in each lane.
template <class V>
struct complex {
    V re;
    V im;

    friend complex operator+(const complex& a, const complex& b) noexcept {
        return {a.re + b.re, a.im + b.im};
    }
    friend complex operator-(const complex& a, const complex& b) noexcept {
        return {a.re - b.re, a.im - b.im};
    }
    template <class W>
    friend complex operator*(const complex& a, const complex<W>& b) noexcept {
        return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
    }
    template <sample T>
    friend complex operator*(const complex& a, T factor) noexcept {
        return {a.re * factor, a.im * factor};
    }
};

template <class V, sample T>
CEPSTRA_INLINE complex<V> times_plus(complex<V> x, T factor, complex<V> y) noexcept {
    return {x.re * factor + y.re, x.im * factor + y.im};
}

template <class V>
complex<V> conjugate(const complex<V>& z) noexcept {
    return {z.re, -z.im};
}

/// The squared magnitude.
template <class V>
V norm(const complex<V>& z) noexcept {
    return z.re * z.re + z.im * z.im;
}

/// exp(-2 pi i k / n).
template <sample T>
CEPSTRA_NOINLINE constexpr complex<T> root_of_unity(std::size_t k, std::size_t n) noexcept {
    const double angle =
        -2 * std::numbers::pi * static_cast<double>(k % n) / static_cast<double>(n);
    return {static_cast<T>(cepstra::detail::constant::cos(angle)),
            static_cast<T>(cepstra::detail::constant::sin(angle))};
}

/// Writes that as two numbers, `apart` from one another.
template <sample T>
constexpr void write_root(T* to, std::size_t apart, std::size_t k, std::size_t n) noexcept {
    const complex<T> root = root_of_unity<T>(k, n);
    to[0] = root.re;
    to[apart] = root.im;
}

/// The same for every k, at compile time.
template <sample T, std::size_t N>
inline constexpr auto roots_of_unity = [] {
    std::array<complex<T>, N> all{};
    for (std::size_t k = 0; k < N; ++k) {
        const double turns = static_cast<double>(k) / N;
        all[k] = {static_cast<T>(math::cos_turns(turns)), static_cast<T>(-math::sin_turns(turns))};
    }
    return all;
}();

template <class V>
struct both {
    V sum;
    V difference;
};

CEPSTRA_INLINE auto sum_and_difference(auto in, std::size_t a, std::size_t b) noexcept {
    const auto x = in(a);
    const auto y = in(b);
    return both<decltype(x + y)>{x + y, x - y};
}

/// How many of a real butterfly's outputs are real, and how many complex.
constexpr std::size_t real_outputs(std::size_t radix) noexcept { return 2 - radix % 2; }
constexpr std::size_t complex_outputs(std::size_t radix) noexcept { return (radix - 1) / 2; }

/// The DFT of 3, 4, 5, 7 or 8 real values. `re(k, x)` and `im(k, x)` get the bins from 1 to below
/// Radix / 2. `sum(n, x)` gets the sum of all the inputs or, for an even radix, those of the even
/// and of the odd inputs, which is one step short of bins 0 and Radix / 2.
template <std::size_t Radix, sample T>
CEPSTRA_INLINE void real_butterfly(auto in, auto sum, auto re, auto im) noexcept {
    using V = decltype(in(0));
    if constexpr (Radix == 4) {
        const V x0 = in(0);
        const V x1 = in(1);
        const V x2 = in(2);
        const V x3 = in(3);
        sum(0, x0 + x2);
        sum(1, x1 + x3);
        re(1, x0 - x2);
        im(1, x3 - x1);
    } else if constexpr (Radix == 8) {
        constexpr auto r = static_cast<T>(std::numbers::sqrt2 / 2);
        const auto [s1, d1] = sum_and_difference(in, 1, 5);
        const auto [s3, d3] = sum_and_difference(in, 3, 7);
        sum(1, s1 + s3);
        im(2, s3 - s1);
        const V across = d1 - d3;
        const V along = d1 + d3;
        const auto [s0, d0] = sum_and_difference(in, 0, 4);
        re(1, times_plus(across, r, d0));
        re(3, times_plus(across, -r, d0));
        const auto [s2, d2] = sum_and_difference(in, 6, 2);
        im(1, times_plus(along, -r, d2));
        im(3, times_minus(along, -r, d2));
        sum(0, s0 + s2);
        re(2, s0 - s2);
    } else {
        constexpr std::size_t half = Radix / 2;
        const V first = in(0);
        V total = first;
        std::array<V, half> sums;
        std::array<V, half> differences;
        CEPSTRA_UNROLL(3)
        for (std::size_t n = 0; n < half; ++n) {
            const V x = in(n + 1);
            const V y = in(Radix - 1 - n);
            sums[n] = x + y;
            differences[n] = x - y;
            total = total + sums[n];
        }
        sum(0, total);
        CEPSTRA_UNROLL(3)
        for (std::size_t k = 1; k <= half; ++k) {
            const complex<T>* const w = roots_of_unity<T, Radix>.data();
            V even = times_plus(sums[0], w[k].re, first);
            V odd = differences[0] * w[k].im;
            CEPSTRA_UNROLL(3)
            for (std::size_t n = 1; n < half; ++n) {
                even = times_plus(sums[n], w[k * (n + 1) % Radix].re, even);
                odd = times_plus(differences[n], w[k * (n + 1) % Radix].im, odd);
            }
            re(k, even);
            im(k, odd);
        }
    }
}

/// a - i b.
template <class V>
CEPSTRA_INLINE complex<V> minus_i(const complex<V>& a, const complex<V>& b) noexcept {
    return {a.re + b.im, a.im - b.re};
}

/// a + i b.
template <class V>
CEPSTRA_INLINE complex<V> plus_i(const complex<V>& a, const complex<V>& b) noexcept {
    return {a.re - b.im, a.im + b.re};
}

/// The DFT of four inputs, `step` apart from `first`.
CEPSTRA_INLINE auto dft4(auto in, std::size_t first, std::size_t step) noexcept {
    const auto even = sum_and_difference(in, first, first + 2 * step);
    const auto odd = sum_and_difference(in, first + step, first + 3 * step);
    return quad<decltype(even.sum)>{even.sum + odd.sum, minus_i(even.difference, odd.difference),
                                    even.sum - odd.sum, plus_i(even.difference, odd.difference)};
}

/// The DFT of 1, 2, 3, 4, 5, 7, 8 or 16 complex values. All are read before any is written.
template <std::size_t Radix, sample T>
CEPSTRA_INLINE void butterfly(auto in, auto out) noexcept {
    using point = decltype(in(0));
    if constexpr (Radix == 1) {
        out(0, in(0));
    } else if constexpr (Radix == 2) {
        const both<point> x = sum_and_difference(in, 0, 1);
        out(0, x.sum);
        out(1, x.difference);
    } else if constexpr (Radix == 4) {
        const quad<point> x = dft4(in, 0, 1);
        out(0, x.a);
        out(1, x.b);
        out(2, x.c);
        out(3, x.d);
    } else if constexpr (Radix == 8) {
        // The eighth turns leave their factor of sqrt(1/2) for the fused additions.
        constexpr auto r = static_cast<T>(std::numbers::sqrt2 / 2);
        const quad<point> odd = dft4(in, 1, 2);
        const point p{odd.b.re + odd.b.im, odd.b.im - odd.b.re};
        const point q{odd.d.im - odd.d.re, odd.d.re + odd.d.im};
        const quad<point> even = dft4(in, 0, 2);
        out(0, even.a + odd.a);
        out(4, even.a - odd.a);
        out(2, minus_i(even.c, odd.c));
        out(6, plus_i(even.c, odd.c));
        out(1, point{even.b.re + p.re * r, even.b.im + p.im * r});
        out(5, point{even.b.re - p.re * r, even.b.im - p.im * r});
        out(3, point{even.d.re + q.re * r, even.d.im - q.im * r});
        out(7, point{even.d.re - q.re * r, even.d.im + q.im * r});
    } else if constexpr (Radix == 16) {
        std::array<point, 16> x;
        CEPSTRA_UNROLL(4)
        for (std::size_t n = 0; n < 4; ++n) {
            butterfly<4, T>([&](std::size_t i) { return in(n + 4 * i); },
                            [&](std::size_t k, const point& z) {
                                x[4 * k + n] = n * k == 0   ? z
                                               : n * k == 4 ? point{z.im, -z.re}
                                                            : z * roots_of_unity<T, 16>[n * k];
                            });
        }
        CEPSTRA_UNROLL(4)
        for (std::size_t k = 0; k < 4; ++k) {
            butterfly<4, T>([&](std::size_t n) { return x[4 * k + n]; },
                            [&](std::size_t j, const point& z) { out(k + 4 * j, z); });
        }
    } else {
        // A real butterfly is linear, so it takes complex values too, and gives cosine and sine
        // sums.
        point cosines{};
        real_butterfly<Radix, T>(
            in, out, [&](std::size_t /*k*/, const point& z) { cosines = z; },
            [&](std::size_t k, const point& sines) {
                out(k, plus_i(cosines, sines));
                out(Radix - k, minus_i(cosines, sines));
            });
    }
}

}  // namespace cepstra::fft::inline CEPSTRA_ISA
