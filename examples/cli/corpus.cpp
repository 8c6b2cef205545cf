#include "corpus.hpp"

#include "console.hpp"

namespace cepstra::cli {
namespace {

void stop_at(std::string_view problem) { fail(problem, " (--skip-unreadable goes on without it)"); }

void show_reading(std::size_t done, std::size_t total) { show_progress("reading", done, total); }

io::corpus_options reporting(io::corpus_options options) {
    options.on_warning = warn;
    options.on_skip = options.skip_unreadable ? complain : stop_at;
    options.on_progress = show_reading;
    options.skip_unreadable = true;
    return options;
}

}  // namespace

corpus::corpus(const corpus_choice& given)
    : io::corpus(given.list, reporting(given)), given_(given) {}

}  // namespace cepstra::cli
