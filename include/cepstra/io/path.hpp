#pragma once

#include <cepstra/core/error.hpp>

#include <cerrno>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

namespace cepstra::io {

using std::filesystem::path;

inline std::string name_of(const path& file) {
    const std::u8string name = file.u8string();
    return {name.begin(), name.end()};
}

inline path path_from(std::string_view utf8) { return std::u8string(utf8.begin(), utf8.end()); }

/// Why the last system call failed.
inline std::string system_reason() { return std::generic_category().message(errno); }

/// Throws `error` unless there is something to read at `file`.
inline void require_file(const path& file) {
    std::error_code problem;
    const auto status = std::filesystem::status(file, problem);
    if (problem) {
        fail(name_of(file), ": ", problem.message());
    }
    if (std::filesystem::is_directory(status)) {
        fail(name_of(file), ": is a folder, not a file");
    }
    if (std::filesystem::is_regular_file(status) && std::filesystem::is_empty(file, problem)) {
        fail(name_of(file), ": the file is empty");
    }
}

}  // namespace cepstra::io
