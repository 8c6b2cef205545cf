#pragma once

// Lists of recordings: a table with a column of audio files and one of labels or of label tracks,
// or a folder with a subfolder for each label.

#include <cepstra/io/folder.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/list_parser.hpp>
#include <cepstra/io/recording.hpp>
#include <cepstra/io/unicode.hpp>

#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace cepstra::io {

namespace detail {

CEPSTRA_COLD inline std::vector<recording> list_of_folder(const path& folder,
                                                          const list_options& options,
                                                          std::vector<std::string>& warnings) {
    if (!options.group_column.empty()) {
        fail(name_of(folder), ": is a folder, and has no column named ", options.group_column);
    }
    if (options.label_column != "label" || !options.path_column.empty() ||
        !options.audio_folder.empty()) {
        warnings.push_back(text(name_of(folder),
                                ": is a folder, so its subfolders give the labels ",
                                "and the files; the options for a list's columns are not used"));
    }
    std::vector<recording> all;
    for (const path& file : audio_files_in(folder, &warnings)) {
        const path inside = file.lexically_relative(folder);
        if (inside.has_parent_path()) {
            all.push_back({file, canonical_label(as_utf8(name_of(*inside.begin())))});
        } else if (has_usual_extension(name_of(inside))) {
            fail(name_of(file), ": has no label; move it into a subfolder named after one");
        } else {
            warnings.push_back(
                text(name_of(file), ": is in no label's subfolder, and was left out"));
        }
    }
    return all;
}

}  // namespace detail

/// Paths in the list are absolute, or relative to `file`, which also names it in messages.
/// `warnings` is told of columns and rows that are not used.
CEPSTRA_NOINLINE inline std::vector<recording>
parse_list(std::string_view bytes, const path& file, const list_options& options = {},
           std::vector<std::string>* warnings = nullptr) {
    const std::string content = decode_text(bytes, name_of(file));
    std::vector<std::string> ignored;
    return detail::list_parser(content, file, options, warnings == nullptr ? ignored : *warnings)
        .recordings();
}

CEPSTRA_NOINLINE inline std::vector<recording>
read_list(const path& source, const list_options& options = {},
          std::vector<std::string>* warnings = nullptr) {
    std::vector<recording> all;
    std::vector<std::string> ignored;
    if (std::error_code unknown; std::filesystem::is_directory(source, unknown)) {
        all = detail::list_of_folder(source, options, warnings == nullptr ? ignored : *warnings);
    } else {
        require_file(source);
        all = parse_list(read_bytes(source, limits::text_bytes), source, options, warnings);
    }
    if (all.empty()) {
        fail(name_of(source), ": holds no recordings");
    }
    return all;
}

}  // namespace cepstra::io
