#pragma once

#include "corpus.hpp"

#include <string>

namespace cepstra::cli {

struct evaluate_command {
    std::string model = "segments";
    corpus_options recordings{.skip_unreadable = true};
    std::string plot{};  ///< An SVG file; empty for none.

    [[nodiscard]] int run() const;
};

}  // namespace cepstra::cli
