#pragma once

#include <cepstra/io/corpus.hpp>

#include <string>

namespace cepstra::cli {

/// What the command line says of a corpus.
struct corpus_choice : io::corpus_options {
    std::string list{};
};

using train::example;

/// A corpus that reports on standard error.
class corpus : public io::corpus {
public:
    explicit corpus(const corpus_choice& given);

    [[nodiscard]] const corpus_choice& options() const noexcept { return given_; }

private:
    corpus_choice given_;
};

}  // namespace cepstra::cli
