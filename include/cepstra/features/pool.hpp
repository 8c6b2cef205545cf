#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/soft_double.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>

/// Stages that turn all the rows of a signal into one, at its end. No rows give none.
namespace cepstra::pool {

/// Each column's mean, then each column's standard deviation (over n, not n - 1).
template <bool Mean, bool Deviation>
struct moments {
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = !Deviation ? "cepstra::pool::mean"
                                                  : Mean     ? "cepstra::pool::mean_and_deviation"
                                                             : "cepstra::pool::deviation";

    static constexpr bool heap_free = true;
    static constexpr bool reads_names = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        return cepstra::detail::renamed(in.pooled(), kinds * in.width(), [&](auto i) {
            return text(Mean && i < in.width() ? "mean_" : "deviation_",
                        in.columns[i % in.width()]);
        });
    }

    /// Welford's recurrence, in double precision where the processor has it.
    template <sample T>
    class kernel {
        using real = cepstra::detail::precise;

    public:
        template <any_layout Layout = layout>
        constexpr kernel(const moments& /*settings*/, const Layout& in)
            : means_(in.width(), cepstra::detail::memory_of(in)),
              squares_(in.width(), cepstra::detail::memory_of(in)),
              row_(kinds * in.width(), cepstra::detail::memory_of(in)) {}

        void push(const frame<T>& row, auto&& /*emit*/) noexcept {
            if (count_ == 0) {
                first_ = row.when;
            }
            const real share = 1 / static_cast<real>(++count_);
            for (std::size_t i = 0; i < means_.size(); ++i) {
                const real step = static_cast<real>(row[i]) - means_[i];
                means_[i] += step * share;
                squares_[i] += step * step * (1 - share);
            }
        }

        void flush(auto&& emit) {
            if (count_ == 0) {
                return;
            }
            for (std::size_t i = 0; i < means_.size(); ++i) {
                if constexpr (Mean) {
                    row_[i] = static_cast<T>(means_[i]);
                }
                if constexpr (Deviation) {
                    row_[(Mean ? means_.size() : 0) + i] =
                        static_cast<T>(std::sqrt(squares_[i] / static_cast<real>(count_)));
                }
            }
            emit(frame<T>(row_, first_));
        }

        void reset() noexcept {
            count_ = 0;
            std::fill(means_.begin(), means_.end(), real{0});
            std::fill(squares_.begin(), squares_.end(), real{0});
        }

    private:
        std::uint64_t count_ = 0;
        stamp first_;
        cepstra::detail::fixed_buffer<real> means_;
        cepstra::detail::fixed_buffer<real> squares_;
        cepstra::detail::fixed_buffer<T> row_;
    };

private:
    static constexpr std::size_t kinds = (Mean ? 1 : 0) + (Deviation ? 1 : 0);
};

using mean = moments<true, false>;
using deviation = moments<false, true>;
using mean_and_deviation = moments<true, true>;

}  // namespace cepstra::pool
