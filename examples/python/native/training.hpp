#pragma once

#include <cepstra/core/label_span.hpp>

#include <span>
#include <string>
#include <string_view>
#include <tuple>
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

/// Each recipe's name and summary, and whether it takes a depth and a delay.
std::vector<std::tuple<std::string_view, std::string_view, bool, bool>> recipe_table();

/// The content of the model's file. `options` is a JSON object of the members of
/// `io::recipe_options` and of its `custom`, and of `variations`; each may be left out.
std::string fit(std::string_view recipe, std::string_view options, std::span<const take> takes,
                std::vector<std::string>& warnings);

}  // namespace cepstra::python
