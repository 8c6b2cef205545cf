#pragma once

// A real FFT of even size is a complex one of half the size, on the even samples as real parts and
// the odd ones as imaginary parts, followed by a step that untangles the two.
//
// Both kernels here hand over each bin as they untangle it, so that a caller who wants the power
// never stores the spectrum. They give twice the DFT: callers fold the half into their window.

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/shuffles.hpp>
#include <cepstra/signal/complex_fft.hpp>
#include <cepstra/signal/lane_fft.hpp>

#include <array>
#include <cstddef>
#include <vector>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// Bins k and size/2 - k, from the half-size transform's bins there and exp(-2 pi i k / size).
template <simd::value V>
std::array<complex<V>, 2> untangle(const complex<V>& low, const complex<V>& high,
                                   const complex<V>& twiddle) noexcept {
    const complex<V> even{low.re + high.re, low.im - high.im};
    const complex<V> odd = complex<V>{low.im + high.im, high.re - low.re} * twiddle;
    return {even + odd, complex<V>{even.re - odd.re, odd.im - even.im}};
}

/// Puts a vector of bins, or of values made from them, into rising order.
struct ascending {
    auto operator()(simd::value auto x) const noexcept { return x; }
};
struct descending {
    auto operator()(simd::value auto x) const noexcept { return simd::reverse(x); }
};

/// A real FFT of any size, vectorised within the frame.
template <sample T>
class real_in_frame {
    using vector = simd::batch<T>;
    static constexpr std::size_t lanes = simd::lanes<T>;

public:
    explicit real_in_frame(std::size_t size)
        : size_(size), fft_(size % 2 == 0 ? size / 2 : size),
          bins_(size % 2 == 0 ? size / 2 + 1 : size), twiddles_(size / 4 + lanes) {
        for (std::size_t k = 0; k < size / 4 + lanes; ++k) {
            twiddles_.store(k, root_of_unity<T>(k, size));
        }
    }

    /// `load(n)` gives the vector of samples from n on. `emit(k, bins, order)` gets a vector of
    /// bins, or a single one, whose lowest is bin k. It may get a bin twice.
    template <std::invocable<std::size_t> Load, class Emit>
    void transform(Load load, Emit emit) noexcept {
        if (size_ % 2 == 1) [[unlikely]] {
            transform_odd(load, emit);
            return;
        }
        fft_.forward(
            [=](std::size_t n) {
                const auto [even, odd] = simd::deinterleave(load(2 * n), load(2 * n + lanes));
                return complex<vector>{even, odd};
            },
            bins_);
        untangle_all(emit);
    }

private:
    template <class Emit>
    [[gnu::flatten]] void untangle_all(Emit emit) noexcept {
        const std::size_t half = size_ / 2;
        bins_.store(half, bins_.template load<T>(0));
        std::size_t k = 0;
        for (; 2 * (k + lanes) <= half + lanes && k + lanes <= half; k += lanes) {
            untangle_at<vector>(k, half - k - (lanes - 1), emit);
        }
        for (; 2 * k <= half; ++k) {
            untangle_at<T>(k, half - k, emit);
        }
    }

    template <simd::value V, class Emit>
    void untangle_at(std::size_t low, std::size_t high, Emit emit) noexcept {
        const complex<V> mirror = bins_.template load<V>(high);
        const auto pair = untangle<V>(bins_.template load<V>(low),
                                      {simd::reverse(mirror.re), simd::reverse(mirror.im)},
                                      twiddles_.template load<V>(low));
        emit(low, pair[0], ascending{});
        emit(high, pair[1], descending{});
    }

    template <class Load, class Emit>
    [[gnu::noinline]] void transform_odd(Load load, Emit emit) noexcept {
        fft_.forward(
            [=](std::size_t n) {
                return complex<vector>{load(n) * vector(T{2}), simd::zero<vector>()};
            },
            bins_);
        std::size_t k = 0;
        for (; k + lanes <= size_ / 2 + 1; k += lanes) {
            emit(k, bins_.load(k), ascending{});
        }
        for (; k <= size_ / 2; ++k) {
            emit(k, bins_.template load<T>(k), ascending{});
        }
    }

    std::size_t size_;
    complex_fft<T> fft_;
    planes<T> bins_;
    planes<T> twiddles_;
};

/// A real FFT of a frame in each lane, for the sizes that it `supports`.
template <sample T>
class real_in_lanes {
    using vector = simd::batch<T>;

public:
    static constexpr bool supports(std::size_t size) noexcept {
        return size % 2 == 0 && is_smooth(size);
    }

    explicit real_in_lanes(std::size_t size) : fft_(size / 2), work_(size / 2) {
        for (std::size_t k = 0; k <= size / 4; ++k) {
            twiddles_.push_back(root_of_unity<T>(k, size));
        }
    }

    /// A function (n, vector) that sets sample n. Set them all before each `transform`.
    [[nodiscard]] auto input() noexcept {
        // A point is two vectors and nothing else, so the points' vectors form one array.
        static_assert(sizeof(complex<vector>) == 2 * sizeof(vector));
        return [samples = reinterpret_cast<T*>(work_.data())](std::size_t n, vector x) {
            simd::store(samples + n * simd::lanes<T>, x);
        };
    }

    /// Calls `emit(k, bin)` for each bin, in no particular order.
    template <std::invocable<std::size_t, complex<vector>> Emit>
    [[gnu::flatten]] void transform(Emit emit) noexcept {
        fft_.forward(work_.data());
        const std::size_t half = fft_.size();
        const complex<vector>* const work = work_.data();
        const complex<T>* const twiddles = twiddles_.data();
        const std::uint32_t* const position = fft_.positions();
        for (std::size_t k = 0; 2 * k <= half; ++k) {
            const auto pair = untangle(work[position[k]], work[position[k == 0 ? 0 : half - k]],
                                       broadcast<vector>(twiddles[k]));
            emit(k, pair[0]);
            emit(half - k, pair[1]);
        }
    }

private:
    lane_fft<T> fft_;
    buffer<complex<vector>> work_;
    std::vector<complex<T>> twiddles_;
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
