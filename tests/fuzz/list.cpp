#include <cepstra/io/list.hpp>

#include <algorithm>
#include <cstdlib>
#include <string_view>

/// Every recording has a path, and a label in UTF-8 or a track. Its times run forwards.
void fuzz(std::string_view bytes) {
    using namespace cepstra;
    const io::list_options options{.labelled = bytes.size() % 8 != 0,
                                   .group_column = bytes.size() % 8 == 1 ? "fold" : ""};
    for (const io::recording& one : io::parse_list(bytes, "folder/list.csv", options)) {
        const bool unlabelled = options.labelled && one.label.empty() && !one.has_track();
        if (one.audio.empty() || unlabelled || io::as_utf8(one.label) != one.label ||
            (one.part && one.part->end < one.part->start) ||
            (one.spans && !std::ranges::is_sorted(*one.spans, {}, &label_span::start))) {
            std::abort();
        }
    }
}
