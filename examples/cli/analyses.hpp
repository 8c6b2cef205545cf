#pragma once

// The presets of `features` that have no bands: pitch, partials, chroma and descriptors.

#include "extractor.hpp"

#include <string_view>

namespace cepstra::cli {

bool is_analysis(std::string_view preset);

/// Throws `usage_error` for an option that the preset has no use for.
void check_analysis(const feature_options& options);

stage_list analysis_stages(const feature_options& options, hertz rate);

}  // namespace cepstra::cli
