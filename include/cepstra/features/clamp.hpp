#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/lane_rows.hpp>
#include <cepstra/core/loops.hpp>

#include <cstddef>
#include <limits>
#include <span>
#include <string_view>
#include <vector>

/// Stages that raise values which lie more than `range` under a reference, in the values' own unit.
namespace cepstra::clamp {

namespace detail {
inline layout with_range(const layout& in, double range) {
    return range >= 0 ? in : in.refused("a clamp's range is 0 or more, not ", range);
}
}  // namespace detail

/// Under a fixed reference, so that it can stream.
struct below_reference {
    double range = 80;
    double reference = 0;

    static constexpr bool keeps_width = true;

    static constexpr std::string_view type_name = "cepstra::clamp::below_reference";
    static constexpr void fields(auto& self, auto visit) {
        visit("range", self.range);
        visit("reference", self.reference);
    }

    [[nodiscard]] layout describe(const layout& in) const { return detail::with_range(in, range); }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        const auto least = simd::splat<simd::batch<simd::element<V>>>(reference - range);
        simd::map(in, out, [least](auto x) { return simd::maximum(x, least); });
    }
};

/// Under the largest value of the whole signal. It holds every row until the end.
struct below_peak {
    double range = 80;

    static constexpr bool keeps_width = true;
    static constexpr bool whole_signal = true;

    static constexpr std::string_view type_name = "cepstra::clamp::below_peak";
    static constexpr void fields(auto& self, auto visit) { visit("range", self.range); }

    [[nodiscard]] layout describe(const layout& in) const {
        layout out = detail::with_range(in, range);
        out.latency = layout::until_flush;
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
        using vector = simd::batch<T>;

    public:
        kernel(const below_peak& settings, const layout& in)
            : range_(settings.range), width_(in.width()) {}

        /// Keeps rows in the lanes that they came in, for the stages after it.
        void push_lanes(const lane_rows<T>& rows, auto&& /*emit*/) {
            auto peaks = rows.columns[0];
            for (const vector& column : rows.columns) {
                peaks = simd::maximum(peaks, column);
            }
            const auto each = simd::to_array(peaks);
            for (std::size_t lane = 0; lane < rows.stamps.size(); ++lane) {
                peak_ = simd::maximum(peak_, each[lane]);
            }
            columns_.insert(columns_.end(), rows.columns.begin(), rows.columns.end());
            stamps_.insert(stamps_.end(), rows.stamps.begin(), rows.stamps.end());
            counts_.push_back(rows.stamps.size());
        }

        void push(const frame<T>& row, auto&& /*emit*/) {
            if (counts_.empty() || counts_.back() == simd::lanes<T>) {
                columns_.resize(columns_.size() + width_, simd::zero<vector>());
                counts_.push_back(0);
            }
            const std::span<vector> group = std::span(columns_).last(width_);
            for (std::size_t i = 0; i < width_; ++i) {
                auto numbers = simd::to_array(group[i]);
                numbers[counts_.back()] = row[i];
                group[i] = simd::load<vector>(numbers.data());
                peak_ = simd::maximum(peak_, row[i]);
            }
            stamps_.push_back(row.when);
            ++counts_.back();
        }

        void flush(auto&& emit) {
            const below_reference fixed{range_, static_cast<double>(peak_)};
            std::span<vector> columns = columns_;
            std::span<stamp> stamps = stamps_;
            for (const std::size_t count : counts_) {
                fixed.operator()<vector>(columns.first(width_), columns.first(width_));
                emit(lane_rows<T>{columns.first(width_), stamps.first(count)});
                columns = columns.subspan(width_);
                stamps = stamps.subspan(count);
            }
        }

        void reset() noexcept {
            columns_.clear();
            stamps_.clear();
            counts_.clear();
            peak_ = std::numeric_limits<T>::lowest();
        }

    private:
        double range_;
        std::size_t width_;
        T peak_ = std::numeric_limits<T>::lowest();
        buffer<vector> columns_;
        std::vector<stamp> stamps_;
        std::vector<std::size_t> counts_;  ///< Of rows, in each group of lanes.
    };
};

}  // namespace cepstra::clamp
