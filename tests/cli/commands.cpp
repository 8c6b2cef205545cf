// The program in a shell, on a bad day.

#include "support/sanitizers.hpp"
#include "support/shell.hpp"
#include "support/signals.hpp"

#include <cepstra/core/error.hpp>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <string>
#include <utility>
#include <vector>

using support::check_refusal;
using support::output_of;

namespace {

constexpr int rate = 48'000;
constexpr const char* train = "cepstra train --recipe segments-paper ";

std::vector<float> hum(int at = rate) {
    return support::sine(static_cast<std::size_t>(at), 220.0 / at);
}

/// A folder with hum.wav, hiss.wav, both.wav (one after the other), list.csv and its model.json.
struct studio : support::scratch {
    studio() {
        std::vector<float> both = hum();
        const std::vector<float> hiss = support::noise(rate);
        write_audio("hum.wav", both, rate);
        write_audio("hiss.wav", hiss, rate);
        both.insert(both.end(), hiss.begin(), hiss.end());
        write_audio("both.wav", both, rate);
        write("list.csv", "path,label\nhum.wav,hum\nhiss.wav,hiss\n");
        output_of(*this, std::string(train) + "list.csv -o model.json");
    }

    [[nodiscard]] std::string listing() const { return run("ls -A; cksum model.json").out; }
};

bool has(const std::string& words, const std::string& part) {
    return words.find(part) != words.npos;
}

}  // namespace

TEST_CASE("a missing, empty or non-audio file gets one line and exit 1") {
    const studio here;
    here.write("empty", "");
    here.write("words.mp3", "These are not the samples that you want.\n");
    for (const auto& [command, cause] : std::vector<std::pair<std::string, std::string>>{
             {"cepstra classify gone.wav", "gone.wav: No such file"},
             {"cepstra classify $'two\\nlines'", "two lines: No such file"},
             {"cepstra classify empty --format json", "empty: the file is empty"},
             {"cepstra classify words.mp3 --format csv", "words.mp3: is not audio"},
             {"cepstra classify -", "standard input: is empty"},
             {"cepstra classify - <&-", "standard input: Bad file descriptor"},
             {"cepstra classify - </dev/zero", "standard input: is not audio"},
             {"mkdir bare; cepstra classify bare", "bare: holds no audio files"},
             {"cepstra classify hum.wav --channel 1", "hum.wav: has no channel 1"},
             {"cepstra classify hum.wav -m gone", "gone: is neither a model file nor a built-in"},
             {"cepstra classify hum.wav -m empty", "empty: the file is empty"},
             {"cepstra classify hum.wav -m hiss.wav", "hiss.wav: is not text"},
             {"cepstra export -m list.csv", "list.csv: is not JSON"},
             {"cepstra evaluate gone.csv", "gone.csv: No such file"},
             {"cepstra evaluate words.mp3", "words.mp3:1: a list needs a header"},
             {"cepstra evaluate list.csv --label-column kind", "no column named kind"},
             {"cepstra train -r segments empty -o new.json", "empty: the file is empty"},
             {"cepstra train -r segments list.csv -o no/new.json",
              "no/new.json: cannot be written"}}) {
        check_refusal(here, command, 1, cause);
    }
}

