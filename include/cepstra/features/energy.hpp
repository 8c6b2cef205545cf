#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>

#include <span>
#include <string_view>

namespace cepstra {

/// The sum of a frame's squared samples. Follow it with `compress::log` for a log energy.
struct energy {
    bool enabled = true;  ///< If not, it gives no column: a branch of `concat` to switch off.

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::energy";
    static constexpr void fields(auto& self, auto visit) { visit("enabled", self.enabled); }

    [[nodiscard]] layout describe(const layout& in) const {
        return enabled ? in.named({"energy"}) : in.named({});
    }

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        if (enabled) {
            out[0] = simd::sum_of_squares(in);
        }
    }
};

}  // namespace cepstra
