#pragma once

// Making files with FFmpeg, and putting another program in its place.

#include "support/program.hpp"
#include "support/signals.hpp"

#include <doctest/doctest.h>

#include <cstdlib>
#include <string>
#include <vector>

namespace support {

inline bool has_ffmpeg() { return scratch().run("command -v ffmpeg").status == 0; }

/// A folder with tone.wav, a second of 440 Hz at 48 kHz.
struct workshop : scratch {
    workshop() { write_audio("tone.wav", tone, 48'000, SF_FORMAT_WAV | SF_FORMAT_PCM_16); }

    void make(const std::string& arguments) const {
        const outcome made = run("ffmpeg -v error -i tone.wav " + arguments);
        REQUIRE_MESSAGE(made.status == 0, made.err);
    }

    std::vector<float> tone = sine(48'000, 440.0 / 48'000);
};

/// Sets PATH for as long as it lasts.
class other_path {
public:
    explicit other_path(const std::string& folders) { ::setenv("PATH", folders.c_str(), 1); }
    other_path(const other_path&) = delete;
    other_path& operator=(const other_path&) = delete;
    ~other_path() { ::setenv("PATH", usual_.c_str(), 1); }

private:
    std::string usual_ = std::getenv("PATH");
};

}  // namespace support
