#pragma once

// The small DFTs that every FFT here is built from, written once for scalars and vectors.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/core/simd.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// A complex number, or one in each lane.
template <simd::value V>
struct complex {
    V re;
    V im;

    friend complex operator+(const complex& a, const complex& b) noexcept {
        return {a.re + b.re, a.im + b.im};
    }
    friend complex operator-(const complex& a, const complex& b) noexcept {
        return {a.re - b.re, a.im - b.im};
    }
    friend complex operator*(const complex& a, const complex& b) noexcept {
        return {simd::fms(a.re, b.re, a.im * b.im), simd::fma(a.re, b.im, a.im * b.re)};
    }
};

template <simd::value V>
complex<V> conjugate(const complex<V>& z) noexcept {
    return {z.re, -z.im};
}

/// The squared magnitude.
template <simd::value V>
V norm(const complex<V>& z) noexcept {
    return simd::fma(z.re, z.re, z.im * z.im);
}

template <simd::value V>
complex<V> broadcast(const complex<simd::element<V>>& z) noexcept {
    return {V(z.re), V(z.im)};
}

/// exp(-2 pi i k / n).
template <sample T>
CEPSTRA_NOINLINE complex<T> root_of_unity(std::size_t k, std::size_t n) noexcept {
    const double angle =
        -2 * std::numbers::pi * static_cast<double>(k % n) / static_cast<double>(n);
    return {static_cast<T>(std::cos(angle)), static_cast<T>(std::sin(angle))};
}

namespace detail {

/// a - i b and a + i b.
template <simd::value V>
void cross(complex<V> a, complex<V> b, complex<V>& minus, complex<V>& plus) noexcept {
    minus = {a.re + b.im, a.im - b.re};
    plus = {a.re - b.im, a.im + b.re};
}

template <simd::value V>
void dft4(complex<V>& a, complex<V>& b, complex<V>& c, complex<V>& d) noexcept {
    const complex<V> even = a + c;
    const complex<V> odd = b + d;
    cross(a - c, b - d, b, d);
    a = even + odd;
    c = even - odd;
}

/// z exp(-2 pi i K / N).
template <int K, int N, simd::value V>
complex<V> turn(const complex<V>& z) noexcept {
    constexpr double cosine = math::cos_turns(1.0 * K / N);
    constexpr double sine = math::sin_turns(1.0 * K / N);
    if constexpr (4 * K == N) {
        return {z.im, -z.re};
    } else {
        return z * complex<V>{simd::splat<V>(cosine), simd::splat<V>(-sine)};
    }
}

}  // namespace detail

template <simd::value V>
void butterfly(std::array<complex<V>, 2>& x) noexcept {
    x = {x[0] + x[1], x[0] - x[1]};
}

template <simd::value V>
void butterfly(std::array<complex<V>, 4>& x) noexcept {
    detail::dft4(x[0], x[1], x[2], x[3]);
}

template <simd::value V>
void butterfly(std::array<complex<V>, 8>& x) noexcept {
    auto [e0, o0, e1, o1, e2, o2, e3, o3] = x;
    detail::dft4(e0, e1, e2, e3);
    detail::dft4(o0, o1, o2, o3);
    // The eighth turns, with their factor of sqrt(1/2) left for the fused additions.
    const V r = simd::splat<V>(std::numbers::sqrt2 / 2);
    const complex<V> p{o1.re + o1.im, o1.im - o1.re};
    const complex<V> q{o3.im - o3.re, o3.re + o3.im};
    x[0] = e0 + o0;
    x[4] = e0 - o0;
    x[1] = {simd::fma(r, p.re, e1.re), simd::fma(r, p.im, e1.im)};
    x[5] = {simd::fnma(r, p.re, e1.re), simd::fnma(r, p.im, e1.im)};
    detail::cross(e2, o2, x[2], x[6]);
    x[3] = {simd::fma(r, q.re, e3.re), simd::fnma(r, q.im, e3.im)};
    x[7] = {simd::fnma(r, q.re, e3.re), simd::fma(r, q.im, e3.im)};
}

template <simd::value V>
void butterfly(std::array<complex<V>, 16>& x) noexcept {
    using detail::dft4;
    using detail::turn;
    auto [a0, b0, c0, d0, a1, b1, c1, d1, a2, b2, c2, d2, a3, b3, c3, d3] = x;
    dft4(a0, a1, a2, a3);
    dft4(b0, b1, b2, b3);
    dft4(c0, c1, c2, c3);
    dft4(d0, d1, d2, d3);
    // clang-format off
    x = {a0,             a1,              a2,              a3,
         b0, turn<1, 16>(b1), turn<2, 16>(b2), turn<3, 16>(b3),
         c0, turn<2, 16>(c1), turn<4, 16>(c2), turn<6, 16>(c3),
         d0, turn<3, 16>(d1), turn<6, 16>(d2), turn<9, 16>(d3)};
    // clang-format on
    dft4(x[0], x[4], x[8], x[12]);
    dft4(x[1], x[5], x[9], x[13]);
    dft4(x[2], x[6], x[10], x[14]);
    dft4(x[3], x[7], x[11], x[15]);
}

/// Any odd size: outputs k and R - k share their cosine and sine sums.
template <simd::value V, std::size_t R>
    requires(R % 2 == 1)
void butterfly(std::array<complex<V>, R>& x) noexcept {
    static constexpr auto roots = [] {
        std::array<std::array<double, 2>, R> all{};
        for (std::size_t k = 0; k < R; ++k) {
            const double turns = static_cast<double>(k) / R;
            all[k] = {math::cos_turns(turns), math::sin_turns(turns)};
        }
        return all;
    }();
    const complex<V> first = x[0];
    std::array<complex<V>, R / 2> sums;
    std::array<complex<V>, R / 2> differences;
    CEPSTRA_UNROLL(3)
    for (std::size_t n = 0; n < R / 2; ++n) {
        sums[n] = x[n + 1] + x[R - 1 - n];
        differences[n] = x[n + 1] - x[R - 1 - n];
        x[0] = x[0] + sums[n];
    }
    CEPSTRA_UNROLL(3)
    for (std::size_t k = 1; k <= R / 2; ++k) {
        complex<V> even = first;
        complex<V> odd{};
        CEPSTRA_UNROLL(3)
        for (std::size_t n = 0; n < R / 2; ++n) {
            const V cosine = simd::splat<V>(roots[k * (n + 1) % R][0]);
            const V sine = simd::splat<V>(roots[k * (n + 1) % R][1]);
            const complex<V>& d = differences[n];
            even = {simd::fma(cosine, sums[n].re, even.re), simd::fma(cosine, sums[n].im, even.im)};
            odd = n == 0 ? complex<V>{sine * d.re, sine * d.im}
                         : complex<V>{simd::fma(sine, d.re, odd.re), simd::fma(sine, d.im, odd.im)};
        }
        detail::cross(even, odd, x[k], x[R - k]);
    }
}

}  // namespace cepstra::fft::inline CEPSTRA_ISA
