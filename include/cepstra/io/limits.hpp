#pragma once

#include <cepstra/core/units.hpp>

#include <cstddef>
#include <cstdint>

/// Files past these are refused before memory is taken for what they describe.
namespace cepstra::limits {

inline constexpr std::size_t text_bytes = 64U << 20U;  ///< Of a list or a label track.
inline constexpr std::size_t rows = 1'000'000;
inline constexpr std::size_t fields = 16'384;     ///< In a row.
inline constexpr std::size_t name_bytes = 4'096;  ///< Of a path or a label.
inline constexpr std::size_t title_rows = 20;     ///< Above the header or the first label.
inline constexpr seconds latest_label{10'000'000};
inline constexpr std::size_t model_bytes = 16U << 20U;
inline constexpr std::size_t stages = 512;                ///< In a model file.
inline constexpr std::size_t padded_samples = 1U << 24U;  ///< The `pad_to` of its frames.
inline constexpr std::size_t json_depth = 32;
inline constexpr double resampling_ratio = 256;              ///< Up or down.
inline constexpr float amplitude = 0x1p32F;                  ///< Full scale is 1.
inline constexpr std::uint64_t spooled_bytes = 4ULL << 30U;  ///< Of compressed audio from a pipe.

}  // namespace cepstra::limits
