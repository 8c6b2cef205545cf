#include <cepstra/io/list.hpp>

#include <cstdlib>
#include <string_view>

/// Every recording has a path, and a label in UTF-8 or a track.
void fuzz(std::string_view bytes) {
    using namespace cepstra;
    for (const io::recording& one : io::parse_list(bytes, "folder/list.csv")) {
        if (one.audio.empty() || (one.label.empty() && one.events.empty()) ||
            io::as_utf8(one.label) != one.label) {
            std::abort();
        }
    }
}
