#pragma once

#include "corpus_choice.hpp"

#include <cepstra/io/corpus.hpp>

namespace cepstra::cli {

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
