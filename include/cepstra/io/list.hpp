#pragma once

// Lists of recordings: a CSV with `path` and either `label` or `events`, or a folder with a
// subfolder for each label.

#include <cepstra/core/label_span.hpp>
#include <cepstra/io/delimited.hpp>
#include <cepstra/io/limits.hpp>

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io {

struct excerpt {
    seconds start{};
    seconds end{};

    bool operator==(const excerpt&) const = default;
};

struct recording {
    path audio{};
    std::string label{};  ///< For the whole file, or its `part`; or else...
    path events{};        ///< ...its label track; or else...
    std::optional<std::vector<label_span>> spans{};  ///< ...the track that the list's rows make.
    std::optional<excerpt> part{};
    std::string group{};

    [[nodiscard]] bool has_track() const noexcept { return spans || !events.empty(); }

    bool operator==(const recording&) const = default;
};

struct list_options {
    std::string label_column = "label";
    bool labelled = true;  ///< If not, only the paths are needed.
    std::string group_column{};
    std::string path_column{};  ///< Where its name does not tell.
    path audio_folder{};        ///< What relative paths start from, if not the list's own folder.
};

namespace detail {

/// Formats that cannot be decoded count too, so that they are reported and not passed over.
inline bool is_named_as_audio(const path& file) {
    constexpr std::string_view extensions = " .wav .wave .bwf .w64 .rf64 .aif .aiff .aifc .caf .au"
                                            " .sph .flac .ogg .oga .opus .mp3 .m4a .aac .wma ";
    return extensions.find(text(" ", lower_case(name_of(file.extension())), " ")) !=
           extensions.npos;
}

/// Follows links, but not back into a folder that it is inside.
inline void find_audio(const path& folder, std::vector<path>& inside, std::vector<path>& files) {
    std::error_code problem;
    const path real = std::filesystem::canonical(folder, problem);
    if (std::ranges::count(inside, real) > 0) {
        return;
    }
    inside.push_back(real);
    for (std::filesystem::directory_iterator at(folder, problem), end; !problem && at != end;
         at.increment(problem)) {
        if (name_of(at->path().filename()).starts_with('.')) {
            continue;
        }
        if (std::error_code broken_link; at->is_directory(broken_link)) {
            find_audio(at->path(), inside, files);
        } else if (is_named_as_audio(at->path())) {
            files.push_back(at->path());
        }
    }
    if (problem) {
        fail(name_of(folder), ": ", problem.message());
    }
    inside.pop_back();
}

}  // namespace detail

/// The audio files in a folder and below it, by their extensions, sorted. Hidden ones are left out.
inline std::vector<path> audio_files_in(const path& folder) {
    std::vector<path> inside;
    std::vector<path> files;
    detail::find_audio(folder, inside, files);
    std::ranges::sort(files);
    return files;
}

namespace detail {

inline bool is_list_header(const delimited& row) {
    return std::ranges::count(row.fields(), "path", lower_case) > 0;
}

/// The header's width if there is none.
inline std::size_t column_named(const delimited& header, std::string_view name) {
    const std::string wanted = lower_case(trimmed(name));
    if (std::ranges::count(header.fields(), wanted, lower_case) > 1) {
        fail(header.place(), "two columns are named ", name);
    }
    const auto found = std::ranges::find(header.fields(), wanted, lower_case);
    return static_cast<std::size_t>(found - header.fields().begin());
}

/// The rows from the header on, which is the first row with a field named path.
inline delimited rows_of_list(std::string_view content, std::string_view source) {
    for (const char separator : {',', ';', '\t', '|'}) {
        if (delimited rows(content, separator, source); leads_to(rows, is_list_header)) {
            while (rows.next() && !is_list_header(rows)) {
            }
            rows.check_length();
            return rows;
        }
    }
    fail(source, ":1: a list needs a header row with a column named path");
}

inline path listed_path(std::string name, const path& folder) {
    std::ranges::replace(name, '\\', '/');
    // Alone, a hyphen would be standard input.
    return name.empty() ? path{} : folder / path_from(name == "-" ? "./-" : name);
}

inline std::vector<recording> list_of_folder(const path& folder) {
    std::vector<recording> all;
    for (const path& file : audio_files_in(folder)) {
        const path inside = file.lexically_relative(folder);
        if (!inside.has_parent_path()) {
            fail(name_of(file), ": has no label; move it into a subfolder named after one");
        }
        all.push_back({file, as_utf8(name_of(*inside.begin()))});
    }
    return all;
}

}  // namespace detail

/// Paths in the list are absolute, or relative to `file`, which also names it in messages.
inline std::vector<recording> parse_list(std::string_view bytes, const path& file,
                                         const list_options& options = {}) {
    const std::string content = decode_text(bytes, name_of(file));
    delimited rows = detail::rows_of_list(content, name_of(file));
    const std::size_t width = rows.fields().size();
    const std::size_t audio = detail::column_named(rows, "path");
    const std::size_t label = detail::column_named(rows, options.label_column);
    const std::size_t events =
        options.label_column == "label" ? detail::column_named(rows, "events") : width;
    if (options.labelled && label == width && events == width) {
        fail(rows.place(), "there is no column named ", options.label_column,
             options.label_column == "label" ? " or events" : "");
    }
    const bool grouped = !options.group_column.empty();
    const std::size_t group = grouped ? detail::column_named(rows, options.group_column) : width;
    if (grouped && group == width) {
        std::string names;
        for (const std::string& name : rows.fields()) {
            names += text(names.empty() ? "" : ", ", name);
        }
        fail(rows.place(), "there is no column named ", options.group_column, "; it has ", names);
    }
    const auto path_in = [&, folder = file.parent_path()](std::size_t column) {
        return detail::listed_path(rows.name(rows.field(column)), folder);
    };
    const std::vector<std::string> header = rows.fields();
    std::vector<recording> all;
    while (rows.next()) {
        const bool comment =
            width > 1 && rows.fields().size() == 1 && rows.field(0).starts_with('#');
        if (comment || rows.fields() == header) {
            continue;  // lists that were joined repeat their header
        }
        if (rows.fields().size() > width) {
            fail(rows.place(), "the row has ", rows.fields().size(), " fields and the header ",
                 width, "; put quotation marks around a field that holds the separator");
        }
        recording row{path_in(audio), rows.name(rows.field(label)), path_in(events)};
        if (row.audio.empty() || (options.labelled && row.label.empty() && row.events.empty())) {
            fail(rows.place(), "the row has no ", row.audio.empty() ? "path" : "label");
        }
        row.group = rows.name(rows.field(group));
        all.push_back(std::move(row));
    }
    return all;
}

inline std::vector<recording> read_list(const path& source, const list_options& options = {},
                                        std::vector<std::string>* warnings = nullptr) {
    std::vector<recording> all;
    if (std::error_code unknown; std::filesystem::is_directory(source, unknown)) {
        if (!options.group_column.empty()) {
            fail(name_of(source), ": is a folder, and has no column named ", options.group_column);
        }
        if (warnings != nullptr && options.label_column != "label") {
            warnings->push_back(
                text(name_of(source),
                     ": is a folder, so its subfolders give the labels, and not a column named ",
                     options.label_column));
        }
        all = detail::list_of_folder(source);
    } else {
        require_file(source);
        all = parse_list(read_bytes(source, limits::text_bytes), source, options);
    }
    if (all.empty()) {
        fail(name_of(source), ": holds no recordings");
    }
    return all;
}

}  // namespace cepstra::io
