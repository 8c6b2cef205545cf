#pragma once

// Label tracks: lines of time and label, or of start, end and label, in seconds.

#include <cepstra/core/label_span.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/io/delimited.hpp>
#include <cepstra/io/escape.hpp>
#include <cepstra/io/limits.hpp>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::io {

/// In order of their starts. `source` names the text in messages.
inline std::vector<label_span> parse_label_track(std::string_view bytes, std::string_view source) {
    const std::string content = decode(bytes);
    const auto has = [&](char c) { return content.find(c) != std::string::npos; };
    const char untabbed = has(';') ? ';' : ',';
    std::vector<label_span> spans;
    for (delimited rows(content, has('\t') ? '\t' : untabbed, source, !has('\t')); rows.next();) {
        if (rows.field(0) == "\\") {
            continue;  // Audacity's frequency range for the label above
        }
        const bool ranged = rows.fields().size() > 2;
        const auto start = number_in(rows.field(0));
        const auto end = ranged ? number_in(rows.field(1)) : start;
        if (!start || !end || rows.fields().size() < 2) {
            fail(rows.place(), "expected a time and a label, or a start, an end and a label");
        }
        if (!math::is_finite(*end) || !(*start >= 0 && *end >= *start)) {
            fail(rows.place(), "a label cannot run from ", *start, " to ", *end, " seconds");
        }
        spans.push_back({{*start}, {*end}, std::string(rows.field(ranged ? 2 : 1))});
    }
    std::ranges::stable_sort(spans, {}, &label_span::start);
    return spans;
}

inline std::vector<label_span> read_label_track(const path& file) {
    return parse_label_track(read_bytes(file, limits::text_bytes), name_of(file));
}

/// A line that Audacity imports.
inline std::string label_line(const label_span& span) {
    return text(fixed(span.start.value, 6), "\t", fixed(span.end.value, 6), "\t",
                line_text(span.label), "\n");
}

}  // namespace cepstra::io
