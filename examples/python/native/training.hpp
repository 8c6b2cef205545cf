#pragma once

#include <cepstra/core/label_span.hpp>

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::python {

/// `train::recording`, with the caller's samples.
struct take {
    std::span<const float> samples{};
    hertz rate{};
    std::string label{};
    std::vector<label_span> spans{};
    std::string group{};
};

/// The content of the model's file. `options` is a JSON object of the `fields` of
/// `io::recipe_options`, and of `variations`; each may be left out.
std::string fit(std::string_view recipe, std::string_view options, std::span<const take> takes,
                std::vector<std::string>& warnings);

}  // namespace cepstra::python
