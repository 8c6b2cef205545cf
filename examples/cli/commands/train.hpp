#pragma once

#include "recipe.hpp"

#include <string>

namespace cepstra::cli {

struct train_command {
    std::string recipe_name{};
    corpus_options recordings{};
    training_options training{};
    std::string output{};

    [[nodiscard]] int run() const;
};

}  // namespace cepstra::cli
