#pragma once

// Where a list's header is, and which of its columns are used.

#include <cepstra/io/delimited.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/recording.hpp>
#include <cepstra/io/table_columns.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io::detail {

inline constexpr std::array<char, 4> list_separators{',', ';', '\t', '|'};

/// At the first row that meets `test` under any separator, if that is within the title rows.
inline std::optional<delimited> row_that(std::string_view content, std::string_view source,
                                         auto test) {
    for (const char separator : list_separators) {
        if (delimited rows(content, separator, source); leads_to(rows, test)) {
            while (rows.next() && !test(rows)) {
            }
            return rows;
        }
    }
    return std::nullopt;
}

/// Fails, and names any limit that hid the header.
[[noreturn]] inline void refuse_headless(std::string_view content, std::string_view source,
                                         std::string_view wanted, auto test) {
    std::string hidden;
    for (const char separator : list_separators) {
        delimited rows(content, separator, source);
        try {
            for (std::size_t tried = 0; hidden.empty() && tried < 1'000 && rows.next(); ++tried) {
                if (tried > limits::title_rows && test(rows)) {
                    hidden = text(rows.place(), "the header comes after more than the limit of ",
                                  limits::title_rows, " title rows");
                }
            }
        } catch (const error& problem) {
            hidden = rows.fields().size() == limits::fields ? problem.what() : "";
        }
        if (!hidden.empty()) {
            fail(hidden);
        }
    }
    fail(source, ":1: a list needs a header row with a column named ", wanted,
         wanted == "path" ? "; --path-column names another" : "");
}

/// The rows that follow the header, and the names in it.
inline std::pair<delimited, std::vector<std::string>>
list_header(std::string_view content, std::string_view source, const list_options& options) {
    const bool guessing = options.path_column.empty();
    const std::string wanted = guessing ? "path" : lower_case(trimmed(options.path_column));
    const auto has_path = [&](const delimited& row) {
        return std::ranges::count(row.fields(), wanted, lower_case) > 0;
    };
    const auto has_file = [&](const delimited& row) {
        return guessing && (row.fields().size() > 1 || !options.labelled) &&
               std::ranges::any_of(row.fields(), [](const std::string& name) {
                   return !is_named_as_audio(name) && table_columns::names_a_file(name);
               });
    };
    auto rows = row_that(content, source, has_path);
    if (const delimited all(content, '\t', source); !rows && guessing) {
        if (auto names = table_columns::unnamed(all)) {
            return {all, std::move(*names)};
        }
        rows = row_that(content, source, has_file);
    }
    if (!rows) {
        refuse_headless(content, source, wanted,
                        [&](const delimited& row) { return has_path(row) || has_file(row); });
    }
    return {*rows, rows->fields()};
}

struct list_columns : table_columns {
    std::size_t events = absent;
    std::size_t group = absent;

    /// `place` is the header's.
    list_columns(std::vector<std::string> names, const list_options& options,
                 const std::string& place, std::vector<std::string>& warnings)
        : table_columns(std::move(names), of::list) {
        const bool guessing = options.label_column == "label";
        const std::size_t asked = named(options.label_column, place);
        const std::size_t paths =
            named(options.path_column.empty() ? "path" : options.path_column, place);
        file = paths == absent ? file : paths;
        // A column that the list lacks is looked for in its tracks.
        events = guessing || asked == absent ? named("events", place) : absent;
        label = guessing && asked == absent && events == absent ? label : asked;
        if (options.labelled && label == absent && events == absent) {
            fail(place, "there is no column named ", options.label_column,
                 guessing ? " or events" : "", "; --label-column chooses among ", listed());
        }
        group = options.group_column.empty() ? absent : named(options.group_column, place);
        if (!options.group_column.empty() && group == absent) {
            fail(place, "there is no column named ", options.group_column, "; it has ", listed());
        }
        choose_times(options, place, warnings);
        warn_of_rivals(place, options.labelled && asked == absent, warnings);
    }

    /// As opposed to stretches, which may each be an excerpt.
    [[nodiscard]] bool times_events() const {
        return name_of(start).has("onset") || selection != absent;
    }

private:
    void choose_times(const list_options& options, std::string_view place,
                      std::vector<std::string>& warnings) {
        const auto forget = [&](std::size_t& column, std::string_view reason) {
            if (column != absent && !reason.empty()) {
                warnings.push_back(
                    text(place, "the column '", header()[column], "' is not used: ", reason));
            }
            column = absent;
        };
        // UrbanSound8K's times tell where each file was cut from. A lone length is the file's.
        if (start != absent && (keyed("fsid") != absent || name_of(start).is_only_a_unit() ||
                                start == label || start == group)) {
            start = end = absent;
        }
        const bool ranged = end != absent && !end_is_duration;
        if (start != absent && !ranged && !name_of(start).is("tmin xmin starttime begintime") &&
            !name_of(start).is("time offset") && !name_of(start).has("start begin onset")) {
            start = absent;  // such as the time of day
        }
        if (start == absent) {
            forget(end, ranged ? "the list has no start" : "");
        } else if (!options.labelled) {
            forget(start, "each file is taken whole");
        } else if (label == absent) {
            forget(start, "the label tracks give the times");
        }
        end = start == absent ? absent : end;
        file_offset = start == absent ? absent : file_offset;
    }
};

}  // namespace cepstra::io::detail
