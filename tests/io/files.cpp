// Audio files on their way in, and any file on its way out. Some of these tests use threads.

#include "support/hearing.hpp"
#include "support/program.hpp"
#include "support/signals.hpp"

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/output_file.hpp>

#include <doctest/doctest.h>

#include <array>
#include <csignal>
#include <functional>
#include <future>
#include <limits>
#include <span>
#include <string>
#include <thread>
#include <vector>

using namespace cepstra;
using doctest::Contains;
using support::encoded;
using support::hear;
using support::hear_bytes;
using support::heard;
using support::largest_difference;

namespace {

constexpr int rate = 48'000;
constexpr int wav16 = SF_FORMAT_WAV | SF_FORMAT_PCM_16;
constexpr int mp3 = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III;

std::string with_number(std::string bytes, std::size_t at, std::uint32_t number,
                        unsigned size = 4) {
    for (unsigned i = 0; i < size; ++i) {
        bytes[at + i] = static_cast<char>(number >> (8 * i));
    }
    return bytes;
}

std::ptrdiff_t files_in(const support::scratch& here) {
    return std::distance(std::filesystem::directory_iterator(here / ""), {});
}

}  // namespace

TEST_CASE("every format gives the same samples, within its precision, from a file or a pipe") {
    struct encoding {
        int container;
        int samples;
        double precision;
    };
    // It swells and fades, because libsndfile's Opus encoder drops the last 6.5 ms.
    std::vector<float> tone = support::sine(24'000, 0.01);
    std::ranges::transform(tone, support::sine(24'000, 1.0 / 48'000, 1), tone.begin(),
                           std::multiplies{});
    for (const encoding& format :
         std::vector<encoding>{{SF_FORMAT_WAV, SF_FORMAT_PCM_U8, 0x1p-6},
                               {SF_FORMAT_WAV, SF_FORMAT_PCM_16, 0x1p-14},
                               {SF_FORMAT_WAV, SF_FORMAT_PCM_24, 0x1p-22},
                               {SF_FORMAT_WAV, SF_FORMAT_PCM_32, 0x1p-24},
                               {SF_FORMAT_WAV, SF_FORMAT_FLOAT, 1e-12},
                               {SF_FORMAT_WAV, SF_FORMAT_DOUBLE, 1e-12},
                               {SF_FORMAT_WAV, SF_FORMAT_ULAW, 0x1p-5},
                               {SF_FORMAT_WAV, SF_FORMAT_ALAW, 0x1p-5},
                               {SF_FORMAT_WAV | SF_ENDIAN_BIG, SF_FORMAT_PCM_16, 0x1p-14},
                               {SF_FORMAT_WAVEX, SF_FORMAT_PCM_24, 0x1p-22},
                               {SF_FORMAT_WAVEX, SF_FORMAT_FLOAT, 1e-12},
                               {SF_FORMAT_RF64, SF_FORMAT_PCM_16, 0x1p-14},
                               {SF_FORMAT_W64, SF_FORMAT_PCM_16, 0x1p-14},
                               {SF_FORMAT_AIFF, SF_FORMAT_PCM_S8, 0x1p-6},
                               {SF_FORMAT_AIFF, SF_FORMAT_PCM_24, 0x1p-22},
                               {SF_FORMAT_AIFF, SF_FORMAT_FLOAT, 1e-12},
                               {SF_FORMAT_CAF, SF_FORMAT_PCM_16, 0x1p-14},
                               {SF_FORMAT_AU, SF_FORMAT_PCM_16, 0x1p-14},
                               {SF_FORMAT_FLAC, SF_FORMAT_PCM_24, 0x1p-22},
                               {SF_FORMAT_OGG, SF_FORMAT_VORBIS, 0.05},
                               {SF_FORMAT_OGG, SF_FORMAT_OPUS, 0.1},
                               {SF_FORMAT_MPEG, SF_FORMAT_MPEG_LAYER_III, 0.05}}) {
        CAPTURE(format.container);
        CAPTURE(format.samples);
        const heard back = hear_bytes(encoded(tone, format.container | format.samples));
        CHECK(largest_difference(back.samples, tone) <= format.precision);
        CHECK(back.warnings.empty());
    }
}

TEST_CASE("a file cut short gives the audio that is there, and a warning") {
    const auto hiss = support::noise(48'000);
    for (const int format : {wav16, mp3, SF_FORMAT_RF64 | SF_FORMAT_PCM_24,
                             SF_FORMAT_W64 | SF_FORMAT_PCM_16, SF_FORMAT_AU | SF_FORMAT_PCM_16,
                             SF_FORMAT_AIFF | SF_FORMAT_PCM_16, SF_FORMAT_AIFF | SF_FORMAT_FLOAT,
                             SF_FORMAT_FLAC | SF_FORMAT_PCM_16, SF_FORMAT_OGG | SF_FORMAT_VORBIS}) {
        CAPTURE(format);
        const std::string bytes = encoded(hiss, format);
        std::vector<float> whole = hear_bytes(bytes).samples;
        const heard part = hear_bytes(bytes.substr(0, bytes.size() * 3 / 4));
        CHECK(part.samples.size() > 12'000);
        whole.resize(part.samples.size());
        CHECK(part.samples == whole);
        CHECK(part.warnings.starts_with(": is cut short"));
    }
}

TEST_CASE("a WAV gives all its audio, and no more, whatever length its header claims") {
    const std::string bytes = encoded(support::noise(4'800), wav16);
    const heard whole = hear_bytes(bytes);
    const auto claiming = [&](std::uint32_t size) {
        return with_number(with_number(bytes, 4, size + 36), 40, size);
    };
    for (const std::uint32_t unknown : {0U, 0x7fff'f000U, 0x8000'0000U, 0xffff'ffffU}) {
        CHECK(hear_bytes(claiming(unknown)) == whole);
    }
    CHECK(hear_bytes(claiming(1'001)) ==
          heard{whole.samples, ": is longer than its header says; used all 0.1 s"});
    CHECK(hear_bytes(claiming(1'000'000'000)) ==
          heard{whole.samples, ": is cut short or damaged; used the 0.1 s that could be read"});
    const std::string chunk("LIST\5\0\0\0INFO!\0", 14);
    CHECK(hear_bytes(bytes + chunk) == whole);
    CHECK(hear_bytes(bytes + "TAGA title that is long") == whole);
    CHECK(hear_bytes(bytes.substr(0, 36) + chunk + bytes.substr(36)) == whole);
    const std::string odd = encoded(support::noise(101), SF_FORMAT_WAV | SF_FORMAT_PCM_24);
    CHECK(hear_bytes(odd + chunk) == hear_bytes(odd));
}

TEST_CASE("an MP3 is read to its end, with tags before it or with no count of its frames") {
    std::vector<float> fading = support::noise(96'000);
    std::fill(fading.begin() + 9'600, fading.end(), 0.0F);
    const std::string bytes = encoded(fading, mp3);
    const std::string tag = std::string("ID3\3\0\0\0\0\1\0", 10) + std::string(128 + 50, '\0');
    CHECK(hear_bytes(tag + bytes) == hear_bytes(bytes));
    // The first frames are the largest, so a guess from their size is far too short.
    const heard uncounted = hear_bytes(bytes.substr(bytes.find("\xff\xfb", 4)));
    CHECK(uncounted.samples.size() >= fading.size());
    CHECK(uncounted.warnings.empty());
}

TEST_CASE("channels are averaged, or one is chosen") {
    const support::scratch here;
    const std::array<float, 12> two_frames{1, 2, 3, 4, 5, 9, 0, 0, 0, 0, 6, 0};
    here.write_audio("six.wav", two_frames, rate, SF_FORMAT_WAVEX | SF_FORMAT_FLOAT, 6);
    CHECK(largest_difference(hear(here / "six.wav").samples, std::array{4, 1}) < 1e-6);
    CHECK(hear(here / "six.wav", {.channel = 4}).samples == std::vector<float>{5, 6});
    CHECK_THROWS_WITH(hear(here / "six.wav", {.channel = 6}), Contains("no channel 6 among its 6"));
}

TEST_CASE("threads resample side by side, keeping pitch, time and length") {
    const support::scratch here;
    const auto error_from = [&](int other) {
        const std::string name = text(other, ".wav");
        here.write_audio(name, support::sine(static_cast<std::size_t>(other), 440.0 / other),
                         other);
        const std::vector<float> got = io::read_audio(here / name, hertz{rate});
        const std::vector<float> tone = support::sine(rate, 440.0 / rate);
        return got.size() != rate ? 1
                                  : largest_difference(std::span(got).subspan(2'000, 44'000),
                                                       std::span(tone).subspan(2'000, 44'000));
    };
    std::vector<std::future<double>> errors;
    for (const int other : {8'000, 44'100, 47'999, 192'000}) {
        errors.push_back(std::async(std::launch::async, error_from, other));
    }
    for (std::future<double>& largest : errors) {
        CHECK(largest.get() < 1e-4);
    }
}

TEST_CASE("NaN and infinity are read as zero and counted; 32-bit integer scale is audio") {
    using number = std::numeric_limits<float>;
    const std::array samples{0x1p31F, number::quiet_NaN(), -number::infinity(), 0.5F};
    const heard all = hear_bytes(encoded(samples, SF_FORMAT_WAV | SF_FORMAT_FLOAT));
    CHECK(all.samples == std::vector{0x1p31F, 0.0F, 0.0F, 0.5F});
    CHECK(all.warnings.starts_with(": peaks at "));
    CHECK(all.warnings.ends_with(": read 2 NaN or infinite samples as zero"));
}

TEST_CASE("what is not usable audio is refused by name and cause") {
    const support::scratch here;
    const std::string wav = encoded(support::noise(100), wav16);
    const auto refuses = [&](const std::string& name, const std::string& bytes, const char* cause) {
        here.write(name, bytes);
        CHECK_THROWS_WITH_AS(hear(here / name, {.rate = {rate}}),
                             Contains(text(name, ": ", cause).c_str()), error);
    };
    refuses("a.wav", "", "the file is empty");
    refuses("a.au", std::string(500, 'x'), "is not audio");
    refuses("a.mp3", "<html>Not found</html>", "is not audio");
    refuses("a.wav", wav.substr(0, 30), "cannot be read as audio");
    refuses("a.wav", wav.substr(0, 44), "is cut short before any audio");
    refuses("a.wav", encoded({}, wav16), "holds no audio");
    refuses("a.wav", with_number(with_number(wav, 22, 257, 2), 32, 514, 2), "has 257 channels");
    refuses("a.wav", with_number(wav, 24, 0), "has a sample rate of 0 Hz");
    refuses("a.wav", with_number(wav, 24, 2'000'000'000), "has a sample rate of 2000000000 Hz");
    refuses("a.wav", with_number(wav, 24, 1), "cannot resample from 1 Hz to 48000 Hz");
    refuses("a.wav", encoded(std::array{1e30F}, SF_FORMAT_WAV | SF_FORMAT_FLOAT),
            "has a sample of 1e+30");
}

TEST_CASE("an output replaces the earlier file only at its commit, and has no name till then") {
    const support::scratch here;
    here.write("model", "old");
    const std::string large(200'000, 'x');
    {
        io::output_file abandoned(here / "model");
        abandoned.write(large);
        CHECK(files_in(here) == 1);
    }
    io::output_file out(here / "model");
    out.write(large);
    out.rewrite_start("new");
    CHECK(here.read("model") == "old");
    out.commit();
    CHECK(here.read("model") == "new" + large.substr(3));
    CHECK(files_in(here) == 1);
}

TEST_CASE("an output keeps the earlier file's permissions and the links to it") {
    const support::scratch here;
    here.write("model", "old");
    std::filesystem::permissions(here / "model", std::filesystem::perms{0600});
    std::filesystem::create_symlink("model", here / "link");
    io::write_file(here / "link", "new");
    CHECK(here.read("model") == "new");
    CHECK(std::filesystem::status(here / "model").permissions() == std::filesystem::perms{0600});
}

TEST_CASE("an output that cannot be written says so before any work, and leaves nothing") {
    const support::scratch here;
    for (const io::path& name :
         {here / "no/folder", here / "new/", here / "", here / std::string(300, 'x'), io::path()}) {
        CHECK_THROWS_AS(io::output_file{name}, io::output_error);
    }
    io::output_file out(here / "taken");
    here.write("taken/meanwhile", "x");
    CHECK_THROWS_AS(out.commit(), io::output_error);
    CHECK(files_in(here) == 1);
}

TEST_CASE("an interrupt among threads that commit leaves whole files and no draft") {
    const support::scratch here;
    for (unsigned round = 0; round < 20; ++round) {
        here.write("out", "whole");
        const pid_t child = ::fork();
        if (child == 0) {
            static_cast<void>(std::signal(SIGTERM, SIG_DFL));
            io::finish_commits_on_interrupt();
            const auto commit_forever = [&] {
                for (;;) {
                    io::output_file out(here / "out");
                    out.write("whole");
                    out.commit(false);
                }
            };
            std::thread(commit_forever).detach();
            ::usleep(2'000 + 100 * round);
            static_cast<void>(std::raise(SIGTERM));
            ::_exit(0);
        }
        int status = 0;
        ::waitpid(child, &status, 0);
        CHECK(WTERMSIG(status) == SIGTERM);
        CHECK(here.read("out") == "whole");
        REQUIRE(files_in(here) == 1);
    }
}
