#pragma once

#include <cepstra/io/corpus.hpp>

#include <cstddef>
#include <string>

namespace cepstra::cli {

/// What the command line says of a corpus.
struct corpus_options {
    std::string list{};
    std::string label_column = "label";
    std::string group_column{};
    std::string path_column{};
    std::string audio_folder{};
    std::size_t channel = channel_choice::average;
    std::size_t jobs = 0;
    bool skip_unreadable = false;
};

using train::example;

/// A corpus that reports on standard error.
class corpus : public io::corpus {
public:
    explicit corpus(const corpus_options& options);

    [[nodiscard]] const corpus_options& options() const noexcept { return given_; }

private:
    corpus_options given_;
};

}  // namespace cepstra::cli
