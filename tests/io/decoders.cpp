// What differs between versions of libsndfile and FFmpeg must not reach the user.
// `./run platforms` runs this with old and new ones, so it uses nothing that libsndfile 1.0 lacks.

#include "support/hearing.hpp"
#include "support/signals.hpp"
#include "support/workshop.hpp"

#include <cepstra/io/audio_reader.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <utility>
#include <vector>

using support::hear;
using support::heard;

namespace {

/// One second at 48 kHz, as one verbatim frame after another. Few encoders write 32 bits.
std::string flac_of_32_bits(std::span<const float> samples) {
    std::string bytes;
    const auto put = [&](std::uint64_t number, int count) {
        while (count-- > 0) {
            bytes += static_cast<char>(number >> (8 * count));
        }
    };
    const auto put_crc = [&](std::size_t from, unsigned polynomial, int width) {
        unsigned crc = 0;
        for (const char byte : bytes.substr(from)) {
            crc ^= static_cast<unsigned>(static_cast<unsigned char>(byte)) << (width - 8);
            for (int bit = 0; bit < 8; ++bit) {
                crc = (crc << 1U) ^ ((crc >> (width - 1) & 1U) != 0 ? polynomial : 0);
            }
        }
        put(crc, width / 8);
    };
    constexpr std::uint64_t block = 1'000;
    bytes = "fLaC";
    put(0x8000'0022, 4);  // the only metadata, STREAMINFO
    put(block << 16U | block, 4);
    put(0, 6);
    put(48'000ULL << 44U | 31ULL << 36U | samples.size(), 8);
    bytes.append(16, '\0');
    for (std::size_t frame = 0; frame < samples.size() / block; ++frame) {
        const std::size_t start = bytes.size();
        put(0xfff8'7000, 4);  // mono; the block size follows, and the rest is as in STREAMINFO
        put(frame, 1);
        put(block - 1, 2);
        put_crc(start, 0x07, 8);
        put(2, 1);  // a verbatim subframe
        for (const float x : samples.subspan(frame * block, block)) {
            put(static_cast<std::uint64_t>(std::llround(x * 0x1p31)), 4);
        }
        put_crc(start, 0x8005, 16);
    }
    return bytes;
}

}  // namespace

TEST_CASE("an MP3 is read whole, with or without a Xing frame" *
          doctest::skip(!support::has_ffmpeg())) {
    const support::workshop here;
    // Its first frames are much larger than the rest, so its size suggests too short a duration.
    here.write_audio("fading.wav", support::noise(4'800), 48'000);
    here.make("-i fading.wav -map 0 xing.mp3 -map 0 -write_xing 0 bare.mp3 "
              "-map 1 -af apad=whole_dur=3 -q:a 0 -write_xing 0 fading.mp3");
    const heard xing = hear(here / "xing.mp3");
    REQUIRE(xing.samples.size() == 48'000);
    CHECK(support::largest_difference(std::span(xing.samples).subspan(4'000, 40'000),
                                      std::span(here.tone).subspan(4'000, 40'000)) < 0.1);
    CHECK(xing.warnings.empty());
    for (const auto& [name, length] : {std::pair{"bare.mp3", 48'000U}, {"fading.mp3", 144'000U}}) {
        const heard bare = hear(here / name);
        CHECK(bare.samples.size() >= length);
        CHECK(bare.samples.size() <= length + 3 * 1'152);
        CHECK(bare.warnings == "");  // NOLINT(readability-container-size-empty): shows what it was
    }
}

TEST_CASE("FLAC of 32 bits is read, and gets a warning if it is cut short" *
          doctest::skip(!support::has_ffmpeg())) {
    const std::vector<float> tone = support::sine(48'000, 0.01, 0.5);
    const std::string bytes = flac_of_32_bits(tone);
    const heard whole = support::hear_bytes(bytes);
    REQUIRE(whole.samples.size() == tone.size());
    CHECK(support::largest_difference(whole.samples, tone) < 1e-7);
    CHECK(whole.warnings.empty());
    const heard most = support::hear_bytes(bytes.substr(0, bytes.rfind("\xff\xf8\x70")));
    CHECK(most.samples.size() == 47'000);
    CHECK(most.warnings.starts_with(": is cut short"));
}

TEST_CASE("FFmpeg's first complaint is passed on, in the words of any version") {
    const support::scratch here;
    here.write("a.m4a", std::string("\0\0\0\x0c", 4) + "ftypM4A ");
    const support::other_path stand_in((here / "bin").string());
    const auto refusal_after = [&](const std::string& log) {
        here.write("bin/ffmpeg", "#!/bin/sh\necho '" + log + "' >&2\nexit 1\n");
        std::filesystem::permissions(here / "bin/ffmpeg", std::filesystem::perms{0700});
        try {
            hear(here / "a.m4a");
        } catch (const cepstra::error& problem) {
            const std::string message = problem.what();
            return message.substr(message.find("a.m4a"));
        }
        return std::string();
    };
    const std::string input = "subfile,,start,0,end,12,,:file:/dev/stdin";
    const std::string refused = "a.m4a: cannot be read as audio: ";

    // FFmpeg 5.1
    CHECK(refusal_after("[mov,mp4,m4a @ 0x55] [error] moov atom not found") ==
          refused + "moov atom not found");
    CHECK(refusal_after("[error] " + input + ": End of file") == refused + "End of file");

    // FFmpeg 9.0
    const std::string last_lines = "[error] Error opening input file " + input +
                                   ".\n[fatal] Error opening input files: End of file";
    CHECK(refusal_after("[in#0 @ 0x55] [error] moov atom not found\n" + last_lines) ==
          refused + "moov atom not found");
    CHECK(refusal_after("[mpeg4 @ 0x55] [error] header damaged\n"
                        "[in#0/mov,mp4,m4a @ 0x55] [error] partial file") ==
          refused + "partial file");
    CHECK(refusal_after(last_lines) == refused + "End of file");
}