TEST_CASE("bad usage gets one line and exit 2, and harms no file") {
    const studio here;
    const std::string before = here.run("cksum *").out;
    for (const auto& [arguments, cause] : std::vector<std::pair<std::string, std::string>>{
             {"", "a command is needed"},
             {"clasify hum.wav", "clasify"},
             {"classify", "FILE is required"},
             {"classify hum.wav --loud", "--loud"},
             {"classify hum.wav --format xml", "--format"},
             {"classify hum.wav --channel -1", "--channel: expected a whole number from 0 to 255"},
             {"classify hum.wav -o ./hum.wav", "would replace the input hum.wav"},
             {"train -r segments list.csv", "--output is required"},
             {"train -r nothing list.csv -o new.json", "choose from"},
             {"train -r segments list.csv -o new.json --depth 65", "from 1 to 64, not 65"},
             {"train -r segments list.csv -o new.json --seed 1.5", "--seed"},
             {"train -r segments list.csv -o new.json --delay 5", "no use for --delay"},
             {"train -r segments list.csv -o list.csv", "would replace the input list.csv"},
             {"train -r segments list.csv -o hum.wav", "would replace the input hum.wav"},
             {"export -m model.json -o model.json", "would replace the input model.json"},
             {"export -m model.json --name my::EOF", "the C library has taken it"},
             {"export -m model.json --name class", "cannot name a C++ namespace"}}) {
        check_refusal(here, "cepstra " + arguments, 2, cause);
    }
    CHECK(here.run("cksum *").out == before);
    CHECK(has(output_of(here, "cepstra --help"), "classify"));
}

