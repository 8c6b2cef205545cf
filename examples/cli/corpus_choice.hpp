#pragma once

#include <cepstra/io/detail/corpus_options.hpp>

#include <string>

namespace cepstra::cli {

/// What the command line says of a corpus.
struct corpus_choice : io::corpus_options {
    std::string list{};
};

}  // namespace cepstra::cli
