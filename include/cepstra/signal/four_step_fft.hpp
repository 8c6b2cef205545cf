#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/core/shuffles.hpp>
#include <cepstra/signal/lane_fft.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

namespace cepstra::fft::inline CEPSTRA_ISA {

/// Complex numbers as two planes, with a vector's room after the last.
template <sample T>
class planes {
public:
    explicit planes(std::size_t size = 0)
        : stride_(math::round_up(size, simd::lanes<T>) + simd::lanes<T>), numbers_(2 * stride_) {}

    template <simd::value V = simd::batch<T>>
    [[nodiscard]] complex<V> load(std::size_t k) const noexcept {
        return {simd::load<V>(&numbers_[k]), simd::load<V>(&numbers_[stride_ + k])};
    }

    template <simd::value V>
    void store(std::size_t k, const complex<V>& z) noexcept {
        T* const real = &numbers_[k];
        T* const imaginary = real + stride_;
        simd::store(real, z.re);
        simd::store(imaginary, z.im);
    }

private:
    std::size_t stride_;
    buffer<T> numbers_;
};

/// Gives the vector of points that starts at an index. Past the end, any finite values will do.
template <class Load, class T>
concept point_source = requires(Load load, std::size_t n) {
    { load(n) } -> std::same_as<complex<simd::batch<T>>>;
};

/// One complex FFT of a smooth size, vectorised within itself. The points are seen as a matrix:
/// transform its columns side by side, twiddle, transpose, and transform the columns again.
template <sample T>
class four_step_fft {
    using vector = simd::batch<T>;
    using point = complex<vector>;
    static constexpr std::size_t lanes = simd::lanes<T>;

public:
    explicit four_step_fft(std::size_t size = 1)
        : rows_(best_rows(size)), columns_(size / rows_), first_(rows_), second_(columns_),
          strips_(math::divide_up(columns_, lanes)), strip_(rows_),
          transposed_(math::divide_up(rows_, lanes) * columns_ + lanes) {
        for (std::size_t column = 0; column < columns_; column += lanes) {
            for (std::size_t k = 0; k < math::round_up(rows_, lanes); ++k) {
                std::array<T, lanes> re{};
                std::array<T, lanes> im{};
                for (std::size_t lane = 0; lane < lanes; ++lane) {
                    const complex<T> w = root_of_unity<T>((column + lane) * k, size);
                    re[lane] = w.re;
                    im[lane] = w.im;
                }
                twiddles_.push_back({simd::load<vector>(re.data()), simd::load<vector>(im.data())});
            }
        }
        sources_.assign(first_.positions(), first_.positions() + rows_);
        sources_.resize(math::round_up(rows_, lanes));
    }

    /// All of the input is read before `out` is written.
    template <point_source<T> Load>
    CEPSTRA_FLATTEN void forward(Load load, planes<T>& out) noexcept {
        const std::size_t rows = rows_;
        const std::size_t columns = columns_;
        point* const strip = strip_.data();
        // Right to left: what a ragged last strip spills is overwritten by the first.
        for (std::size_t s = strips_; s-- > 0;) {
            for (std::size_t row = 0; row < rows; ++row) {
                const point x = load(row * columns + s * lanes);
                strip[row].re = x.re;
                strip[row].im = x.im;
            }
            transform_strip(s);
        }
        finish(out);
    }

private:
    /// The shape that wastes the fewest lanes, and the squarest of those.
    static std::size_t best_rows(std::size_t size) noexcept {
        const auto cost = [&](std::size_t rows) {
            const std::size_t columns = size / rows;
            const auto work = [](std::size_t length, std::size_t across) {
                const auto n = static_cast<double>(length);
                return static_cast<double>(math::divide_up(across, lanes)) * n *
                       (2 + std::log2(n) + n / 1024);
            };
            const std::size_t tiles =
                math::divide_up(rows, lanes) * math::divide_up(columns, lanes);
            return work(rows, columns) + work(columns, rows) +
                   static_cast<double>(3 * tiles * lanes);
        };
        std::size_t best = 1;
        for (std::size_t rows = 2; rows <= size; ++rows) {
            if (size % rows == 0 && cost(rows) < cost(best)) {
                best = rows;
            }
        }
        return best;
    }

    CEPSTRA_FLATTEN CEPSTRA_NOINLINE void transform_strip(std::size_t s) noexcept {
        first_.forward(strip_.data());
        const point* const strip = strip_.data();
        const std::uint32_t* source = sources_.data();
        const point* twiddle = twiddles_.data() + s * sources_.size();
        const std::size_t columns = columns_;
        point* to = transposed_.data() + s * lanes;
        for (std::size_t left = sources_.size(); left > 0; left -= lanes) {
            simd::tile<vector> re;
            simd::tile<vector> im;
            CEPSTRA_UNROLL(16)
            for (std::size_t i = 0; i < lanes; ++i) {
                const point z = strip[source[i]] * twiddle[i];
                re[i] = z.re;
                im[i] = z.im;
            }
            simd::transpose<vector>(re);
            CEPSTRA_UNROLL(16)
            for (std::size_t i = 0; i < lanes; ++i) {
                to[i].re = re[i];
            }
            simd::transpose<vector>(im);
            CEPSTRA_UNROLL(16)
            for (std::size_t i = 0; i < lanes; ++i) {
                to[i].im = im[i];
            }
            source += lanes;
            twiddle += lanes;
            to += columns;
        }
    }

    /// Bottom to top, for the same reason.
    CEPSTRA_FLATTEN CEPSTRA_NOINLINE void finish(planes<T>& out) noexcept {
        const std::size_t rows = rows_;
        const std::size_t columns = columns_;
        const std::uint32_t* const position = second_.positions();
        for (std::size_t s = math::divide_up(rows, lanes); s-- > 0;) {
            point* const strip = transposed_.data() + s * columns;
            second_.forward(strip);
            for (std::size_t k = 0; k < columns; ++k) {
                out.store(k * rows + s * lanes, strip[position[k]]);
            }
        }
    }

    std::size_t rows_;
    std::size_t columns_;
    lane_fft<T> first_;
    lane_fft<T> second_;
    std::size_t strips_;
    std::vector<std::uint32_t> sources_;  ///< `first_`'s positions, padded to whole tiles.
    buffer<point> twiddles_;
    buffer<point> strip_;
    buffer<point> transposed_;
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
