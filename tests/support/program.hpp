#pragma once

// Running the program as a user would, on files in a scratch folder.

#include <sndfile.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <span>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace support {

struct outcome {
    int status;
    std::string out;
    std::string err;
};

inline std::vector<std::string> split(const std::string& words, char separator = '\n') {
    std::vector<std::string> parts;
    std::istringstream stream(words);
    for (std::string part; std::getline(stream, part, separator);) {
        parts.push_back(part);
    }
    return parts;
}

/// An empty folder that lasts as long as this object.
class scratch {
public:
    scratch() {
        std::string name = (std::filesystem::temp_directory_path() / "cepstra-XXXXXX").string();
        if (::mkdtemp(name.data()) == nullptr) {
            throw std::runtime_error("cannot make a scratch folder");
        }
        root_ = name;
        std::filesystem::create_directory(root_ / "work");
    }
    scratch(const scratch&) = delete;
    scratch& operator=(const scratch&) = delete;
    ~scratch() {
        std::error_code ignored;
        std::filesystem::remove_all(root_, ignored);
    }

    std::filesystem::path operator/(const std::filesystem::path& name) const {
        return root_ / "work" / name;
    }

    void write(const std::filesystem::path& name, std::string_view bytes) const {
        std::filesystem::create_directories((*this / name).parent_path());
        std::ofstream(*this / name, std::ios::binary) << bytes;
    }

    [[nodiscard]] std::string read(const std::filesystem::path& name) const {
        std::ifstream file(*this / name, std::ios::binary);
        return {std::istreambuf_iterator<char>(file), {}};
    }

    void write_audio(const std::filesystem::path& name, std::span<const float> samples, int rate,
                     int format = SF_FORMAT_WAV | SF_FORMAT_FLOAT, int channels = 1) const {
        std::filesystem::create_directories((*this / name).parent_path());
        SF_INFO info{0, rate, channels, format, 0, 0};
        SNDFILE* const file = sf_open((*this / name).c_str(), SFM_WRITE, &info);
        if (file == nullptr) {
            throw std::runtime_error(sf_strerror(nullptr));
        }
        if ((format & SF_FORMAT_SUBMASK) == SF_FORMAT_OPUS) {
            double least = 0;  // at the default bit rate, its error varies with libopus's version
            sf_command(file, SFC_SET_COMPRESSION_LEVEL, &least, sizeof least);
        }
        // In pieces: the Vorbis encoder puts the whole of its first block on the stack.
        const std::size_t piece = 4096 * static_cast<std::size_t>(channels);
        for (std::size_t n = 0; n < samples.size(); n += piece) {
            const auto part = samples.subspan(n, (std::min)(piece, samples.size() - n));
            sf_write_float(file, part.data(), std::ssize(part));
        }
        sf_close(file);
    }

    /// Runs a shell command here, with `cepstra` on the path and $DATA the real recordings.
    [[nodiscard]] outcome run(const std::string& command) const {
#if defined(CEPSTRA_PROGRAM)
        const std::string programs = std::filesystem::path(CEPSTRA_PROGRAM).parent_path().string();
        write("../script", "PATH='" + programs + "':$PATH\nDATA='" CEPSTRA_DATA "'\n" + command);
#else
        write("../script", command);
#endif
        const std::string line =
            "cd '" + (*this / "").string() + "' && bash ../script >../out 2>../err </dev/null";
        const int status = std::system(line.c_str());
        return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read("../out"), read("../err")};
    }

private:
    std::filesystem::path root_;
};

/// The figure called `name` in what `cepstra evaluate` printed.
inline double score_in(const outcome& evaluation, const std::string& name) {
    for (const std::string& line : split(evaluation.out)) {
        if (line.starts_with(name + "\t")) {
            return std::stod(line.substr(name.size() + 1));
        }
    }
    throw std::runtime_error("no " + name + " in: " + evaluation.out + evaluation.err);
}

}  // namespace support
