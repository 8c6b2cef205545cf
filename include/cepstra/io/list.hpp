#pragma once

// Lists of recordings: a CSV with `path` and either `label` or `events`, or a folder with a
// subfolder for each label.

#include <cepstra/io/delimited.hpp>
#include <cepstra/io/limits.hpp>

#include <algorithm>
#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::io {

struct recording {
    path audio{};
    std::string label{};  ///< For the whole file; or else...
    path events{};        ///< ...its label track.

    bool operator==(const recording&) const = default;
};

struct list_options {
    std::string label_column = "label";
    bool labelled = true;  ///< If not, only the paths are needed.
};

/// The audio files in a folder and below it, by their extensions, sorted. Hidden ones are left out.
inline std::vector<path> audio_files_in(const path& folder) {
    constexpr std::array<std::string_view, 14> extensions{
        ".wav", ".wave", ".w64",  ".rf64", ".aif", ".aiff", ".aifc",
        ".caf", ".au",   ".flac", ".ogg",  ".oga", ".opus", ".mp3"};
    std::vector<path> files;
    for (std::filesystem::recursive_directory_iterator at(folder), end; at != end; ++at) {
        const std::string extension = lower_case(name_of(at->path().extension()));
        if (name_of(at->path().filename()).starts_with('.')) {
            at.disable_recursion_pending();
        } else if (!at->is_directory() && std::ranges::count(extensions, extension) > 0) {
            files.push_back(at->path());
        }
    }
    std::ranges::sort(files);
    return files;
}

namespace detail {

inline std::size_t column_named(const delimited& header, std::string_view name) {
    const auto found = std::ranges::find(header.fields(), lower_case(name), lower_case);
    return static_cast<std::size_t>(found - header.fields().begin());
}

/// The rows after the header, which is the first row with a field named path.
inline delimited rows_of_list(std::string_view content, std::string_view source) {
    for (const char separator : {',', ';', '\t'}) {
        delimited rows(content, separator, source);
        for (int tried = 0; tried < 20 && rows.next(); ++tried) {
            if (column_named(rows, "path") < rows.fields().size()) {
                return rows;
            }
        }
    }
    fail(source, ":1: a list needs a header row with a column named path");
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
    const std::string content = decode(bytes);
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
    const auto path_in = [&](std::size_t column) {
        std::string name(rows.field(column));
        std::ranges::replace(name, '\\', '/');
        return name.empty() ? path{} : file.parent_path() / path_from(name);
    };
    std::vector<recording> all;
    while (rows.next()) {
        if (rows.fields().size() > width) {
            fail(rows.place(), "the row has ", rows.fields().size(), " fields and the header ",
                 width, "; put quotation marks around a field that holds the separator");
        }
        const recording row{path_in(audio), std::string(rows.field(label)), path_in(events)};
        if (row.audio.empty() || (options.labelled && row.label.empty() && row.events.empty())) {
            fail(rows.place(), "the row has no ", row.audio.empty() ? "path" : "label");
        }
        all.push_back(row);
    }
    return all;
}

inline std::vector<recording> read_list(const path& source, const list_options& options = {}) {
    std::vector<recording> all;
    if (std::filesystem::is_directory(source)) {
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
