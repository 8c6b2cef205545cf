#pragma once

#include "batch.hpp"
#include "feature_options.hpp"

#include <cepstra/core/audio.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace cepstra::cli {

struct features_command {
    std::vector<std::string> files{};
    io::list_options listed{};
    feature_options features{};
    std::string output = "-";
    std::string format{};
    std::string part = "1/1";
    std::size_t jobs = 0;
    std::size_t channel = channel_choice::average;

    [[nodiscard]] int run() const;
};

}  // namespace cepstra::cli
