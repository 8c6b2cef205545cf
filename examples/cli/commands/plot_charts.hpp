#pragma once

// The pictures of `cepstra plot`. Each reads its recording in constant memory and returns SVG.

#include "feature_options.hpp"

#include <cepstra/core/label_span.hpp>
#include <cepstra/io/audio_reader.hpp>

#include <span>
#include <string>

namespace cepstra::cli {

std::string plot_bands(io::audio_reader& audio, const feature_options& options,
                       const std::string& title);
std::string plot_coefficients(io::audio_reader& audio, const feature_options& options,
                              const std::string& title);
std::string plot_labels(io::audio_reader& audio, std::span<const label_span> spans,
                        const std::string& title);
std::string plot_events(io::audio_reader& audio, std::span<const label_span> events, hertz highest,
                        const std::string& title);
std::string plot_bispectrum(io::audio_reader& audio, const feature_options& options,
                            const std::string& title);
std::string plot_bicoherence(io::audio_reader& audio, const feature_options& options,
                             const std::string& title);

}  // namespace cepstra::cli
