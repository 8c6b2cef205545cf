#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/features/detail/stage_parts.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>

/// Causal statistics of the recent rows: one row out for each row in, with no latency.
namespace cepstra::running {

/// A row of age t weighs exp(-t / time) times its frame's energy to the power of `emphasis`.
struct memory {
    seconds time{0.25};
    /// From 0 to 1. The higher it is, the more a sound's tail inherits from its attack.
    double emphasis = 0;

    static constexpr void fields(auto& self, auto visit) {
        visit("time", self.time);
        visit("emphasis", self.emphasis);
    }
};

/// For each memory in turn, every column's mean and then, if asked, its deviation. Only rows that
/// have come count, so the first mean is the first row.
template <std::size_t Count, bool Deviation>
    requires(Count > 0)
struct moments {
    std::array<memory, Count> memories{};
    bool last_deviation = false;  ///< Gives the deviations of the last memory in any case.

    static constexpr domain gives = domain::features;
    static constexpr bool uses_energy = true;

    static std::string type_name() {
        return text("cepstra::running::mean", Deviation ? "_and_deviation<" : "<", Count, ">");
    }
    static constexpr std::size_t required_fields = 1;
    static constexpr void fields(auto& self, auto visit) {
        visit("memories", self.memories);
        visit("last_deviation", self.last_deviation);
    }

    /// 1 for the means alone, and 2 with deviations.
    [[nodiscard]] constexpr std::size_t parts_of(std::size_t which) const noexcept {
        return Deviation || (last_deviation && which + 1 == Count) ? 2 : 1;
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (in.hop == 0) {
            return in.refused("running statistics need frames at a regular hop");
        }
        layout out = in.named({});
        for (std::size_t m = 0; m < Count; ++m) {
            const auto [time, emphasis] = memories[m];
            if (!(time.value > 0 && time.value <= 3600)) {
                return in.refused("a time constant is above 0 and at most 3600 s, not ", time);
            }
            if (!(emphasis >= 0 && emphasis <= 1)) {
                return in.refused("the emphasis on loud frames is from 0 to 1, not ", emphasis);
            }
            for (std::size_t i = 0; i < parts_of(m) * in.width(); ++i) {
                out.columns.push_back(text(i < in.width() ? "mean" : "deviation", m, "_",
                                           in.columns[i % in.width()]));
            }
        }
        return out;
    }

    /// West's weighted form of Welford's recurrence, with a total weight that decays.
    template <sample T, class = simd::isa>
    class kernel {
        using vector = simd::batch<T>;

    public:
        kernel(const moments& settings, const layout& in)
            : settings_(settings), stride_(math::round_up(in.width(), simd::lanes<T>)),
              means_(Count * stride_), variances_(means_.size()),
              row_(settings.describe(in).width()) {
            for (std::size_t i = 0; i < Count; ++i) {
                decays_[i] = cepstra::detail::decay_per_hop(settings_.memories[i].time, in);
            }
        }

        void push(const frame<T>& row, auto&& emit) {
            const double energy = std::clamp<double>(row.when.energy, 1e-20, 1e38);
            std::span<T> out = row_;
            for (std::size_t i = 0; i < Count; ++i) {
                const double emphasis = settings_.memories[i].emphasis;
                const double weight = emphasis == 1 ? energy : std::pow(energy, emphasis);
                totals_[i] = decays_[i] * totals_[i] + weight;
                const std::size_t parts = settings_.parts_of(i);
                update(i, row, vector(static_cast<T>(weight / totals_[i])),
                       out.first(parts * row.size()));
                out = out.subspan(parts * row.size());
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

        void update(std::size_t which, std::span<const T> row, vector share,
                    std::span<T> out) noexcept {
            for (std::size_t n = 0; n < row.size(); n += simd::lanes<T>) {
                const std::size_t at = which * stride_ + n;
                const auto before = simd::load<vector>(&means_[at]);
                const vector step = simd::load_padded(row, n) - before;
                const vector now = settled(simd::fma(share, step, before), 1e-18);
                simd::store(&means_[at], now);
                simd::store_clipped(out.first(row.size()), n, now);
                if (out.size() > row.size()) {
                    const vector spread = simd::load<vector>(&variances_[at]) + share * step * step;
                    const vector variance = settled((vector(T{1}) - share) * spread, 1e-30);
                    simd::store(&variances_[at], variance);
                    simd::store_clipped(out.subspan(row.size(), row.size()), n,
                                        simd::sqrt(variance));
                }
            }
        }

        moments settings_;
        std::size_t stride_;
        std::array<double, Count> decays_{};
        std::array<double, Count> totals_{};
        buffer<T> means_;
        buffer<T> variances_;
        buffer<T> row_;
    };
};

template <std::size_t Count = 1>
using mean = moments<Count, false>;

template <std::size_t Count = 1>
using mean_and_deviation = moments<Count, true>;

}  // namespace cepstra::running
