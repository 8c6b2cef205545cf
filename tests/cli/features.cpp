#include "support/program.hpp"
#include "support/reference.hpp"
#include "support/sanitizers.hpp"
#include "support/signals.hpp"

#include <doctest/doctest.h>

#include <cstring>
#include <string>
#include <vector>

using support::scratch;
using support::split;

namespace {

std::vector<double> numbers_in(const std::string& line) {
    std::vector<double> numbers;
    for (const std::string& field : split(line, ',')) {
        numbers.push_back(std::stod(field));
    }
    return numbers;
}

void write_corpus(const scratch& here) {
    std::uint64_t seed = 0;
    for (const char* name : {"a.wav", "b.wav", "deep/a.wav", "deep/c d.wav", "e.wav"}) {
        here.write_audio(std::string("in/") + name, support::noise(5000, ++seed), 16'000);
    }
    here.write_audio("in/e.flac", support::noise(5000), 8000, SF_FORMAT_FLAC | SF_FORMAT_PCM_16);
}

}  // namespace

TEST_CASE("the default is 13 coefficients of 40 mel bands, as CSV or as NumPy's format") {
    const scratch here;
    const auto samples = support::noise(4000);
    here.write_audio("a.wav", samples, 22'050);
    const auto lines = split(here.run("cepstra features a.wav").out);
    REQUIRE(lines.size() == 7);
    CHECK(lines[0] == "time,c0,c1,c2,c3,c4,c5,c6,c7,c8,c9,c10,c11,c12");
    const auto row = numbers_in(lines[3]);
    const auto expected =
        support::reference::mfcc({&samples[1024], &samples[2048]}, 22'050, 40, 13);
    CHECK(row[0] == doctest::Approx(1024.0 / 22'050));
    CHECK(support::largest_difference(std::span(row).subspan(1), expected) < 2e-5);
    CHECK(split(here.run("cat a.wav | cepstra features -").out) == lines);

    REQUIRE(here.run("cepstra features a.wav -o a.npy").status == 0);
    const std::string npy = here.read("a.npy");
    CHECK(npy.starts_with(std::string("\x93NUMPY\x01\x00\x76\x00", 10) +
                          "{'descr': '<f4', 'fortran_order': False, 'shape': (6, 13), }"));
    REQUIRE(npy.size() == 128 + 6 * 13 * 4);
    std::vector<float> stored(13);
    std::memcpy(stored.data(), &npy[128 + 2 * 13 * 4], 13 * 4);
    CHECK(support::largest_difference(stored, expected) < 2e-5);
}

TEST_CASE("presets and overrides give their libraries' shapes") {
    const scratch here;
    here.write_audio("a.wav", support::noise(48'000), 48'000);
    const auto shape = [&](const std::string& options) {
        const auto lines = split(here.run("cepstra features a.wav " + options).out);
        return lines.empty() ? ""
                             : std::to_string(lines.size() - 1) + "x" +
                                   std::to_string(split(lines[0], ',').size() - 1);
    };
    CHECK(shape("--preset librosa") == "94x20");
    CHECK(shape("--preset librosa-mel --fft 1200 --hop 480 --bands 64") == "101x64");
    CHECK(shape("--preset torchaudio") == "241x40");
    CHECK(shape("--preset kaldi") == "98x13");
    CHECK(shape("--preset kaldi-fbank --bands 80") == "98x80");
    CHECK(shape("--preset whisper") == "100x80");
    CHECK(shape("--preset whisper --bands 128 --pad") == "3000x128");
    CHECK(shape("--window blackman-harris --frame 997 --scale bark --bands 24 --coefficients 5") ==
          "92x5");
    CHECK(shape("--bands 256 --fft 512 --allow-empty-bands") == "93x13");
}

TEST_CASE("bad settings and bad files get one line, and leave no output") {
    const scratch here;
    here.write_audio("a.wav", support::noise(4000), 8000);
    here.write("empty.wav", "");
    here.write("words.wav", "not audio at all");
    const auto check = [&](const std::string& arguments, int status, const std::string& cause) {
        const auto result = here.run("cepstra features -o out.csv " + arguments);
        CAPTURE(result.err);
        CHECK(result.status == status);
        CHECK(split(result.err).size() == 1);
        CHECK(result.err.find(cause) != std::string::npos);
        CHECK(!std::filesystem::exists(here / "out.csv"));
    };
    check("missing.wav", 1, "missing.wav");
    check("empty.wav", 1, "empty");
    check("words.wav", 1, "words.wav");
    check("a.wav --bands 256 --fft 512", 1, "hold no bin");
    check("a.wav --fmax 5000", 1, "above half the rate");
    check("a.wav --fft 1000000000", 1, "limit");
    check("a.wav --hop -3", 2, "--hop");
    check("a.wav --preset whisper --coefficients 3", 2, "--coefficients");
    check("a.wav --shard 9/4", 2, "--shard");
    check("a.wav empty.wav", 2, "-o DIR");
}

TEST_CASE("a folder gives an output for each recording, and a rerun skips the finished") {
    const scratch here;
    write_corpus(here);
    here.write("in/broken.wav", "not audio at all");
    const auto first = here.run("cepstra features in -o out");
    CHECK(first.status == 1);
    CHECK(first.err.find("broken.wav") != std::string::npos);
    CHECK(
        here.run("find out -name '*.npy' | LC_ALL=C sort").out ==
        "out/a.npy\nout/b.npy\nout/deep/a.npy\nout/deep/c d.npy\nout/e.flac.npy\nout/e.wav.npy\n");
    CHECK(here.run("cepstra features in/deep/a.wav -o one.npy && cmp one.npy out/deep/a.npy")
              .status == 0);

    here.write("out/a.npy", "left alone");
    CHECK(here.run("rm in/broken.wav out/b.npy; cepstra features in -o out && test -s out/b.npy")
              .status == 0);
    CHECK(here.read("out/a.npy") == "left alone");

    const auto mixed = here.run("cepstra features in --preset kaldi -o out");
    CHECK(mixed.status == 1);
    CHECK(mixed.err.find("--preset mfcc") != std::string::npos);
}

TEST_CASE("shards under GNU parallel cover a list exactly once") {
    const scratch here;
    write_corpus(here);
    const auto result = here.run(R"(set -e
        find in -type f > corpus.txt
        cepstra features in --preset kaldi -o whole
        parallel --will-cite cepstra features corpus.txt --preset kaldi --shard {}/4 -j 1 -o parts ::: 1 2 3 4
        diff -r whole parts
        for i in 0 1 2; do cepstra features in --shard $i/3 -o third$i; done
        find third? -name '*.npy' | cut -d/ -f2- | sort | uniq -u | wc -l)");
    CAPTURE(result.err);
    CHECK(result.status == 0);
    CHECK(result.out == "6\n");
}

TEST_CASE("an hour through a streaming preset takes no more memory than six minutes" *
          doctest::skip(support::sanitized || !std::filesystem::exists("/proc/self/status"))) {
    const scratch here;
    here.write_audio("minute.wav", support::noise(60 * 16'000), 16'000,
                     SF_FORMAT_WAV | SF_FORMAT_PCM_16);
    const auto kilobytes = split(here.run(R"(set -e
        mkfifo live
        cepstra features live --preset kaldi -o out.npy &
        exec 3>live
        head -c 40 minute.wav >&3
        printf '\377\377\377\377' >&3
        for minutes in 6 54; do
            for i in $(seq $minutes); do tail -c +45 minute.wav >&3; done
            grep '^VmData' /proc/$!/status | tr -dc '0-9\n'
        done
        exec 3>&-
        wait $!)")
                                     .out);
    REQUIRE(kilobytes.size() == 2);
    CHECK(std::stoi(kilobytes[1]) <= std::stoi(kilobytes[0]));
    CHECK(std::filesystem::file_size(here / "out.npy") == 128 + 359'998 * 13 * 4);
}

TEST_CASE("pitch, partials, chroma and descriptors of an A at 440 Hz") {
    const scratch here;
    here.write_audio("a.wav", support::sine(8192, 440.0 / 22'050, 0.5), 22'050);
    const auto middle_of = [&](const std::string& options, const std::string& column) {
        const auto lines = split(here.run("cepstra features a.wav -p " + options).out);
        REQUIRE(lines.size() == 18);
        const auto names = split(lines[0], ',');
        return numbers_in(lines[9]).at(
            static_cast<std::size_t>(std::ranges::find(names, column) - names.begin()));
    };
    CHECK(middle_of("pitch", "pitch") == doctest::Approx(440).epsilon(0.002));
    CHECK(middle_of("pitch --fmax 300", "pitch") == doctest::Approx(220).epsilon(0.002));
    CHECK(middle_of("partials", "partial1") == doctest::Approx(-9.03).epsilon(0.01));
    CHECK(middle_of("partials --coefficients 12", "partial12") < -80);
    CHECK(middle_of("chroma", "chroma9") == 1);
    CHECK(middle_of("descriptors", "rms") == doctest::Approx(0.3536).epsilon(0.01));
    CHECK(middle_of("descriptors", "centroid") == doctest::Approx(440).epsilon(0.01));
    CHECK(here.run("cepstra features a.wav -p descriptors --rate 8000").status == 0);
    CHECK(here.run("cepstra features a.wav -p pitch --bands 8").status == 2);
}
