#pragma once

// A stage refuses a setting with `!(x >= low && x <= high)`, which NaN fails too. Under -ffast-math
// that becomes `x < low || x > high`, which NaN passes. There, a pipeline looks for NaN itself.

#include <cepstra/core/fields.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/core/units.hpp>

#include <concepts>
#include <string_view>

namespace cepstra::detail {

#if (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(_M_FP_FAST)
inline constexpr bool comparisons_see_nan = false;
#else
inline constexpr bool comparisons_see_nan = true;
#endif

/// The name of a setting that is NaN; empty if none is. Arrays are left to their stages.
template <record Settings>
constexpr std::string_view nan_setting(const Settings& settings) {
    std::string_view found;
    Settings::fields(settings, [&]<class Member>(std::string_view name, const Member& member) {
        if constexpr (std::floating_point<Member>) {
            found = is_nan(static_cast<double>(member)) ? name : found;
        } else if constexpr (quantity<Member>) {
            found = is_nan(member.value) ? name : found;
        } else if constexpr (record<Member>) {
            found = found.empty() ? nan_setting(member) : found;
        }
    });
    return found;
}

}  // namespace cepstra::detail
