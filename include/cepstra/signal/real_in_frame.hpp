#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/shuffles.hpp>
#include <cepstra/signal/complex_fft.hpp>
#include <cepstra/signal/untangle.hpp>

#include <cstddef>

namespace cepstra::fft::inline CEPSTRA_ISA {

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
    CEPSTRA_FLATTEN void untangle_all(Emit emit) noexcept {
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
    CEPSTRA_NOINLINE void transform_odd(Load load, Emit emit) noexcept {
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

}  // namespace cepstra::fft::inline CEPSTRA_ISA
