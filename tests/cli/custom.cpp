// Composed models, cross-validation and tuning, through the program.

#include "support/corpora.hpp"
#include "support/program.hpp"
#include "support/shell.hpp"

#include <cepstra/io/json_fields.hpp>

#include <doctest/doctest.h>

#include <string>
#include <vector>

using namespace cepstra;
using support::output_of;
using support::score_in;

namespace {

/// Twelve files in known/, which list.csv gives to three speakers, and four in spare/.
struct tones : support::scratch {
    explicit tones(bool struck = false, double hiss = 0) {
        std::string list = "path,label,speaker\n";
        for (std::size_t i = 0; const auto& one : support::lows_and_highs(16, 1, struck)) {
            const std::string name = text(i < 12 ? "known/" : "spare/", one.label, "/", i, ".wav");
            std::vector<float> sound = support::noise(one.samples.size(), 100 + i, hiss);
            std::ranges::transform(sound, one.samples, sound.begin(), std::plus{});
            write_audio(name, sound, 16'000);
            list += i < 12 ? text(name, ",", one.label, ",s", i / 4, "\n") : "";
            ++i;
        }
        write("list.csv", list);
    }
};

bool holds(const std::string& words, std::string_view part) {
    return words.find(part) != words.npos;
}

}  // namespace

TEST_CASE(
    "custom trains per frame, attack and clip with each classifier, and the program uses it") {
    for (const std::string unit : {"frame", "attack", "clip"}) {
        const tones here(unit == "attack");
        for (const std::string classifier : {"tree", "nearest", "svm", "cpnn", "lda", "ridge"}) {
            CAPTURE(unit);
            CAPTURE(classifier);
            const auto training = here.run(
                text("cepstra train -r custom --per ", unit, " --classifier ", classifier,
                     " --scale bark --bands 12 --coefficients 5 --deltas known -o m.json"));
            REQUIRE(training.err == "cepstra: read 12 recordings, 6.0 s at 16000 Hz, with 2 "
                                    "labels: high (6), low (6)\n");
            CHECK(score_in(here.run("cepstra evaluate -m m.json spare"),
                           unit == "frame" ? "score" : "accuracy") > 0.95);
        }
        CHECK(holds(output_of(here, "cepstra classify -m m.json spare/high/13.wav"), "\thigh\n"));
        CHECK(holds(output_of(here, "cepstra plot labels -m m.json spare/high/13.wav"), ">high<"));
        CHECK(holds(output_of(here, "cepstra export -m m.json"), "::cepstra::dct<5>{"));
    }
}

TEST_CASE("evaluate cross-validates a recipe, in folds that it makes or is given") {
    const tones here(true);
    for (const std::string options : {"custom --folds 3", "custom --fold-column speaker",
                                      "custom --coefficients 5 --folds 2 --group-column speaker",
                                      "strikes --folds 2", "notes --folds 2"}) {
        CAPTURE(options);
        const auto result = here.run("cepstra evaluate list.csv -r " + options);
        CHECK(result.out.starts_with("accuracy\t1.0000\n"));
        CHECK(score_in(result, "balanced_accuracy") == 1);
        CHECK(score_in(result, "commonest_label") == 0.5);
    }
    // No fold has seen the speaker that it is asked for.
    const auto speakers = here.run(
        "cepstra evaluate list.csv -r custom --label-column speaker --group-column speaker");
    CHECK(score_in(speakers, "accuracy") == 0);
    CHECK(
        holds(here.run("cepstra evaluate list.csv -r custom --folds 4 --group-column speaker").err,
              "4 folds of 3 groups"));
    for (const std::string misuse :
         {"--folds 3", "-r custom -m notes", "-r notes --bands 8", "-r custom --depth 3",
          "-r custom --per hit", "-r custom --folds 2 --fold-column speaker"}) {
        CAPTURE(misuse);
        CHECK(here.run("cepstra evaluate list.csv " + misuse).status == 2);
    }
}

TEST_CASE("tune finds settings that hear the labels, and resumes from its checkpoint") {
    const tones here(false, 0.05);
    // One coefficient is the level, and above 4 kHz that is only the hiss's.
    const std::string tune =
        "cepstra tune -r custom list.csv --fold-column speaker --coefficients 1 --fmin 4000 "
        "--checkpoint c.json --steps 25 -o ";
    const auto first = here.run(tune + "a.json");
    CHECK(holds(first.err, " to 1.000, with --per clip"));
    CHECK_FALSE(holds(first.err, "from 1.000"));
    CHECK(score_in(here.run("cepstra evaluate -m a.json spare"), "accuracy") == 1);
    CHECK(holds(here.run(tune + "b.json").err, "resuming with"));
    CHECK(here.read("a.json") == here.read("b.json"));
    CHECK(holds(here.run(tune + "b.json --classifier lda").err, "is from a run with"));
}

TEST_CASE("a file of stages that do not fit is refused by its field") {
    const tones here;
    REQUIRE(here.run("cepstra train -r custom known -o m.json").status == 0);
    const io::json whole = io::json::parse(here.read("m.json"));
    const auto refuses = [&](const char* field, const io::json& value, const char* cause) {
        io::json changed = whole;
        changed.at(io::json::json_pointer(field)) = value;
        here.write("bad", changed.dump());
        const auto result = here.run("cepstra classify -m bad spare");
        CAPTURE(result.err);
        CHECK(result.status == 1);
        CHECK(holds(result.err, text("cepstra: bad: ", cause)));
    };
    const io::json deltas{{"type", "deltas<2>"}, {"rule", "simple"}, {"reach", 1}};
    refuses("/stages/4/type", "reverb", "stages[4].type is \"reverb\"");
    refuses("/stages/3/scale/type", "window::hann", "stages[3].scale.type is \"window::hann\"");
    refuses("/stages/2", whole["stages"][4],
            "stages[3] (bands): it takes a spectrum, and is given a frame's samples");
    refuses("/stages/0/length", 1'000'000, "stages[0] (frames): a frame has 1 to 262144");
    refuses("/stages/0/pad_to", 1ULL << 32U, "stages[0].pad_to is over the limit of 16777216");
    refuses("/stages/5/count", 12, "stages[7] (trained_on): the model was trained on 26 columns");
    refuses("/stages/10", whole["stages"][4], "stages[11] (classify::calibration): it takes");
    refuses("/stages/11/limit", -1, "stages[11] (classify::calibration): a calibration's");
    refuses("/stages/4", std::vector(20, deltas), "stages[12] (deltas<2>): it gives ");
    refuses("/stages/4", std::vector(600, whole["stages"][4]), "stages[4][");
    refuses("/unit", "frame", "unit is frame");
}

TEST_CASE("drums are not learnt from labels with no times") {
    const tones here(true);
    const auto result = here.run("cepstra train -r drums known -o m.json");
    CHECK(result.status == 1);
    CHECK(holds(result.err, "has one label and no times"));
}

TEST_CASE("train --help offers each option to the recipes that take it, and only usable values") {
    const tones here;
    const std::string help = output_of(here, "cepstra train --help");
    CHECK(holds(help, "{frame,attack,clip}"));
    CHECK(holds(help, "{tree,nearest,svm,cpnn,lda,ridge}"));
    CHECK(holds(help, "segments, segments-paper, custom: the tree's levels"));
    const auto refused = here.run("cepstra train -r notes --depth 3 known -o m.json");
    CHECK(refused.status == 2);
    CHECK(holds(refused.err, "no use for --depth; that is for segments, segments-paper, custom"));
}
