#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/fields.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/soft_double.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <type_traits>

namespace cepstra::classify {

enum class distance {
    euclidean,    ///< The root of the sum of w (a - b)^2.
    manhattan,    ///< The sum of w |a - b|.
    correlation,  ///< 1 - r, where r is Pearson's, weighted; r is 0 if either row is constant.
};

constexpr spelling<3> spelling_of(distance /*any*/) noexcept {
    return {"cepstra::classify::distance", {"euclidean", "manhattan", "correlation"}};
}

namespace detail {

/// Rows laid out with one in each lane, so that their distances need no horizontal sum. Only the
/// constructor allocates.
template <sample T, class = simd::isa>
class template_store {
    using vector = simd::batch<T>;
    static constexpr std::size_t lanes = simd::lanes<T>;
    static constexpr std::size_t together = 4;  // vectors at a time, to hide their latency
    static constexpr std::size_t block = together * lanes;

public:
    static constexpr T beyond_all = (std::numeric_limits<T>::max)();

    /// `weights` is empty, or has one for each of the `width` values of a row.
    constexpr template_store(distance metric, std::size_t width, std::span<const float> weights,
                             std::size_t capacity, cepstra::detail::memory_source auto memory)
        : metric_(metric), capacity_(capacity), scales_(width, memory), row_(width, memory),
          distances_(math::round_up(capacity, block), memory),
          rows_(distances_.size() * width, memory) {
        for (std::size_t i = 0; cepstra::detail::has_room(memory) && i < width; ++i) {
            const T weight = weights.empty() ? 1 : weights[i];
            scales_[i] = metric == distance::manhattan ? weight : std::sqrt(weight);
        }
    }

    [[nodiscard]] std::size_t size() const noexcept { return size_; }
    [[nodiscard]] std::size_t capacity() const noexcept { return capacity_; }
    void clear() noexcept { size_ = 0; }

    /// There must be room.
    template <sample Given>
    void add(std::span<const Given> row) noexcept {
        prepare(row);
        T* const column = &rows_[size_ / block * block * row_.size() + size_ % block];
        for (std::size_t i = 0; i < row_.size(); ++i) {
            column[i * block] = row_[i];
        }
        ++size_;
    }

    /// From `row` to each of those held, in the order in which they were added.
    [[nodiscard]] std::span<const T> distances(std::span<const T> row) noexcept {
        prepare(row);
        if (metric_ == distance::manhattan) {
            measure([](vector a, vector b, vector sum) { return sum + simd::abs(a - b); },
                    [](vector sum) { return sum; });
        } else if (metric_ == distance::correlation) {
            measure([](vector a, vector b, vector sum) { return simd::fma(a, b, sum); },
                    [](vector r) { return simd::maximum(vector(T{1}) - r, simd::zero<vector>()); });
        } else {
            measure([](vector a, vector b, vector sum) { return simd::fma(a - b, a - b, sum); },
                    [](vector sum) { return simd::sqrt(sum); });
        }
        return {distances_.data(), size_};
    }

private:
    /// Weights a row. Values are kept within 1e15, so that no sum of squares overflows.
    template <sample Given>
    void prepare(std::span<const Given> row) noexcept {
        constexpr auto most = static_cast<T>(1e15);
        for (std::size_t i = 0; i < row_.size(); ++i) {
            row_[i] = (std::max)(-most, (std::min)(static_cast<T>(row[i]) * scales_[i], most));
        }
        if (metric_ == distance::correlation) {
            standardise();
        }
    }

    /// Removes the weighted mean and scales to length 1, so that a dot product is r.
    void standardise() noexcept {
        using real = std::common_type_t<T, cepstra::detail::precise>;
        real total = 0;
        real weight = 0;
        for (std::size_t i = 0; i < row_.size(); ++i) {
            total += real{row_[i]} * scales_[i];
            weight += real{scales_[i]} * scales_[i];
        }
        const real mean = weight > 0 ? total / weight : 0;
        real squares = 0;
        for (std::size_t i = 0; i < row_.size(); ++i) {
            row_[i] = static_cast<T>(row_[i] - mean * scales_[i]);
            squares += real{row_[i]} * row_[i];
        }
        const bool constant =
            squares <= static_cast<real>(1e-12) * mean * total;  // but for rounding
        const real gain = constant ? 0 : 1 / std::sqrt(squares);
        for (T& x : row_) {
            x = static_cast<T>(x * gain);
        }
    }

    template <class Add, class Finish>
    void measure(Add add_term, Finish finish) noexcept {
        const T* values = rows_.data();
        for (std::size_t first = 0; first < size_; first += block) {
            std::array<vector, together> sums;
            sums.fill(simd::zero<vector>());
            for (const T x : row_) {
                CEPSTRA_UNROLL(4)
                for (vector& sum : sums) {
                    sum = add_term(vector(x), simd::load<vector>(values), sum);
                    values += lanes;
                }
            }
            CEPSTRA_UNROLL(4)
            for (std::size_t j = 0; j < together; ++j) {
                simd::store(&distances_[first + j * lanes], finish(sums[j]));
            }
        }
    }

    distance metric_;
    std::size_t capacity_;
    std::size_t size_ = 0;
    cepstra::detail::fixed_buffer<T> scales_;
    cepstra::detail::fixed_buffer<T> row_;
    cepstra::detail::fixed_buffer<T> distances_;
    cepstra::detail::fixed_buffer<T> rows_;
};

}  // namespace detail

}  // namespace cepstra::classify
