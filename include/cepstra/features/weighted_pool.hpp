#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/simd.hpp>
#include <cepstra/features/detail/stage_parts.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

namespace cepstra::pool {

/// Statistics in which a row weighs `stamp::energy` to the power `exponent`, so that pauses count
/// for little: each column's mean, then each one's deviation, then its means over `parts` parts.
///
/// The parts overlap and keep the order in time, whatever the speed. A row whose middle lies at the
/// share u of the total weight belongs to part k by u^k (1 - u)^(parts - 1 - k), after Bernstein.
struct weighted {
    bool mean = true;
    bool deviation = true;
    std::size_t parts = 0;
    bool centred = false;  ///< Whether the column's mean is taken off those of its parts.
    double exponent = 0.25;

    static constexpr std::size_t most_parts = 8;
    static constexpr domain gives = domain::features;
    static constexpr bool uses_energy = true;

    static constexpr std::string_view type_name = "cepstra::pool::weighted";
    static constexpr void fields(auto& self, auto visit) {
        visit("mean", self.mean);
        visit("deviation", self.deviation);
        visit("parts", self.parts);
        visit("centred", self.centred);
        visit("exponent", self.exponent);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (parts > most_parts || (parts == 0 && !mean && !deviation)) {
            return in.refused("parts is at most ", most_parts,
                              ", and is 0 only beside a mean or a deviation; it is ", parts);
        }
        if (!(exponent >= 0 && exponent <= 1)) {
            return in.refused("exponent is from 0 to 1, not ", exponent);
        }
        if (in.width() * (parts + 2) > limits::fft_size) {
            return in.refused("a pool gives at most ", limits::fft_size, " columns");
        }
        layout out = in.pooled();
        if (mean) {
            cepstra::detail::add_columns(out, "mean_", in.columns);
        }
        if (deviation) {
            cepstra::detail::add_columns(out, "deviation_", in.columns);
        }
        for (std::size_t k = 0; k < parts; ++k) {
            cepstra::detail::add_columns(out, text("part", k, "_"), in.columns);
        }
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel;
};

/// Sums each column times powers of the weight so far, from which any polynomial's sum follows.
template <sample T, class>
class weighted::kernel {
    using vector = simd::batch<double>;

public:
    kernel(const weighted& settings, const layout& in)
        : settings_(settings), width_(in.width()),
          stride_(math::round_up(width_ + 1, simd::lanes<double>)),
          powers_((std::max<std::size_t>)(settings.parts, 1)), values_(stride_), squares_(stride_),
          moments_(powers_ * stride_), row_(settings.describe(in).width()) {}

    void push(const frame<T>& row, auto&& /*emit*/) noexcept {
        if (total() == 0) {
            first_ = row.when;
        }
        const double energy = math::is_finite(row.when.energy) ? row.when.energy : 0;
        const double weight = std::pow((std::max)(energy, 1e-30), settings_.exponent);
        const double middle = total() + weight / 2;
        std::copy(row.begin(), row.end(), values_.begin());
        values_[width_] = 1;
        const std::size_t stride = stride_;
        const std::size_t powers = powers_;
        const double* const values = values_.data();
        double* const squares = squares_.data();
        double* const moments = moments_.data();
        for (std::size_t i = 0; i < stride; i += simd::lanes<double>) {
            const auto x = simd::load<vector>(values + i);
            vector term = x * vector(weight);
            simd::store(squares + i, simd::fma(term, x, simd::load<vector>(squares + i)));
            for (std::size_t k = 0; k < powers; ++k, term *= vector(middle)) {
                double* const sum = moments + k * stride + i;
                simd::store(sum, simd::load<vector>(sum) + term);
            }
        }
    }

    void flush(auto&& emit) {
        if (total() == 0) {
            return;
        }
        T* out = row_.data();
        const double share = 1 / total();
        for (std::size_t i = 0; settings_.mean && i < width_; ++i) {
            *out++ = static_cast<T>(moments_[i] * share);
        }
        for (std::size_t i = 0; settings_.deviation && i < width_; ++i) {
            const double centre = moments_[i] * share;
            const double variance = squares_[i] * share - centre * centre;
            *out++ = static_cast<T>(std::sqrt((std::max)(variance, 0.0)));
        }
        for (std::size_t k = 0; k < settings_.parts; ++k) {
            sum_part(k);
            const double own_share = 1 / values_[width_];
            const double taken = settings_.centred ? share : 0;
            for (std::size_t i = 0; i < width_; ++i) {
                *out++ = static_cast<T>(values_[i] * own_share - moments_[i] * taken);
            }
        }
        emit(frame<T>(row_, first_));
    }

    void reset() noexcept {
        std::ranges::fill(squares_, 0.0);
        std::ranges::fill(moments_, 0.0);
    }

private:
    [[nodiscard]] double total() const noexcept { return moments_[width_]; }

    /// Leaves a part's sums in `values_`, by the binomial expansion of its polynomial.
    void sum_part(std::size_t part) noexcept {
        std::ranges::fill(values_, 0.0);
        double factor = std::pow(total(), -static_cast<double>(part));
        for (std::size_t k = part; k < powers_; ++k) {
            for (std::size_t i = 0; i < stride_; i += simd::lanes<double>) {
                const auto moment = simd::load<vector>(&moments_[k * stride_ + i]);
                simd::store(&values_[i],
                            simd::fma(vector(factor), moment, simd::load<vector>(&values_[i])));
            }
            factor *= -static_cast<double>(powers_ - 1 - k) / static_cast<double>(k - part + 1);
            factor /= total();
        }
    }

    weighted settings_;
    std::size_t width_;
    std::size_t stride_;  ///< It has room for a column of ones, whose sums are the weights.
    std::size_t powers_;
    buffer<double> values_;
    buffer<double> squares_;
    buffer<double> moments_;
    buffer<T> row_;
    stamp first_;
};

}  // namespace cepstra::pool
