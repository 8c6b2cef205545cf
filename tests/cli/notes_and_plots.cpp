#include "support/notes.hpp"
#include "support/program.hpp"
#include "support/signals.hpp"

#include <doctest/doctest.h>

namespace {

bool has(const std::string& whole, std::string_view part) {
    return whole.find(part) != std::string::npos;
}

/// Two instruments in known/, and notes of other pitches in unknown/.
struct two_instruments : support::scratch {
    two_instruments() {
        for (int i = 0; i < 8; ++i) {
            const std::filesystem::path folder = i % 4 == 1 ? "unknown/" : "known/";
            const std::string file = std::to_string(i) + ".wav";
            write_audio(folder / "harp" / file, support::note(200 + 15 * i, true), 44'100);
            write_audio(folder / "<reed>" / file, support::note(200 + 15 * i, false), 44'100);
        }
        write_audio("silent.wav", std::vector<float>(20'000), 44'100);
    }
};

}  // namespace

TEST_CASE_FIXTURE(two_instruments, "both notes recipes train, classify, evaluate and export") {
    for (const std::string recipe : {"notes", "notes-paper"}) {
        CAPTURE(recipe);
        REQUIRE(run("cepstra train -r " + recipe + " known -o m.json").status == 0);
        CHECK(run("cepstra train -r " + recipe + " known -o - | cmp - m.json").status == 0);
        CHECK(run("cepstra train -r " + recipe + " known --seed 2 -o - | cmp - m.json").status ==
              1);
        CHECK(run("cepstra classify -m m.json unknown/harp/5.wav").out ==
              "0.000000\t0.500000\tharp\n");
        CHECK(has(run("cepstra classify -m m.json - <'unknown/<reed>/1.wav'").out, "\t<reed>\n"));
        CHECK(has(run("cepstra export -m m.json").out, "using pipeline"));

        const support::outcome scored = run("cepstra evaluate -m m.json unknown --plot p.svg");
        CHECK(support::score_in(scored, "accuracy") == 1);
        CHECK(has(scored.out, "rmsep\t") == (recipe == "notes-paper"));
        CHECK(has(read("p.svg"), ">&lt;reed&gt;<"));
        CHECK(has(read("p.svg"), ">confidence<") == (recipe == "notes-paper"));

        const support::outcome silent = run("cepstra classify -m m.json silent.wav");
        CHECK(silent.out == "");
        CHECK(has(silent.err, "silent.wav: is silent"));
    }
}

TEST_CASE_FIXTURE(two_instruments, "a silent note stops training, and a damaged model is refused") {
    const support::outcome stopped =
        run("cp silent.wav known/harp; cepstra train -r notes known -o m.json");
    CHECK(stopped.status == 1);
    CHECK(has(stopped.err, "silent.wav"));
    static_cast<void>(run("cepstra train -r notes known --skip-unreadable -o m.json"));
    const support::outcome refused =
        run(R"(sed 's/"owners": \[0, 1\]/"owners": [0, 2]/' m.json >bad.json
               cepstra classify -m bad.json silent.wav)");
    CHECK(refused.status == 1);
    CHECK(has(refused.err, "owners[1] is 2"));
}

TEST_CASE_FIXTURE(two_instruments, "each labelled stretch of a track is a note") {
    std::vector<float> both = support::note(222, true);
    const std::vector<float> second = support::note(222, false);
    both.insert(both.end(), second.begin(), second.end());
    write_audio("both.wav", both, 44'100);
    write("both.txt", "0\t0.5\tharp\n0.5\t1\t<reed>\n");
    write("list.csv", "path,events\nboth.wav,both.txt\n");
    CHECK(support::score_in(run("cepstra train -r notes known -o m.json\n"
                                "cepstra evaluate -m m.json list.csv"),
                            "accuracy") == 1);
}

TEST_CASE_FIXTURE(two_instruments, "every plot has axes with units, for silence and pipes too") {
    const std::vector<std::vector<std::string>> kinds{
        {"bands", "time (s)", "frequency (Hz)", "(dB from the peak)"},
        {"coefficients", "time (s)", ">c0<", ">c12<"},
        {"labels -m notes", "time (s)", "amplitude"},
        {"bispectrum", "f1 (kHz)", "f2 (kHz)", "(dB from the peak)"},
        {"bicoherence", "f1 (kHz)", "squared bicoherence", "Gaussianity: p"}};
    for (const std::vector<std::string>& kind : kinds) {
        for (const std::string source :
             {"cepstra plot KIND known/harp/0.wav", "cepstra plot KIND silent.wav",
              "cat known/harp/0.wav | cepstra plot KIND -"}) {
            const std::string command =
                std::string(source).replace(source.find("KIND"), 4, kind[0]);
            CAPTURE(command);
            const support::outcome drawn = run(command);
            CHECK(drawn.status == 0);
            CHECK(drawn.out.ends_with("</svg>\n"));
            CHECK(!has(drawn.out, "nan"));
            CHECK(!has(drawn.out, "inf"));
            for (std::size_t i = 1; i < kind.size(); ++i) {
                CHECK(has(drawn.out, kind[i]));
            }
        }
    }
}

TEST_CASE_FIXTURE(support::scratch, "a tone is drawn in its band, and a long file in few columns") {
    // 10 linear bands up to 4400 Hz peak at 400, 800 Hz and so on. 1001 centred frames merge in
    // fours, and those of the first and the last column are partly outside the tone.
    write_audio("tone.wav", support::sine(32'000, 1'200.0 / 8'800), 8'800);
    const std::string picture =
        run("cepstra plot bands tone.wav --scale linear --bands 10 --frame 352 --hop 32").out;
    const std::size_t end_of_map = picture.find("</g>");
    const std::size_t brightest = picture.rfind(" d=\"", end_of_map);
    CHECK(picture.substr(brightest, end_of_map - brightest) == " d=\"M1 2h249\"/>\n");
}

TEST_CASE_FIXTURE(two_instruments, "a plot that cannot be drawn says why, and leaves no file") {
    write_audio("short.wav", support::noise(100), 44'100);
    const auto refusal = [this](const std::string& arguments, int status, std::string_view why) {
        const support::outcome refused = run("cepstra " + arguments);
        CAPTURE(refused.err);
        CHECK(refused.status == status);
        CHECK(has(refused.err, why));
        CHECK(!std::filesystem::exists(*this / "p.svg"));
    };
    refusal("plot coefficients short.wav -o p.svg", 1, "shorter than one frame");
    refusal("plot bispectrum short.wav -o p.svg", 1, "shorter than one segment");
    refusal("plot bands missing.wav -o p.svg", 1, "missing.wav");
    refusal("plot bicoherence silent.wav --fmax 30000 -o p.svg", 1, "half the rate");
    refusal("plot bispectrum silent.wav --frame 8192 -o p.svg", 2, "8 to 4096");
    refusal("plot bispectrum silent.wav --bands 3 -o p.svg", 2, "no use for --bands");
    refusal("plot pie silent.wav -o p.svg", 2, "pie");
    refusal("plot bands silent.wav -o p.png", 2, "SVG");
    refusal("evaluate -m notes known --plot -", 2, "--plot");
}
