#pragma once

#include <cepstra/core/math.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

namespace cepstra {

/// The largest magnitude; 0 for no samples.
template <sample T>
[[nodiscard]] T peak_of(std::span<const T> samples) noexcept {
    T peak = 0;
    for (const T x : samples) {
        const T size = std::abs(x);
        peak = peak < size ? size : peak;
    }
    return peak;
}

/// The index of the first sample above both a tenth of the peak and `floor`; the size if none is.
template <sample T>
[[nodiscard]] std::size_t attack_in(std::span<const T> samples, T floor = 0) noexcept {
    const T least = (std::max)(peak_of(samples) / 10, floor);
    const auto found = std::ranges::find_if(samples, [least](T x) { return std::abs(x) > least; });
    return static_cast<std::size_t>(found - samples.begin());
}

}  // namespace cepstra
