#include "console.hpp"

#include <cepstra/io/escape.hpp>

#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace cepstra::cli {
namespace {

bool on_terminal() { return ::isatty(STDERR_FILENO) == 1; }

/// One call, so that lines from several threads do not mix. It replaces a progress bar.
void show(const std::string& line) {
    static_cast<void>(std::fputs(((on_terminal() ? "\r\x1b[K" : "") + line).c_str(), stderr));
}

}  // namespace

void complain(std::string_view message) { show(text("cepstra: ", io::line_text(message), "\n")); }

void warn(std::string_view message) { complain(text("warning: ", message)); }

progress::progress(std::string_view activity, std::size_t total)
    : activity_(activity), total_(total) {
    advance(0);
}

progress::~progress() { show(""); }

void progress::advance(std::size_t steps) {
    constexpr std::size_t width = 30;
    const std::size_t done = std::min(done_ += steps, total_);
    if (total_ > 1 && on_terminal()) {
        const std::size_t filled = width * done / total_;
        show(text(activity_, " [", std::string(filled, '#'), std::string(width - filled, '.'), "] ",
                  done, "/", total_));
    }
}

}  // namespace cepstra::cli
