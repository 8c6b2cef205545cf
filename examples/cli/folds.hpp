#pragma once

#include "corpus_choice.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace cepstra::train {
struct fold_options;
}

namespace cepstra::cli {

class corpus;

/// What the command line says of cross-validation.
struct fold_choice {
    std::optional<std::size_t> count{};
    std::string group_column{};
    std::string fold_column{};

    [[nodiscard]] bool is_given() const {
        return count || !group_column.empty() || !fold_column.empty();
    }

    /// The same options, reading the column that makes the folds.
    [[nodiscard]] corpus_choice applied_to(corpus_choice recordings) const;

    /// Without a count there are 5 folds; or one for each group, up to 10.
    [[nodiscard]] train::fold_options options_for(const corpus& recordings,
                                                  std::uint64_t seed) const;
};

}  // namespace cepstra::cli
