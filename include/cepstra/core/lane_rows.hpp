#pragma once

#include <cepstra/core/frame.hpp>
#include <cepstra/core/simd.hpp>

#include <span>

namespace cepstra::inline CEPSTRA_ISA {

/// A row in each lane, as far as there are stamps.
template <sample T>
struct lane_rows {
    std::span<const simd::batch<T>> columns;
    std::span<stamp> stamps;
};

}  // namespace cepstra::inline CEPSTRA_ISA
