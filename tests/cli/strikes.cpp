#include "support/hits.hpp"
#include "support/program.hpp"

#include <doctest/doctest.h>

#include <array>
#include <string>

namespace {

constexpr std::array<std::pair<const char*, double>, 3> instruments{
    {{"tom", 0.004}, {"bell", 0.06}, {"snare", 0}}};

/// Three hits of each instrument as files in kit/, and nine others as a take with a label track.
struct kit_folder : support::scratch {
    explicit kit_folder(int rate = 48'000) {
        std::vector<float> take(100'000);
        std::string track;
        std::string sloppy;
        for (std::size_t i = 0; i < 9; ++i) {
            const auto& [name, pitch] = instruments[i % 3];
            const double detune = 0.004 * static_cast<double>(i);
            std::vector<float> one(8'000);
            support::add_hit(one, 100 * i, pitch * (1 + detune));
            write_audio(std::string("kit/") + name + "/" + std::to_string(i) + ".wav", one, rate);
            const std::size_t start = 9'600 * (i + 1);
            support::add_hit(take, start, pitch * (1.02 - detune), 0.1 + 10 * detune);
            const double time = static_cast<double>(start) / rate;
            const auto line = [label = name](double at) {
                return std::to_string(at) + "\t" + std::to_string(at) + "\t" + label + "\n";
            };
            track += line(time);
            sloppy += line(time + (i % 2 == 0 ? 0.03 : -0.04));
        }
        write_audio("take.wav", take, rate);
        write("take.txt", track);
        write("sloppy.txt", sloppy);
        write("take.csv", "path,events\ntake.wav,take.txt\n");
        write("sloppy.csv", "path,events\ntake.wav,sloppy.txt\n");
    }
};

bool mentions(const std::string& words, const std::string& part) {
    return words.find(part) != std::string::npos;
}

}  // namespace

TEST_CASE("files teach a take, and a roughly marked take teaches files") {
    const kit_folder here;
    for (const std::string recipe : {"strikes", "strikes-paper"}) {
        CAPTURE(recipe);
        const auto take = here.run("cepstra train -r " + recipe +
                                   " kit -o m.json && cepstra evaluate -m m.json take.csv");
        CHECK(take.out.starts_with("labelled_f\t1.0000\nonset_f\t1.0000\naccuracy\t1.0000\n"));
        const auto files = here.run("cepstra train -r " + recipe +
                                    " sloppy.csv -o m.json && cepstra evaluate -m m.json kit");
        CHECK(files.out.starts_with("accuracy\t1.0000\nlabelled_f\t1.0000\nonset_f\t1.0000\n"));
    }
}

TEST_CASE("evaluate counts wrong labels, misses and extra onsets") {
    const kit_folder here;
    here.write("take.txt", "0.2\ttom\n0.4\ttom\n0.1\tgong\n");
    const auto scored =
        here.run("cepstra train -r strikes kit -o m.json && cepstra evaluate -m m.json take.csv");
    CHECK(support::score_in(scored, "onset_f") == doctest::Approx(4.0 / 12).epsilon(1e-3));
    CHECK(support::score_in(scored, "labelled_f") == doctest::Approx(2.0 / 12).epsilon(1e-3));
    CHECK(support::score_in(scored, "accuracy") == doctest::Approx(1.0 / 3).epsilon(1e-3));
}

TEST_CASE("labels start at their onsets, and a model keeps its recordings' rate and its delay") {
    for (const int rate : {16'000, 44'100}) {
        const kit_folder here(rate);
        const auto labels = here.run("cepstra train -r strikes kit --delay 5 -o m.json && cepstra "
                                     "classify -m m.json take.wav");
        CHECK(labels.out == here.read("take.txt"));
        CHECK(mentions(here.read("m.json"), "\"delay\": 0.005"));
        CHECK(mentions(here.read("m.json"), "\"rate\": " + std::to_string(rate)));
    }
}

TEST_CASE("a live pipe is answered within 20 ms of sound, through a resampler too") {
    const kit_folder here;
    for (const std::string recipe : {"strikes", "strikes-paper"}) {
        // The writer stops 20 ms after the first hit, and holds the pipe open until it has a label.
        const auto live = here.run("cepstra train -r " + recipe + R"( kit -o m.json
            rm -f answer; mkfifo answer
            bytes=$(($(wc -c <take.wav) - 4 * (100000 - 9600 - 960)))
            { head -c $bytes take.wav; read -r -t 30 line <>answer; echo "$line" >seen; } |
                cepstra classify -m m.json - 1<>answer)");
        CAPTURE(live.err);
        CHECK(mentions(here.read("seen"), "tom"));
    }
}

TEST_CASE("one strike is enough to train on, at any delay") {
    const kit_folder here;
    here.write("one.csv", "path,label\nkit/tom/0.wav,tom\n");
    for (const std::string delay : {"0", "15", "1000"}) {
        const auto labels = here.run("cepstra train -r strikes one.csv -o m.json --delay " + delay +
                                     " && cepstra classify -m m.json kit/tom/3.wav");
        CHECK(labels.out == "0.006250\t0.006250\ttom\n");
    }
}

TEST_CASE("what cannot be learned or loaded is named") {
    const kit_folder here;
    here.write_audio("silent/tom/0.wav", std::vector<float>(1'000), 48'000);
    const auto refusal = [&](const std::string& command, int status) {
        const auto result = here.run(command);
        CHECK(result.status == status);
        return result.err;
    };
    const std::string train = "cepstra train -r strikes -o m.json ";
    CHECK(mentions(refusal(train + "kit --delay -1", 2), "--delay"));
    CHECK(mentions(refusal(train + "silent", 1), "0.wav: is silent"));
    here.write("take.txt", "50\ttom\n");
    CHECK(mentions(refusal(train + "take.csv", 1), "has a label at 50 s"));
    const std::string edit = train + "kit && sed 's/\"slice_count\": 5/\"slice_count\": 0/' m.json";
    CHECK(mentions(refusal(edit + " >bad.json && cepstra classify -m bad.json take.wav", 1),
                   "slice_count"));
    const auto silence = here.run("cepstra classify -m strikes silent/tom/0.wav");
    CHECK(silence.status == 0);
    CHECK(silence.out.empty());
}
