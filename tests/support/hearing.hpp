#pragma once

// Audio files as bytes, and what the reader makes of them.

#include "support/program.hpp"

#include <cepstra/io/audio_reader.hpp>

#include <doctest/doctest.h>
#include <sys/stat.h>

#include <csignal>
#include <future>
#include <span>
#include <string>
#include <vector>

namespace support {

struct heard {
    std::vector<float> samples;
    std::string warnings;

    bool operator==(const heard&) const = default;
};

inline heard hear(const cepstra::io::path& file, const cepstra::io::audio_options& options = {}) {
    cepstra::io::audio_reader reader(file, options);
    heard all{reader.read_all(), ""};
    for (const std::string& warning : reader.warnings()) {
        all.warnings += warning.substr(reader.name().size());
    }
    return all;
}

/// What a file of these bytes holds. A pipe, read in small blocks, must give the same.
inline heard hear_bytes(const std::string& bytes, cepstra::io::audio_options options = {}) {
    const scratch here;
    here.write("file", bytes);
    heard from_file = hear(here / "file", options);
    REQUIRE(::mkfifo((here / "pipe").c_str(), 0600) == 0);
    static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
    const auto writer = std::async(std::launch::async, [&] { here.write("pipe", bytes); });
    options.block = 64;
    CHECK(hear(here / "pipe", options) == from_file);
    return from_file;
}

inline std::string encoded(std::span<const float> samples, int format, int channels = 1,
                           int rate = 48'000) {
    const scratch here;
    here.write_audio("file", samples, rate, format, channels);
    return here.read("file");
}

}  // namespace support
