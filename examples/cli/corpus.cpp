#include "corpus.hpp"

#include "console.hpp"

namespace cepstra::cli {
namespace {

void stop_at(std::string_view problem) { fail(problem, " (--skip-unreadable goes on without it)"); }

void show_reading(std::size_t done, std::size_t total) { show_progress("reading", done, total); }

}  // namespace

corpus::corpus(const corpus_options& options)
    : io::corpus(options.list, {.label_column = options.label_column,
                                .group_column = options.group_column,
                                .path_column = options.path_column,
                                .audio_folder = options.audio_folder,
                                .channel = options.channel,
                                .skip_unreadable = true,
                                .threads = options.jobs,
                                .on_warning = cli::warn,
                                .on_skip = options.skip_unreadable ? complain : stop_at,
                                .on_progress = show_reading}),
      given_(options) {}

}  // namespace cepstra::cli
