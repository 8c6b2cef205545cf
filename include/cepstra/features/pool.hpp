#pragma once

#include <cepstra/core/concepts.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

/// Stages that turn all the rows of a signal into one, at its end. No rows give none.
namespace cepstra::pool {

/// Each column's mean, then each column's standard deviation (over n, not n - 1).
template <bool Mean, bool Deviation>
struct moments {
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = !Deviation ? "cepstra::pool::mean"
                                                  : Mean     ? "cepstra::pool::mean_and_deviation"
                                                             : "cepstra::pool::deviation";

    [[nodiscard]] layout describe(const layout& in) const {
        layout out = in.pooled();
        for (std::size_t i = 0; Mean && i < in.width(); ++i) {
            out.columns.push_back("mean_" + in.columns[i]);
        }
        for (std::size_t i = 0; Deviation && i < in.width(); ++i) {
            out.columns.push_back("deviation_" + in.columns[i]);
        }
        return out;
    }

    /// Welford's recurrence, in double precision.
    template <sample T>
    class kernel {
    public:
        kernel(const moments& settings, const layout& in)
            : means_(in.width()), squares_(in.width()), row_(settings.describe(in).width()) {}

        void push(const frame<T>& row, auto&& /*emit*/) noexcept {
            if (count_ == 0) {
                first_ = row.when;
            }
            const double share = 1 / ++count_;
            for (std::size_t i = 0; i < means_.size(); ++i) {
                const double step = static_cast<double>(row[i]) - means_[i];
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
                        static_cast<T>(std::sqrt(squares_[i] / count_));
                }
            }
            emit(frame<T>(row_, first_));
        }

        void reset() noexcept {
            count_ = 0;
            std::fill(means_.begin(), means_.end(), 0.0);
            std::fill(squares_.begin(), squares_.end(), 0.0);
        }

    private:
        double count_ = 0;
        stamp first_;
        std::vector<double> means_;
        std::vector<double> squares_;
        std::vector<T> row_;
    };
};

using mean = moments<true, false>;
using deviation = moments<false, true>;
using mean_and_deviation = moments<true, true>;

}  // namespace cepstra::pool
