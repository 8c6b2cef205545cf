#pragma once

#include <cepstra/core/column_moments.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/soft_double.hpp>

#include <cstddef>
#include <span>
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

    /// In double precision where the processor has it.
    template <sample T>
    class kernel {
    public:
        template <any_layout Layout = layout>
        constexpr kernel(const moments& /*settings*/, const Layout& in)
            : seen_(in.width(), cepstra::detail::memory_of(in)),
              row_(kinds * in.width(), cepstra::detail::memory_of(in)) {}

        void push(const frame<T>& row, auto&& /*emit*/) noexcept {
            if (seen_.empty()) {
                first_ = row.when;
            }
            seen_.add(std::span<const T>(row));
        }

        void flush(auto&& emit) {
            if (seen_.empty()) {
                return;
            }
            for (std::size_t i = 0; i < seen_.width(); ++i) {
                if constexpr (Mean) {
                    row_[i] = static_cast<T>(seen_.mean(i));
                }
                if constexpr (Deviation) {
                    row_[(Mean ? seen_.width() : 0) + i] = static_cast<T>(seen_.deviation(i));
                }
            }
            emit(frame<T>(row_, first_));
        }

        void reset() noexcept { seen_.reset(); }

    private:
        stamp first_;
        cepstra::detail::column_moments<cepstra::detail::precise> seen_;
        cepstra::detail::fixed_buffer<T> row_;
    };

private:
    static constexpr std::size_t kinds = (Mean ? 1 : 0) + (Deviation ? 1 : 0);
};

using mean = moments<true, false>;
using deviation = moments<false, true>;
using mean_and_deviation = moments<true, true>;

}  // namespace cepstra::pool
