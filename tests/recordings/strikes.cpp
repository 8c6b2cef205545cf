#include "support/program.hpp"

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/label_track.hpp>
#include <cepstra/io/list.hpp>
#include <cepstra/models/strikes.hpp>

#include <doctest/doctest.h>

using namespace cepstra;

namespace {

constexpr hertz strikes_rate = models::strikes::model.rate;

struct heard {
    label_span label;
    seconds decided;  ///< The end of the block that gave it.
};

std::vector<heard> hear_performance(float gain) {
    std::vector<float> samples =
        io::read_audio(CEPSTRA_DATA "/strikes/performance.flac", strikes_rate);
    std::ranges::for_each(samples, [gain](float& x) { x *= gain; });
    models::strikes::pipeline kit(strikes_rate);
    std::vector<heard> all;
    for (std::size_t end = 64; end <= samples.size(); end += 64) {
        kit.push(std::span(samples).subspan(end - 64, 64), [&](const decision& strike) {
            all.push_back({{strike.when.time, strike.when.time, std::string(kit.label_of(strike))},
                           to_seconds(end, strikes_rate)});
        });
    }
    return all;
}

double accuracy_of(const std::string& recipe, const std::string& delay) {
    return support::score_in(
        support::scratch().run("cepstra train -r " + recipe + " --delay " + delay +
                               " $DATA/strikes/train.csv -o m.json &&"
                               " cepstra evaluate -m m.json $DATA/strikes/test.csv"),
        "accuracy");
}

}  // namespace

TEST_CASE("five templates each name the test strikes") {
    CHECK(accuracy_of("strikes", "5") >= 0.95);
    CHECK(accuracy_of("strikes", "15") >= 0.95);
    CHECK(accuracy_of("strikes-paper", "15") >= 0.88);
}

TEST_CASE("the performance is labelled in blocks of 64, each strike within 20 ms") {
    const std::vector<label_span> marks =
        io::read_label_track(CEPSTRA_DATA "/strikes/performance.txt");
    const std::vector<heard> all = hear_performance(1);
    double found = 0;
    double right = 0;
    double slowest = 0;
    for (const label_span& mark : marks) {
        const auto match = std::ranges::find_if(all, [&](const heard& one) {
            return std::abs(one.label.start.value - mark.start.value) <= 0.025;
        });
        if (match != all.end()) {
            ++found;
            right += match->label.label == mark.label ? 1 : 0;
            slowest = std::max(slowest, match->decided.value - mark.start.value);
        }
    }
    MESSAGE("the slowest decision came ", 1000 * slowest, " ms after its attack");
    const auto events = static_cast<double>(marks.size() + all.size());
    CHECK(2 * found / events >= 0.95);
    CHECK(2 * right / events >= 0.92);
    CHECK(slowest <= 0.020);

    const auto name = [](const heard& one) { return one.label.label; };
    CHECK(std::ranges::equal(all, hear_performance(0.1F), {}, name, name));
}

TEST_CASE("the built-in header decides as a model that the program trains now") {
    std::string expected;
    for (const heard& one : hear_performance(1)) {
        expected += io::label_line(one.label);
    }
    const auto labels =
        support::scratch().run("cepstra train -r strikes $DATA/strikes/train.csv -o m.json &&"
                               " cepstra classify -m m.json $DATA/strikes/performance.flac");
    CHECK(labels.out == expected);
}

TEST_CASE_FIXTURE(support::scratch, "the built-in model names copies at 22.05 and 16 kHz") {
    for (const auto& [lower, least] : {std::pair{22'050, 0.9}, {16'000, 0.85}}) {
        for (const io::recording& one : io::read_list(CEPSTRA_DATA "/strikes/test.csv")) {
            write_audio(io::path(one.label) / one.audio.stem().concat(".wav"),
                        io::read_audio(one.audio, {static_cast<double>(lower)}), lower);
        }
        CHECK(support::score_in(run("cepstra evaluate -m strikes ."), "accuracy") >= least);
    }
}
