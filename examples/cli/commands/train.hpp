#pragma once

#include "corpus_choice.hpp"
#include "recipe.hpp"

#include <string>

namespace cepstra::cli {

struct train_command {
    recipe_choice choice{};
    corpus_choice recordings{};
    std::string output{};

    [[nodiscard]] int run() const;
};

}  // namespace cepstra::cli
