#pragma once

#include <cstddef>

/// Files past these are refused before they are parsed.
namespace cepstra::limits {

inline constexpr std::size_t text_bytes = 64U << 20U;  ///< Of a list or a label track.
inline constexpr std::size_t model_bytes = 16U << 20U;
inline constexpr std::size_t json_depth = 32;

}  // namespace cepstra::limits