TEST_CASE("other rates, channels and pipes give the same labels") {
    const studio here;
    const std::string classify = "cepstra classify -m model.json ";
    const std::string plain = output_of(here, classify + "both.wav");
    REQUIRE(support::split(plain).size() == 2);
    CHECK(output_of(here, "cat both.wav | " + classify + "-") == plain);
    CHECK(output_of(here, classify + "- <both.wav") == plain);
    CHECK(output_of(here, classify + "<(cat both.wav)") == plain);
    CHECK(output_of(here, "echo 1 >log; " + classify + "both.wav -o /dev/stdout >>log; cat log") ==
          "1\n" + plain);

    std::vector<float> stereo;
    const std::vector<float> hiss = support::noise(rate);
    for (const float x : hum()) {
        stereo.insert(stereo.end(), {hiss[stereo.size() / 2], x});
    }
    here.write_audio("stereo.wav", stereo, rate, SF_FORMAT_WAV | SF_FORMAT_FLOAT, 2);
    CHECK(output_of(here, classify + "stereo.wav --channel 0") == "0.000000\t1.000000\thiss\n");
    CHECK(output_of(here, classify + "stereo.wav --channel 1") == "0.000000\t1.000000\thum\n");
    here.write_audio("fast.wav", support::noise(96'000), 96'000);
    CHECK(output_of(here, classify + "fast.wav") == "0.000000\t1.000000\thiss\n");
}

TEST_CASE("a live stream is answered while it is still open") {
    CHECK(output_of(studio(), R"(
        mkfifo in out
        cepstra classify -m model.json - <in >out &
        exec 3>in 4<out
        cat both.wav >&3
        read -r -t 60 start end label <&4
        echo "$label"
        exec 3>&-
        wait $!)") == "hum\n");
}

TEST_CASE("one unreadable file is named, the rest are done, and training stops unless told") {
    const studio here;
    here.write("bad.wav", "no");
    here.write("more.csv", here.read("list.csv") + "bad.wav,hum\ngone.wav,click\n");
    const auto classified =
        here.run("cepstra classify -m model.json --format json hum.wav bad.wav hiss.wav");
    CHECK(classified.status == 1);
    CHECK(classified.err == "cepstra: bad.wav: is not audio in a known format\n");
    CHECK(nlohmann::json::parse(classified.out).at(1).at("path") == "hiss.wav");

    const auto evaluated = here.run("cepstra evaluate -m model.json more.csv");
    CHECK(evaluated.status == 1);
    CHECK(evaluated.out == output_of(here, "cepstra evaluate -m model.json list.csv"));
    CHECK(has(evaluated.err, "2 of 4 recordings were left out"));

    check_refusal(here, std::string(train) + "more.csv -o new.json", 1, "--skip-unreadable");
    CHECK_FALSE(std::filesystem::exists(here / "new.json"));
    const auto trained = here.run(std::string(train) + "more.csv -o new.json --skip-unreadable");
    CHECK(trained.status == 0);
    CHECK((has(trained.err, "bad.wav") && has(trained.err, "gone.wav")));
    CHECK(here.read("new.json") == here.read("model.json"));
}

TEST_CASE("likely slips in the labels get a warning") {
    const studio here;
    here.write("both.txt", "0\t1\thum\n1\t2\tHum\n1000\t2000\thum\n");
    here.write("tracks.csv", "path,events\nboth.wav,both.txt\n");
    const auto trained = here.run(std::string(train) + "tracks.csv -o new.json");
    CHECK(trained.status == 0);
    CHECK(has(trained.err, "Hum and hum differ only in case"));
    CHECK(has(trained.err, "both.txt: has a label at 1000 s, and its recording ends at 2 s"));
}

TEST_CASE("a group that is spelled in two cases gets a warning") {
    const studio here;
    here.write("by.csv", "path,label,who\nhum.wav,hum,ann\nhum.wav,hum,ann\nboth.wav,both,Ann\n");
    const auto trained = here.run(std::string(train) + "by.csv --group-column who -o new.json");
    CHECK(trained.status == 0);
    CHECK(has(trained.err, "Ann and ann differ only in case, and count as two groups"));
}

TEST_CASE("an option that was probably forgotten is named") {
    const studio here;
    const std::string classify = "cepstra classify -m model.json hum.wav -o ";
    CHECK(has(here.run(classify + "song.MID").err, "add --format midi"));
    CHECK(has(here.run(classify + "found.csv").err, "add --format csv"));
    CHECK_FALSE(has(here.run(classify + "found.csv --format csv").err, "--format"));
    CHECK_FALSE(has(here.run(classify + "found.txt").err, "--format"));

    here.write("mine.csv", "path,label\nhum.wav,hum\n");
    here.write("its.csv", "path,label\nhum.wav,orchestra\n");
    CHECK(has(here.run("cepstra evaluate mine.csv").err, "give --model"));
    CHECK_FALSE(has(here.run("cepstra evaluate mine.csv -m segments").err, "give --model"));
    CHECK_FALSE(has(here.run("cepstra evaluate its.csv").err, "give --model"));
}

TEST_CASE("a full disk is reported, and leaves the earlier model as it was") {
    const studio here;
    const std::string before = here.listing();
    for (const std::string command : {"train -r segments-paper list.csv", "export -m segments",
                                      "classify hum.wav --format json"}) {
        // The limit on file size stands for the disk. The message goes around it, through a pipe.
        // ThreadSanitizer would write to TMPDIR before the program starts.
        check_refusal(here,
                      "set -o pipefail; (ulimit -f 0; TMPDIR=/none exec cepstra " + command +
                          " -o model.json) 2>&1 | cat >&2",
                      1, "model.json: cannot be written: File too large");
        CHECK(here.listing() == before);
    }
    if (std::filesystem::exists("/dev/full")) {
        check_refusal(here, "cepstra classify hum.wav hiss.wav --format csv >/dev/full", 1,
                      "No space left");
        check_refusal(here, "cepstra evaluate -m model.json list.csv >/dev/full", 1,
                      "No space left");
    }
}

TEST_CASE("a closed pipe ends the program, and a closed standard error spoils no output") {
    const studio here;
    const std::string closed = "exec 3> >(:); wait $!; cepstra classify hum.wav >&3";
    const auto quiet = here.run(closed + "; kill -l $?");
    CHECK((quiet.out == "PIPE\n" ? quiet.err.empty() : has(quiet.err, "Broken pipe")));
    check_refusal(here, "trap '' PIPE; " + closed, 1,
                  "standard output: cannot be written: Broken pipe");
    check_refusal(here, "cepstra classify hum.wav >&-", 1, "standard output: cannot be written");
    CHECK(here.run("cepstra classify -m model.json gone hum.wav -o labels 2>&-").status == 1);
    CHECK(here.read("labels") == "0.000000\t1.000000\thum\n");
}

TEST_CASE("an interrupt or a kill leaves the earlier file, and no draft") {
    const studio here;
    here.write("slow.csv", "path,label\nhum.wav,hum\nslow,hiss\n");
    output_of(here, "mkfifo slow");
    const std::string before = here.listing();
    for (const std::string command :
         {"train -r segments-paper slow.csv", "classify --format csv hum.wav slow"}) {
        for (const std::string signal : {"INT", "TERM", "KILL"}) {
            // Opening the pipe waits for its reader, whose output is open by then.
            const auto ended = here.run(
                cepstra::text("set -m; cepstra ", command, " -o model.json & exec 3>slow; kill -",
                              signal, " $!; exec 3>&-; wait $!; kill -l $?"));
            CHECK(ended.out == signal + "\n");
            CHECK(here.listing() == before);
        }
    }
}

TEST_CASE("awkward labels and file names stay text") {
    const studio here;
    const std::string label = "=\"é\", <b> */ \\";
    const std::string file = "@a,\"b\".wav";
    std::filesystem::copy(here / "hum.wav", here / file);
    here.write("odd.csv", "path,label\nhiss.wav,hiss\nhum.wav,\"=\"\"é\"\", <b> */ \\\"\n");
    output_of(here, std::string(train) + "odd.csv -o odd.json");
    const std::string classify = "cepstra classify -m odd.json @* --format ";
    CHECK(output_of(here, classify + "labels") == "0.000000\t1.000000\t" + label + "\n");
    CHECK(support::split(output_of(here, classify + "csv"))
              .at(1)
              .starts_with(R"("'@a,""b"".wav",0.000000,1.000000,"'=""é"", <b> */ \",)"));
    const auto first = nlohmann::json::parse(output_of(here, classify + "json")).at(0);
    CHECK(first.at("label") == label);
    CHECK(first.at("path") == file);
    const std::string header =
        output_of(here, R"(cepstra export -m odd.json -o time.hpp --comment 'C:\'; cat time.hpp)");
    CHECK(has(header, R"("=\"\303\251\", <b> */ \\")"));
    CHECK(has(header, "// C:\n"));
    CHECK(has(header, "namespace trained {"));  // time is taken by the C library
}

TEST_CASE("export takes the usual namespace when the file's name cannot be one") {
    const studio here;
    CHECK(has(support::output_of(here, "cepstra export -m model.json -o tm.hpp; cat tm.hpp"),
              "namespace trained {"));
    CHECK(has(support::output_of(here, "cepstra export -m model.json -o kit.hpp; cat kit.hpp"),
              "namespace kit {"));
}

TEST_CASE("past a limit, the refusal is clear within 1 GB" * doctest::skip(support::sanitized)) {
    const studio here;
    const auto refuses = [&](const std::string& make, const char* arguments, const char* cause) {
        check_refusal(here,
                      "(" + make + ") >big 2>/dev/null; ulimit -v 1000000; cepstra " + arguments, 1,
                      cause);
    };
    refuses(":", "evaluate /dev/zero", "larger than the limit of 64 MiB");
    refuses(":", "export -m /dev/zero", "larger than the limit of 16 MiB");
    refuses("echo path,label; yes a,b | head -c 60000000", "evaluate big", "limit of 1000000 rows");
    refuses("echo path,label; seq -f hum.wav,%g 10001", "evaluate big", "10001 different labels");
    refuses("yes [ | head -c 1000000", "export -m big", "nested deeper than the limit of 32");
    refuses("echo [; yes {}, | tr -d '\\n' | head -c 16777200; echo {}]", "export -m big",
            "is not a model file");
    for (const std::string field : {"frame_length", "hop", "band_count", "coefficients"}) {
        refuses("sed -E 's/(\"" + field + "\": )[0-9]+/\\14000000000/' model.json",
                "classify hum.wav -m big", (field + ": ").c_str());
    }
}
