#pragma once

#include <cepstra/core/units.hpp>

#include <cstddef>

/// Sizes past these are refused before anything is allocated for them.
namespace cepstra::limits {

inline constexpr std::size_t fft_size = 262'144;  ///< Also the longest frame and hop.
inline constexpr std::size_t bands = 2'048;
inline constexpr std::size_t coefficients = 2'048;
inline constexpr std::size_t channels = 256;
inline constexpr std::size_t labels = 10'000;
inline constexpr std::size_t tree_depth = 64;
inline constexpr std::size_t context_frames = 1'024;  ///< The reach of deltas and smoothers.
inline constexpr std::size_t matrix_cells = 16'777'216;
inline constexpr hertz lowest_rate{1};
inline constexpr hertz highest_rate{10'000'000};

}  // namespace cepstra::limits
