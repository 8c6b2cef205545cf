#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/random.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>

namespace cepstra::classify::detail::inline CEPSTRA_ISA {

/// Random Fourier features: the cosines, then the sines, of a row's phase in `count` plane waves.
/// The dot product of two results is near exp(-|x - y|^2 / 2), within about 1 / sqrt(2 count).
///
/// Their frequencies are not stored. They are the rows of three Walsh-Hadamard transforms, each
/// after random changes of sign, which take n log n steps.
class random_fourier_features {
    using vector = simd::batch<float>;
    static constexpr std::size_t lanes = simd::lanes<float>;
    static constexpr std::size_t rounds = 3;

public:
    constexpr random_fourier_features(std::size_t inputs, std::size_t count, std::uint64_t seed,
                                      cepstra::detail::memory_source auto memory)
        : count_(count), size_(std::bit_ceil((std::max<std::size_t>)(inputs, 64))),
          signs_(math::round_up(count, size_) * rounds, memory,
                 [this, seed](float* signs) {
                     random_source random(seed);
                     for (std::size_t i = 0; i < math::round_up(count_, size_) * rounds; ++i) {
                         signs[i] = random.below(2) == 0 ? 1.0F : -1.0F;
                     }
                 }),
          phases_(size_, memory) {}

    void operator()(std::span<const float> in, std::span<float> out) noexcept {
        const vector spread(std::numbers::inv_pi_v<float> / static_cast<float>(2 * size_));
        const vector height(1 / std::sqrt(static_cast<float>(count_)));
        for (std::size_t first = 0; first < count_; first += size_) {
            std::fill(std::copy(in.begin(), in.end(), phases_.data()), phases_.data() + size_,
                      0.0F);
            for (std::size_t round = 0; round < rounds; ++round) {
                mix(&signs_[first * rounds + round * size_]);
            }
            for (std::size_t i = 0; i < size_ && first + i < count_; i += lanes) {
                const auto [sine, cosine] =
                    sine_and_cosine(simd::load<vector>(&phases_[i]) * spread);
                simd::store_clipped(out.first(count_), first + i, cosine * height);
                simd::store_clipped(out.subspan(count_, count_), first + i, sine * height);
            }
        }
    }

private:
    /// Of an angle in turns, from Taylor's series for half of it.
    CEPSTRA_INLINE static std::array<vector, 2> sine_and_cosine(vector turns) noexcept {
        using simd::detail::settled;
        const vector shift(0x1.8p23F);  // adding it rounds to a whole number
        const vector whole = settled(settled(turns + shift) - shift);
        const vector half = (turns - whole) * vector(std::numbers::pi_v<float>);
        const vector square = half * half;
        const vector one(1.0F);
        vector sine = one;
        vector cosine = one;
        CEPSTRA_UNROLL(6)
        for (int n = 12; n > 0; n -= 2) {
            sine = simd::fnma(square * simd::splat<vector>(1.0 / (n * (n + 1))), sine, one);
            cosine = simd::fnma(square * simd::splat<vector>(1.0 / (n * (n - 1))), cosine, one);
        }
        sine *= half;
        return {(sine + sine) * cosine, simd::fnma(sine + sine, sine, one)};
    }

    template <std::size_t Run>
    struct partner {
        static constexpr int lane(std::size_t i) { return static_cast<int>(i ^ Run); }
    };

    template <std::size_t Run = 1>
    static vector mix_lanes(vector x) noexcept {
        if constexpr (Run == lanes) {
            return x;
        } else {
            using halves = simd::pick::runs<lanes, Run, 0>;
            const vector sides = simd::shuffle<halves>(vector(1.0F), vector(-1.0F));
            return mix_lanes<2 * Run>(simd::fma(x, sides, simd::shuffle<partner<Run>>(x, x)));
        }
    }

    CEPSTRA_FLATTEN void mix(const float* signs) noexcept {
        float* const x = phases_.data();
        const std::size_t size = size_;
        const auto at = [x](std::size_t i) { return simd::load<vector>(x + i); };
        const auto put_four = [x](std::size_t i, std::size_t apart, vector a, vector b, vector c,
                                  vector d) {
            simd::store(x + i, (a + b) + (c + d));
            simd::store(x + i + apart, (a - b) + (c - d));
            simd::store(x + i + 2 * apart, (a + b) - (c + d));
            simd::store(x + i + 3 * apart, (a - b) - (c - d));
        };
        const auto begun = [&](std::size_t i) {
            return mix_lanes(at(i) * simd::load<vector>(signs + i));
        };
        for (std::size_t i = 0; i < size; i += 4 * lanes) {
            put_four(i, lanes, begun(i), begun(i + lanes), begun(i + 2 * lanes),
                     begun(i + 3 * lanes));
        }
        std::size_t apart = 4 * lanes;
        for (; 4 * apart <= size; apart *= 4) {
            for (std::size_t first = 0; first < size; first += 4 * apart) {
                for (std::size_t i = first; i < first + apart; i += lanes) {
                    put_four(i, apart, at(i), at(i + apart), at(i + 2 * apart), at(i + 3 * apart));
                }
            }
        }
        for (std::size_t i = 0; i + apart < size; i += lanes) {
            const vector a = at(i);
            const vector b = at(i + apart);
            simd::store(x + i, a + b);
            simd::store(x + i + apart, a - b);
        }
    }

    std::size_t count_;
    std::size_t size_;
    cepstra::detail::fixed_buffer<float> signs_;
    cepstra::detail::fixed_buffer<float> phases_;
};

}  // namespace cepstra::classify::detail::inline CEPSTRA_ISA
