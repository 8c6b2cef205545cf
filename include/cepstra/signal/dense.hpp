#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/core/loops.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <span>

namespace cepstra {

/// A fixed matrix times a row, in both kernel shapes. Neither needs a horizontal sum.
template <sample T, class = simd::isa>
class dense {
    using vector = simd::batch<T>;

public:
    /// `weight(output, input)` gives each entry.
    template <std::invocable<std::size_t, std::size_t> Weight>
    dense(std::size_t outputs, std::size_t inputs, Weight weight)
        : stride_(math::round_up(outputs, simd::lanes<T>)), weights_(inputs * stride_) {
        for (std::size_t n = 0; n < inputs; ++n) {
            for (std::size_t k = 0; k < outputs; ++k) {
                weights_[n * stride_ + k] = static_cast<T>(weight(k, n));
            }
        }
    }

    void operator()(std::span<const T> in, std::span<T> out) const noexcept {
        for (std::size_t k = 0; k < out.size(); k += simd::lanes<T>) {
            const auto add = [&](std::size_t n, vector total) {
                return simd::fma(vector(in[n]), simd::load<vector>(&weights_[n * stride_ + k]),
                                 total);
            };
            // Four totals hide the latency of addition.
            auto a = simd::zero<vector>();
            vector b = a;
            vector c = a;
            vector d = a;
            std::size_t n = 0;
            for (; n + 4 <= in.size(); n += 4) {
                a = add(n, a);
                b = add(n + 1, b);
                c = add(n + 2, c);
                d = add(n + 3, d);
            }
            for (; n < in.size(); ++n) {
                a = add(n, a);
            }
            simd::store_clipped(out, k, (a + b) + (c + d));
        }
    }

    void operator()(std::span<const vector> in, std::span<vector> out) const noexcept {
        rows_from<8>(0, in, out);
    }

private:
    /// Takes `Block` outputs at a time, so each input is loaded once for all of them.
    template <std::size_t Block>
    void rows_from(std::size_t k, std::span<const vector> in,
                   std::span<vector> out) const noexcept {
        for (; k + Block <= out.size(); k += Block) {
            std::array<vector, Block> totals;
            CEPSTRA_UNROLL(8)
            for (vector& total : totals) {
                total = simd::zero<vector>();
            }
            const T* weights = weights_.data() + k;
            for (std::size_t n = 0; n < in.size(); ++n) {
                CEPSTRA_UNROLL(8)
                for (std::size_t i = 0; i < Block; ++i) {
                    totals[i] = simd::fma(in[n], vector(weights[n * stride_ + i]), totals[i]);
                }
            }
            CEPSTRA_UNROLL(8)
            for (std::size_t i = 0; i < Block; ++i) {
                out[k + i] = totals[i];
            }
        }
        if constexpr (Block > 1) {
            rows_from<Block / 2>(k, in, out);
        }
    }

    std::size_t stride_;
    buffer<T> weights_;  ///< A padded row of outputs for each input.
};

}  // namespace cepstra
