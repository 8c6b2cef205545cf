#pragma once

// Recipes by name, as the command line gives them.

#include <cepstra/io/recipe_options.hpp>

#include <optional>
#include <string>

namespace cepstra::io {
class any_recipe;
}

namespace cepstra::cli {

struct recipe_choice {
    std::string name{};
    io::recipe_options options{};
    std::optional<double> delay_ms{};
    std::size_t variations = 0;

    /// Throws `usage_error` for an unknown name, or for an option that the recipe has no use for.
    [[nodiscard]] io::recipe_options checked() const;
    [[nodiscard]] io::any_recipe recipe() const;
};

/// A line for each recipe.
std::string recipes_help();

}  // namespace cepstra::cli
