#pragma once

// How a label track is laid out: what separates its fields, and what its header calls them.

#include <cepstra/io/delimited.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::io::detail {

inline std::vector<std::string_view> filled_fields(const delimited& row) {
    std::vector<std::string_view> cells(row.fields().begin(), row.fields().end());
    std::erase(cells, std::string_view{});
    return cells;
}

struct track_columns {
    static constexpr std::size_t absent = std::string_view::npos;

    std::size_t start = absent;
    std::size_t end = absent;
    std::size_t label = absent;
    std::size_t width = 0;
    bool end_is_duration = false;

    /// Empty unless the row is a header that names at least the start and the label.
    static std::optional<track_columns> named_by(const delimited& row, char separator) {
        if (std::ranges::any_of(row.fields(), [](const auto& x) { return !!number_in(x); })) {
            return std::nullopt;
        }
        track_columns at{.width = row.fields().size()};
        for (std::size_t i = at.width; i-- > 0;) {
            const std::string name = lower_case(row.field(i));
            const auto has = [&](auto... words) { return (has_word(name, words) || ...); };
            if (has("end", "stop", "offset", "duration", "length")) {
                at.end = i;
                at.end_is_duration = has("duration", "length");
            } else if (has("time", "start", "begin", "onset", "seconds")) {
                at.start = i;
            } else if (has("label", "class") || (at.label == absent && has("name", "event"))) {
                at.label = i;
            }
            if ((at.start == i || at.end == i) && has("ms", "milliseconds", "samples", "frames")) {
                fail(row.place(), "the column '", row.field(i), "' must be in seconds");
            }
        }
        if (at.end_is_duration && at.start != absent && (at.label == absent || separator == ' ') &&
            at.width > 2) {
            fail(row.place(), "durations need a column named label, and tabs or commas between");
        }
        const bool complete = at.start != absent && at.label != absent && separator != ' ';
        return complete ? std::optional(at) : std::nullopt;
    }

private:
    static bool has_word(std::string name, std::string_view word) {
        std::ranges::replace_if(
            name, [](char c) { return c < 'a' || c > 'z'; }, ' ');
        return text(" ", name, " ").find(text(" ", word, " ")) != std::string::npos;
    }
};

/// The first separator that splits a time from something else. Spaces go before commas, which may
/// be decimal marks.
inline char track_separator(std::string_view content) {
    const auto is_label = [](const delimited& row) {
        const auto cells = filled_fields(row);
        return cells.size() > 1 && number_in(cells[0]) && !cells[1].starts_with(',');
    };
    const auto has_time = [](const delimited& row) {
        const auto& all = row.fields();
        return all.size() > 1 && std::ranges::any_of(all, [](auto& x) { return !!number_in(x); });
    };
    for (const char separator : {'\t', ';', ' ', ','}) {
        if (leads_to(delimited(content, separator, "", false), is_label)) {
            return separator;
        }
    }
    for (const char separator : {'\t', ';', ','}) {
        if (leads_to(delimited(content, separator, ""), has_time)) {
            return separator;
        }
    }
    const std::size_t first = content.find_first_of("\t;,");
    return first == std::string_view::npos ? '\t' : content[first];
}

/// Audacity writes two times with six decimals, and never quotes: a quotation mark is text there.
inline bool from_audacity(std::string_view content) {
    for (int field = 0; field < 2; ++field) {
        const std::size_t tab = content.find('\t');
        if (tab == std::string_view::npos || !number_in(content.substr(0, tab)) ||
            content.find_first_of(".,") + 7 != tab) {
            return false;
        }
        content.remove_prefix(tab + 1);
    }
    return true;
}

}  // namespace cepstra::io::detail
