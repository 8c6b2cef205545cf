#pragma once

#include "folds.hpp"
#include "recipe.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace cepstra::cli {

struct tuning_request {
    std::string search = "anneal";
    std::optional<std::size_t> steps{};
    std::optional<std::size_t> context_ms{};
    bool shared = false;
    std::uint64_t seed = 1;
    std::size_t jobs = 0;
    std::string checkpoint{};  ///< Empty for none.
};

struct tune_command {
    recipe_choice choice{};
    fold_choice folds{};
    corpus_choice recordings{};
    tuning_request tuning{};
    std::string output{};

    [[nodiscard]] int run() const;
};

}  // namespace cepstra::cli
