#pragma once

#include <cepstra/core/units.hpp>

#include <string>

namespace cepstra {

/// A labelled stretch of a recording; an instant if it ends where it starts.
struct label_span {
    seconds start{};
    seconds end{};
    std::string label{};
    float confidence = 1;

    bool operator==(const label_span&) const = default;
};

}  // namespace cepstra
