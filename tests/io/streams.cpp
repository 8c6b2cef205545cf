// All of a file's audio, or a warning: joins, wrong lengths, damage, and what FFmpeg reads.

#include "support/hearing.hpp"
#include "support/program.hpp"
#include "support/signals.hpp"
#include "support/workshop.hpp"

#include <cepstra/io/audio_reader.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

using namespace cepstra;
using doctest::Contains;
using support::encoded;
using support::has_ffmpeg;
using support::hear;
using support::hear_bytes;
using support::heard;
using support::largest_difference;
using support::other_path;
using support::workshop;

namespace {

constexpr int rate = 48'000;
constexpr int wav16 = SF_FORMAT_WAV | SF_FORMAT_PCM_16;
constexpr int wav32 = SF_FORMAT_WAV | SF_FORMAT_FLOAT;
constexpr int flac = SF_FORMAT_FLAC | SF_FORMAT_PCM_16;
constexpr int vorbis = SF_FORMAT_OGG | SF_FORMAT_VORBIS;
constexpr int mp3 = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III;

std::vector<float> joined(std::vector<float> first, std::span<const float> second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

std::vector<float> stereo(std::span<const float> left, std::span<const float> right, float gain) {
    std::vector<float> both;
    for (std::size_t n = 0; n < left.size(); ++n) {
        both.insert(both.end(), {left[n], gain * right[n]});
    }
    return both;
}

std::string without_info_frame(const std::string& bytes) {
    return bytes.substr(bytes.find("\xff\xfb", 4));
}

std::string id3v1() { return "TAG" + std::string(125, 'x'); }

}  // namespace

TEST_CASE("joined files give each one's samples in turn, whatever their codecs") {
    const std::string tag = std::string("ID3\3\0\0\0\0\0\x20", 10) + std::string(32, '\0');
    std::vector<std::string> files;
    for (const int format :
         {wav16, mp3, flac, vorbis, SF_FORMAT_OGG | SF_FORMAT_OPUS,
          SF_FORMAT_AIFF | SF_FORMAT_PCM_24, SF_FORMAT_W64 | SF_FORMAT_FLOAT,
          SF_FORMAT_CAF | SF_FORMAT_PCM_16, SF_FORMAT_AU | SF_FORMAT_ULAW,
          SF_FORMAT_WAV | SF_FORMAT_IMA_ADPCM, SF_FORMAT_CAF | SF_FORMAT_ALAC_16}) {
        files.push_back(encoded(support::noise(6'001, files.size() + 1), format));
    }
    files.push_back(tag + files[1] + id3v1());
    files.push_back(files[2] + id3v1());
    files.push_back(files[0] + std::string("LIST\5\0\0\0INFO!\0", 14));
    files.push_back(files[0].substr(0, 40) + "\xff\xff\xff\xff" + files[0].substr(44));
    const support::scratch here;
    const auto heard_in = [&](const std::string& bytes) {
        here.write("file", bytes);
        return hear(here / "file");
    };
    for (std::size_t a = 0; a < files.size(); ++a) {
        const heard first = heard_in(files[a]);
        CHECK(first.samples.size() > 5'000);
        for (std::size_t b = 0; b < files.size(); ++b) {
            // Nothing tells where samples of unknown length give way to an MP3 without a tag.
            if (a + 1 < files.size() || b != 1) {
                CAPTURE(a);
                CAPTURE(b);
                CHECK(heard_in(files[a] + files[b]) ==
                      heard{joined(first.samples, heard_in(files[b]).samples), ""});
            }
        }
    }
    const std::string all = std::accumulate(files.begin(), files.end(), std::string());
    CHECK(hear_bytes(all).samples.size() > 5'000 * files.size());
    const std::string bare = without_info_frame(files[1]);
    CHECK(heard_in(files[1] + bare) ==
          heard{joined(heard_in(files[1]).samples, heard_in(bare).samples), ""});
}

TEST_CASE("rate and channels may change between streams; pitch and time hold") {
    const std::vector<float> tone = support::sine(rate, 440.0 / rate);
    const std::vector<float> slow = support::sine(16'000, 440.0 / 16'000);
    for (const auto& [format, precision] : {std::pair{wav16, 1e-3}, {vorbis, 0.05}, {mp3, 0.05}}) {
        const std::string bytes =
            encoded(tone, format) + encoded(stereo(slow, slow, 1), format, 2, 16'000);
        const heard both = hear_bytes(bytes);
        REQUIRE(both.samples.size() == 2 * rate);
        CHECK(largest_difference(std::span(both.samples).subspan(rate + 4'000, 40'000),
                                 std::span(tone).subspan(4'000, 40'000)) < precision);
        CHECK(both.warnings.empty());
        CHECK(hear_bytes(bytes, {.rate = {8'000}}).samples.size() == 16'000);
    }
    CHECK(
        hear_bytes(encoded(stereo(tone, tone, 1), wav16, 2) + encoded(tone, wav16), {.channel = 1})
            .warnings == ": a part of it has no channel 1; used the average there");
}

TEST_CASE("a length that is missing or too small loses no audio, in any container") {
    struct field {
        int format;
        const char* after;
        std::size_t offset;
        std::size_t size;
        std::size_t lowest;  ///< The place of its second least significant byte.
    };
    for (const field& length :
         std::vector<field>{{SF_FORMAT_AU | SF_FORMAT_PCM_16, ".snd", 8, 4, 2},
                            {SF_FORMAT_W64 | SF_FORMAT_PCM_16, "data", 16, 8, 1},
                            {SF_FORMAT_CAF | SF_FORMAT_PCM_16, "data", 4, 8, 6},
                            {SF_FORMAT_AIFF | SF_FORMAT_FLOAT, "SSND", 4, 4, 2},
                            {SF_FORMAT_AIFF | SF_FORMAT_IMA_ADPCM, "SSND", 4, 4, 2},
                            {SF_FORMAT_WAV | SF_FORMAT_IMA_ADPCM, "data", 4, 4, 1},
                            {flac, "fLaC", 22, 4, 2}}) {
        CAPTURE(length.format);
        std::string bytes = encoded(support::noise(9'600), length.format);
        const heard whole = hear_bytes(bytes);
        const std::size_t at = bytes.find(length.after) + length.offset;
        if (length.format != flac) {
            CHECK(hear_bytes(bytes.replace(at, length.size, length.size, '\xff')) == whole);
        }
        CHECK(hear_bytes(bytes.replace(at, length.size, length.size, '\0')) == whole);
        bytes[at + length.lowest] = 4;
        const heard more = hear_bytes(bytes);
        CHECK(more.samples == whole.samples);
        CHECK(more.warnings.starts_with(": is longer than its header says"));
    }
    std::string bytes = encoded(support::noise(rate), mp3);
    const std::size_t count = bytes.find("Xing") + 11;
    const std::size_t whole = hear_bytes(bytes).samples.size();
    for (const char frames : {'\0', '\5'}) {
        bytes[count] = frames;
        CHECK(hear_bytes(bytes).samples.size() >= whole);
    }
}

TEST_CASE("an MP3 that starts inside a frame is read from the next") {
    const std::string bytes = without_info_frame(encoded(support::noise(rate), mp3));
    const heard whole = hear_bytes(bytes);
    const heard rest = hear_bytes(bytes.substr(10));
    REQUIRE(rest.samples.size() == whole.samples.size() - 1'152);
    CHECK(largest_difference(std::span(rest.samples).last(40'000),
                             std::span(whole.samples).last(40'000)) < 1e-5);
    CHECK(rest.warnings.empty());
}

TEST_CASE("audio that is lost at an end or in the middle is never lost in silence") {
    const std::vector<float> hiss = support::noise(4 * rate);
    const std::string ogg = encoded(hiss, vorbis);
    const std::size_t last = ogg.rfind("OggS");
    const std::size_t middle = ogg.find("OggS", ogg.size() / 3);
    std::string flipped = ogg;
    flipped[middle + 500] ^= 1;
    std::string holed = without_info_frame(encoded(hiss, mp3));
    holed.replace(holed.size() / 2, 2'000, 2'000, 'x');
    for (const std::string& bytes :
         {ogg.substr(0, last), ogg.substr(0, last + 100), flipped, holed,
          ogg.substr(0, middle) + ogg.substr(ogg.find("OggS", middle + 1))}) {
        const heard part = hear_bytes(bytes);
        CHECK(part.samples.size() > 2 * rate);
        CHECK(part.warnings.starts_with(": is cut short or damaged"));
        CHECK(part.warnings.ends_with("times after any damage may be early"));
    }
    const heard chain = hear_bytes(ogg.substr(0, last + 100) + ogg);
    CHECK(chain.samples.size() > 7 * rate);
    CHECK(chain.warnings.starts_with(": is cut short or damaged"));
    const std::string caf = encoded(hiss, SF_FORMAT_CAF | SF_FORMAT_PCM_16);
    CHECK(hear_bytes(caf.substr(0, caf.size() - 2 * rate)).samples.size() == 3 * rate);
    CHECK(hear_bytes(ogg + std::string(5'000, 'x')).warnings ==
          ": its last 5000 bytes are not audio in a known format, and were not read");
    CHECK(hear_bytes(ogg + caf.substr(0, 30)).warnings.ends_with("that part of it was left out"));
    CHECK(hear_bytes(ogg + std::string(5'000, '\0')).warnings.empty());
}

TEST_CASE("channels that cancel get a warning, and other channels none") {
    const std::vector<float> hiss = support::noise(2 * rate);
    const auto warnings = [&](const std::vector<float>& both, io::audio_options options = {}) {
        return hear_bytes(encoded(both, wav16, 2), options).warnings;
    };
    const std::string expected =
        ": its channels cancel in their average, for 2 s; choose one with --channel";
    CHECK(warnings(stereo(hiss, hiss, -1)) == expected);
    CHECK(warnings(stereo(hiss, hiss, -0.8F)) == expected);
    CHECK(warnings(joined(stereo(hiss, hiss, 1), stereo(hiss, hiss, -1))) == expected);
    CHECK(warnings(stereo(hiss, hiss, -1), {.channel = 0}).empty());
    CHECK(warnings(stereo(hiss, hiss, 0)).empty());
    CHECK(warnings(stereo(hiss, support::noise(2 * rate, 7), 1)).empty());
    CHECK(warnings(std::vector<float>(rate)).empty());
}

TEST_CASE("a constant offset is silence, and sound keeps its samples") {
    const auto level = [](const std::vector<float>& samples, hertz to = {}) {
        return hear_bytes(encoded(samples, wav32), {.rate = to, .remove_offset = true}).samples;
    };
    const auto raised = [](std::vector<float> samples) {
        for (float& x : samples) {
            x += 0.02F;
        }
        return samples;
    };
    const std::vector<float> silence(rate / 2);
    const std::vector<float> tone = support::sine(rate / 2, 20.0 / rate);
    CHECK(level(raised(silence)) == silence);
    CHECK(level(raised(silence), hertz{16'000}) == std::vector<float>(8'000));
    CHECK(level(tone) == hear_bytes(encoded(tone, wav32)).samples);
    CHECK(level({0.5F, 0.5F}) == std::vector{0.5F, 0.5F});
    const std::vector<float> note = joined(joined(silence, tone), silence);
    CHECK(level(note) == hear_bytes(encoded(note, wav32)).samples);
    CHECK(largest_difference(level(raised(note)), note) < 1e-6);

    std::vector<float> dither = support::noise(rate / 2);
    for (float& x : dither) {
        x *= 1e-4F;
    }
    CHECK(largest_difference(level(raised(dither)), dither) < 1e-5);

    const std::vector<float> late = level(raised(joined(tone, silence)));
    CHECK(std::ranges::equal(std::span(late).last(rate / 4), std::span(silence).last(rate / 4)));
    const std::span<const float> fading = std::span(late).last(rate / 2);
    CHECK(largest_difference(fading.subspan(1), fading.first(rate / 2 - 1)) < 1e-4);
}

TEST_CASE("floats at the scale of whole numbers get a warning, and a few overs none") {
    CHECK(hear_bytes(encoded(std::vector{0.0F, -32'768.0F}, wav32))
              .warnings.starts_with(": peaks at 32768, where full scale is 1"));
    CHECK(hear_bytes(encoded(std::vector{0.0F, 4.0F}, wav32)).warnings.empty());
}

TEST_CASE("a resampled length may be rounded up, as librosa's is") {
    const std::string bytes = encoded(support::noise(44'581), wav16);  // 20,479.4 at 22,050 Hz
    CHECK(hear_bytes(bytes, {.rate = {22'050}}).samples.size() == 20'479);
    CHECK(hear_bytes(bytes, {.rate = {22'050}, .round_up = true}).samples.size() == 20'480);
}

TEST_CASE("what phones, browsers and cameras record is read" * doctest::skip(!has_ffmpeg())) {
    const workshop here;
    here.make("-f lavfi -i color=s=16x16:d=1 -map 0 a.m4a -map 0 a.aac -map 0 a.webm "
              "-map 0 -map 1 -c:v mpeg4 a.mp4 -map 0 -map 1 -c:v mjpeg -c:a pcm_s16le a.mov "
              "-map 0 -c:a flac a.oga -map 0 -f mpegts a.mts -map 0 -map 0 two.m4a "
              "-map 0 -ar 16000 -ac 2 b.aac -map 0 -live 1 live.webm "
              "-map 0 -af 'asetpts=PTS+gte(T\\,0.5)/TB' gap.webm");
    for (const char* name : {"a.m4a", "a.mp4", "a.mov", "a.webm", "a.oga"}) {
        CAPTURE(std::string(name));
        const heard back = hear(here / name);
        REQUIRE(back.samples.size() >= rate);
        CHECK(back.samples.size() < rate + 1'024);
        CHECK(largest_difference(std::span(back.samples).subspan(4'000, 40'000),
                                 std::span(here.tone).subspan(4'000, 40'000)) < 0.1);
        CHECK(back.warnings.empty());
    }
    const auto lasts = [&](const std::string& bytes) {
        here.write("file", bytes);
        const heard back = hear(here / "file");
        CHECK(back.warnings.empty());
        return std::lround(4.0 * static_cast<double>(back.samples.size()) / rate) / 4;
    };
    CHECK(lasts(here.read("a.mts")) == 1);
    CHECK(lasts(here.read("gap.webm")) == 2);
    CHECK(lasts(here.read("a.aac").substr(5) + here.read("b.aac")) == 2);
    CHECK(lasts(here.read("a.m4a") + here.read("a.m4a") + here.read("live.webm") +
                here.read("a.webm") + here.read("tone.wav")) == 5);
    CHECK(hear_bytes(here.read("a.m4a")) == hear(here / "a.m4a"));
    CHECK(hear(here / "two.m4a").warnings == ": has 2 sound tracks; read only the first");
    const std::string webm = here.read("a.webm");
    here.write("cut", webm.substr(0, webm.size() / 2));
    CHECK(hear(here / "cut").warnings.starts_with(": is cut short"));
    here.write("cut", here.read("a.m4a").substr(0, 2'000));
    CHECK_THROWS_WITH(hear(here / "cut"), Contains("cut: cannot be read as audio: moov atom"));
}

TEST_CASE("no name and no content leads to another file" * doctest::skip(!has_ffmpeg())) {
    const workshop here;
    here.make("a.m4a");
    const heard plain = hear(here / "a.m4a");
    for (const char* name : {"concat:tone.wav|tone.wav", "-i", "$(touch made);%d.m3u8"}) {
        here.write(name, here.read("a.m4a"));
        CHECK(hear(here / name) == plain);
    }
    const std::string other = (here / "tone.wav").string();
    for (const std::string& playlist :
         {"ffconcat version 1.0\nfile '" + other + "'\n",
          "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n" + other + "\n#EXT-X-ENDLIST\n"}) {
        for (const std::string& mark : {std::string(),
                                        std::string("\0\0\0\x08"
                                                    "ftyp",
                                                    8),
                                        std::string("\x1a\x45\xdf\xa3")}) {
            here.write("list.m4a", mark + playlist);
            CHECK_THROWS_AS(hear(here / "list.m4a"), error);
        }
    }
}

TEST_CASE("FFmpeg gets no name, one demuxer and no network; without it the message says so") {
    const support::scratch here;
    here.write("secret.m4a", std::string("\0\0\0\x0c"
                                         "ftypM4A ",
                                         12));
    here.write("spy/ffmpeg", "#!/bin/sh\necho \"$@\" >\"$0.said\"\nexit 1\n");
    std::filesystem::permissions(here / "spy/ffmpeg", std::filesystem::perms{0700});
    {
        const other_path none((here / "none").string());
        CHECK_THROWS_WITH(hear(here / "secret.m4a"),
                          Contains("secret.m4a: needs FFmpeg to be read; install it"));
    }
    const other_path spy((here / "spy").string());
    CHECK_THROWS_WITH(hear(here / "secret.m4a"), Contains("FFmpeg failed"));
    const std::string said = here.read("spy/ffmpeg.said");
    CHECK(said.find("secret") == said.npos);
    CHECK(said.find("-protocol_whitelist subfile,file -format_whitelist mov -f mov "
                    "-enable_drefs 0 -i ") != said.npos);
}
