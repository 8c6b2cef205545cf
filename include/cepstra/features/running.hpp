#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>

/// Causal statistics of the recent rows: one row out for each row in, with no latency.
namespace cepstra::running {

/// For each time constant in turn, every column's mean and then, if asked, its deviation. A row
/// of age t weighs exp(-t / time) times its frame's energy to the power of `emphasis`. Only rows
/// that have come count, so the first mean is the first row.
template <std::size_t Times, bool Deviation>
    requires(Times > 0)
struct moments {
    std::array<seconds, Times> times{};
    /// From 0 to 1. With 0.5, rows weigh as their amplitude, and a tail inherits from its attack.
    double emphasis = 0;

    static constexpr domain gives = domain::features;
    static constexpr bool uses_energy = true;

    [[nodiscard]] layout describe(const layout& in) const {
        if (in.hop == 0) {
            return in.refused("running statistics need frames at a regular hop");
        }
        if (!(emphasis >= 0 && emphasis <= 1)) {
            return in.refused("the emphasis on loud frames is from 0 to 1, not ", emphasis);
        }
        layout out = in.named({});
        for (const seconds time : times) {
            if (!(time.value > 0 && time.value <= 3600)) {
                return in.refused("a time constant is above 0 and at most 3600 s, not ", time);
            }
            for (std::size_t i = 0; i < (Deviation ? 2 : 1) * in.width(); ++i) {
                out.columns.push_back(text(i < in.width() ? "mean_" : "deviation_",
                                           in.columns[i % in.width()], "_", 1000 * time.value,
                                           "ms"));
            }
        }
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel;
};

template <std::size_t Times = 1>
using mean = moments<Times, false>;

template <std::size_t Times = 1>
using mean_and_deviation = moments<Times, true>;

/// West's weighted form of Welford's recurrence, with a total weight that decays.
template <std::size_t Times, bool Deviation>
    requires(Times > 0)
template <sample T, class>
class moments<Times, Deviation>::kernel {
    using vector = simd::batch<T>;
    static constexpr std::size_t parts = Deviation ? 2 : 1;

public:
    kernel(const moments& settings, const layout& in)
        : emphasis_(settings.emphasis), stride_(math::round_up(in.width(), simd::lanes<T>)),
          means_(Times * stride_), variances_(Deviation ? means_.size() : 0),
          row_(Times * parts * in.width()) {
        for (std::size_t i = 0; i < Times; ++i) {
            decays_[i] = std::exp(-to_seconds(in.hop, in.rate).value / settings.times[i].value);
        }
    }

    void push(const frame<T>& row, auto&& emit) {
        const double energy = std::clamp<double>(row.when.energy, 1e-20, 1e38);
        const double weight = std::pow(energy, emphasis_);
        for (std::size_t i = 0; i < Times; ++i) {
            totals_[i] = decays_[i] * totals_[i] + weight;
            update(i, row, vector(static_cast<T>(weight / totals_[i])));
        }
        emit(frame<T>(row_, row.when));
    }

    void reset() noexcept {
        totals_ = {};
        std::ranges::fill(means_, T{0});
        std::ranges::fill(variances_, T{0});
    }

private:
    /// Zero for a value that would otherwise decay into a denormal.
    static vector settled(vector x, double least) noexcept {
        return simd::select(simd::abs(x) < simd::splat<vector>(least), simd::zero<vector>(), x);
    }

    void update(std::size_t time, std::span<const T> row, vector share) noexcept {
        const std::span<T> out = std::span(row_).subspan(time * parts * row.size());
        for (std::size_t n = 0; n < row.size(); n += simd::lanes<T>) {
            const std::size_t at = time * stride_ + n;
            const auto before = simd::load<vector>(&means_[at]);
            const vector step = simd::load_padded(row, n) - before;
            const vector now = settled(simd::fma(share, step, before), 1e-18);
            simd::store(&means_[at], now);
            simd::store_clipped(out.first(row.size()), n, now);
            if constexpr (Deviation) {
                const vector spread = simd::load<vector>(&variances_[at]) + share * step * step;
                const vector variance = settled((vector(T{1}) - share) * spread, 1e-30);
                simd::store(&variances_[at], variance);
                simd::store_clipped(out.subspan(row.size(), row.size()), n, simd::sqrt(variance));
            }
        }
    }

    double emphasis_;
    std::size_t stride_;
    std::array<double, Times> decays_{};
    std::array<double, Times> totals_{};
    buffer<T> means_;
    buffer<T> variances_;
    buffer<T> row_;
};

}  // namespace cepstra::running
