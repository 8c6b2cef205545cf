#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/signal/dense.hpp>

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace cepstra {

/// Cuts a row into `count` equal stretches and gives the mean of each: wide bands from narrow ones.
/// A column on a boundary is shared.
struct merge_columns {
    std::size_t count = 1;

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::merge_columns";
    static constexpr void fields(auto& self, auto visit) { visit("count", self.count); }

    [[nodiscard]] layout describe(const layout& in) const {
        if (count == 0 || count > in.width() || in.width() > limits::bands) {
            return in.refused("cannot merge ", in.width(), " columns into ", count,
                              "; there are at most ", limits::bands, ", and they become 1 or more");
        }
        return in.numbered("wide", count);
    }

    template <sample T, class = simd::isa>
    struct kernel : dense<T> {
        kernel(const merge_columns& settings, const layout& in)
            : dense<T>(settings.count, in.width(),
                       [count = settings.count, width = in.width()](std::size_t k, std::size_t n) {
                           const std::size_t from = (std::max)(k * width, n * count);
                           const std::size_t to = (std::min)((k + 1) * width, (n + 1) * count);
                           return static_cast<double>(to > from ? to - from : 0) /
                                  static_cast<double>(width);
                       }) {}
    };
};

}  // namespace cepstra
