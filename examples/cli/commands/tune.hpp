#pragma once

#include "folds.hpp"
#include "recipe.hpp"
#include "tuning/tuning.hpp"

#include <string>

namespace cepstra::cli {

struct tune_command {
    recipe_choice choice{};
    fold_choice folds{};
    corpus_choice recordings{};
    tuning_request tuning{};
    std::string output{};

    [[nodiscard]] int run() const;
};

}  // namespace cepstra::cli
