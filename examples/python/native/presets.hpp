#pragma once

#include <string>
#include <string_view>

namespace cepstra::python {

/// A JSON array of the presets, in the form of `stage_defaults`.
std::string preset_defaults();

/// A JSON array of the stages that a preset, given in that form, stands for at a rate.
std::string preset_stages(std::string_view preset, double rate);

}  // namespace cepstra::python
