#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/features/detail/stage_parts.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::pool {

/// Quantile means. It sorts each column's values, cuts them at three ranks, and gives the mean of
/// each of the four parts: the background, the middle, the loud and the peaks. Unlike percentiles,
/// these never jump when a value moves a little. They come from a histogram, and are within a step
/// of the truth.
struct tiers {
    double low = 0;  ///< Values outside `low` to `high` count as those.
    double high = 70;
    std::size_t steps = 70;
    std::array<double, 3> ranks{0.25, 0.75, 0.95};

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::pool::tiers";
    static constexpr void fields(auto& self, auto visit) {
        visit("low", self.low);
        visit("high", self.high);
        visit("steps", self.steps);
        visit("ranks", self.ranks);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(low >= -1e30 && high <= 1e30 && high - low >= 1e-30)) {
            return in.refused("low is ", low, " and high is ", high,
                              "; they must rise, within 1e+30 of 0");
        }
        const std::size_t most = limits::matrix_cells / 4 / (in.width() + 1);
        if (steps == 0 || steps > most || 4 * in.width() > limits::fft_size) {
            return in.refused("steps is 1 to ", most, " for up to ", limits::fft_size / 4,
                              " columns, not ", steps, " for ", in.width());
        }
        if (!(ranks[0] >= 1e-6 && ranks[1] - ranks[0] >= 1e-6 && ranks[2] - ranks[1] >= 1e-6 &&
              1 - ranks[2] >= 1e-6)) {
            return in.refused("ranks must rise, from above 0 to below 1");
        }
        layout out = in.pooled();
        for (std::size_t tier = 0; tier <= ranks.size(); ++tier) {
            cepstra::detail::add_columns(out, text("tier", tier, "_"), in.columns);
        }
        return out;
    }

    template <sample T>
    class kernel;
};

template <sample T>
class tiers::kernel {
public:
    kernel(const tiers& settings, const layout& in)
        : settings_(settings), width_(in.width()),
          step_((settings.high - settings.low) / static_cast<double>(settings.steps)),
          counts_(width_ * (settings.steps + 1)), row_(4 * width_) {}

    /// A value is shared between the two marks beside it, which keeps the mean.
    void push(const frame<T>& row, auto&& /*emit*/) noexcept {
        if (rows_ == 0) {
            first_ = row.when;
        }
        ++rows_;
        const std::size_t last = settings_.steps;
        const double least = settings_.low;
        const double scale = 1 / step_;
        for (std::size_t i = 0; i < width_; ++i) {
            const double place = math::is_finite(row[i]) ? (row[i] - least) * scale : 0;
            const double inside = std::clamp(place, 0.0, static_cast<double>(last));
            const int below = (std::min)(static_cast<int>(inside), static_cast<int>(last) - 1);
            double* const marks = &counts_[i * (last + 1)] + below;
            marks[0] += 1 - (inside - below);
            marks[1] += inside - below;
        }
    }

    void flush(auto&& emit) {
        if (rows_ == 0) {
            return;
        }
        for (std::size_t i = 0; i < width_; ++i) {
            summarise(i);
        }
        emit(frame<T>(row_, first_));
    }

    void reset() noexcept {
        std::ranges::fill(counts_, 0.0);
        rows_ = 0;
    }

private:
    void summarise(std::size_t column) noexcept {
        const double* const marks = &counts_[column * (settings_.steps + 1)];
        std::size_t mark = 0;
        double passed = 0;  // the count of the marks before `mark`, and their sum
        double sum = 0;
        double from = 0;
        double sum_from = 0;
        for (std::size_t part = 0; part < 4; ++part) {
            const double to = rows_ * (part < 3 ? settings_.ranks[part] : 1);
            for (; mark < settings_.steps && passed + marks[mark] < to; ++mark) {
                passed += marks[mark];
                sum += marks[mark] * static_cast<double>(mark);
            }
            const double sum_to = sum + (to - passed) * static_cast<double>(mark);
            const double place = (sum_to - sum_from) / (to - from);
            row_[part * width_ + column] = static_cast<T>(settings_.low + step_ * place);
            from = to;
            sum_from = sum_to;
        }
    }

    tiers settings_;
    std::size_t width_;
    double step_;
    std::vector<double> counts_;
    std::vector<T> row_;
    double rows_ = 0;
    stamp first_;
};

}  // namespace cepstra::pool
