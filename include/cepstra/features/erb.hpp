#pragma once

#include <cepstra/core/concepts.hpp>

#include <cmath>

namespace cepstra::scale {

/// Glasberg and Moore's count of equivalent rectangular bandwidths, about 42 at 20 kHz. It is
/// finer than mel in the bass.
struct erb {
    static double from_hertz(hertz f) noexcept { return 21.4 * std::log10(1 + 0.00437 * f.value); }
    static hertz to_hertz(double n) noexcept { return {(std::pow(10.0, n / 21.4) - 1) / 0.00437}; }
};

static_assert(frequency_scale<erb>);

}  // namespace cepstra::scale
