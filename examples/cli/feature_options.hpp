#pragma once

// The program's run-time choice of feature preset.

#include <cepstra/core/units.hpp>
#include <cepstra/features/scales.hpp>
#include <cepstra/signal/window.hpp>

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace cepstra::cli {

inline constexpr std::array<std::string_view, 11> preset_names{
    "mfcc",    "librosa", "librosa-mel", "torchaudio", "kaldi",      "kaldi-fbank",
    "whisper", "pitch",   "partials",    "chroma",     "descriptors"};

/// A preset, and the user's changes to it.
struct feature_options {
    std::string preset = "mfcc";
    std::optional<window::kind> window{};
    std::optional<scale::kind> scale{};
    std::optional<std::size_t> frame{};
    std::optional<std::size_t> hop{};
    std::optional<std::size_t> fft{};
    std::optional<std::size_t> bands{};
    std::optional<std::size_t> coefficients{};
    std::optional<double> fmin{};
    std::optional<double> fmax{};
    std::optional<double> rate{};
    bool pad = false;
    bool allow_empty_bands = false;

    /// Throws `usage_error` for a change that the preset cannot take.
    void check() const;

    /// The rate that audio is resampled to; 0 keeps each file's own.
    [[nodiscard]] hertz fixed_rate() const;

    /// Different whenever the features would be.
    [[nodiscard]] std::string summary() const;
};

}  // namespace cepstra::cli
