#pragma once

// The presets of `features` that have no bands: pitch, partials, chroma and descriptors.

#include "extractor.hpp"

#include <memory>
#include <string_view>

namespace cepstra::cli {

bool is_analysis(std::string_view preset);

/// Throws `usage_error` for an option that the preset has no use for.
void check_analysis(const feature_options& options);

std::unique_ptr<extractor> make_analysis(const feature_options& options, hertz rate);

}  // namespace cepstra::cli
