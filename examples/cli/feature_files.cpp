#include "feature_files.hpp"

#include <cepstra/io/output_file.hpp>
#include <cepstra/io/text.hpp>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <fstream>
#include <string_view>
#include <utility>

namespace cepstra::cli {
namespace {

std::string next_block(std::ifstream& in, std::size_t count) {
    std::string bytes(count, '\0');
    in.read(bytes.data(), static_cast<std::streamsize>(count));
    bytes.resize(static_cast<std::size_t>(in.gcount()));
    return bytes;
}

/// Whether what comes before any zeros is other than `opening`, or a part of it.
bool opens_otherwise(std::string_view head, std::string_view opening) {
    head = head.substr(0, std::min(head.find('\0'), opening.size()));
    return !opening.starts_with(head);
}

}  // namespace

feature_folder::feature_folder(const io::path& folder, std::string settings)
    : note_(folder / ".cepstra-features"), settings_(std::move(settings)) {
    std::error_code problem;
    if (std::filesystem::create_directories(folder, problem); problem) {
        fail(io::name_of(folder), ": cannot be made a folder: ", problem.message());
    }
    const std::string found =
        std::filesystem::exists(note_) ? io::read_bytes(note_, 1U << 20U) : "";
    claimed_ = was_claimed_ = !found.empty();
    if (was_claimed_ && found != settings_) {
        fail(io::name_of(folder), ": holds features made with ", found, "; use another folder for ",
             settings_);
    }
}

void feature_folder::claim() {
    if (!claimed_.exchange(true)) {
        io::write_file(note_, settings_);
    }
}

bool is_newer(const io::path& output, const io::path& recording) {
    std::error_code no_output;
    std::error_code no_recording;
    const bool newer = std::filesystem::last_write_time(output, no_output) >=
                       std::filesystem::last_write_time(recording, no_recording);
    return newer && !no_output && !no_recording;
}

feature_file inspect_npy(const io::path& file) {
    constexpr std::size_t header_bytes = 128;
    std::ifstream in(file, std::ios::binary);
    const std::string head = next_block(in, header_bytes);
    if (opens_otherwise(head, "\x93NUMPY")) {
        return {feature_file::foreign};
    }
    const auto number_after = [&](std::size_t at) {
        std::uintmax_t number = 0;
        at = std::min(head.find_first_of("0123456789", at), head.size());
        std::from_chars(head.data() + at, head.data() + head.size(), number);
        return number;
    };
    const std::size_t shape = head.find("'shape'");
    const std::uintmax_t rows = number_after(shape);
    const std::uintmax_t columns = number_after(head.find(',', shape));
    std::error_code unknown;
    const bool whole = columns > 0 && std::filesystem::file_size(file, unknown) ==
                                          header_bytes + rows * columns * sizeof(float);
    return {whole ? feature_file::closed : feature_file::unfinished,
            static_cast<std::size_t>(rows)};
}

feature_file inspect_csv(const io::path& file) {
    constexpr std::size_t block = 65'536;
    std::ifstream in(file, std::ios::binary);
    std::string bytes = next_block(in, block);
    if (opens_otherwise(bytes, "time,")) {
        return {feature_file::foreign};
    }
    std::size_t lines = 0;
    bool ended = false;
    for (; !bytes.empty(); bytes = next_block(in, block)) {
        if (bytes.find('\0') != std::string::npos) {
            return {};
        }
        lines += static_cast<std::size_t>(std::ranges::count(bytes, '\n'));
        ended = bytes.back() == '\n';
    }
    return ended ? feature_file{feature_file::closed, lines - 1} : feature_file{};
}

}  // namespace cepstra::cli
