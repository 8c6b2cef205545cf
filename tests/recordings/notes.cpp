#include "support/program.hpp"

#include <cepstra/core/random.hpp>
#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/list.hpp>
#include <cepstra/models/notes.hpp>

#include <doctest/doctest.h>

using namespace cepstra;

namespace {

std::vector<io::recording> test_notes() { return io::read_list(CEPSTRA_DATA "/notes/test.csv"); }

double accuracy_from(const support::scratch& folder, const std::string& command) {
    const double score = support::score_in(folder.run(command), "accuracy");
    MESSAGE(command, ": ", score);
    return score;
}

/// The test notes, altered, in a subfolder for each label.
void write_altered(const support::scratch& folder, int rate, int format, auto alter) {
    for (const io::recording& note : test_notes()) {
        std::vector<float> samples = io::read_audio(note.audio, {static_cast<double>(rate)});
        alter(samples);
        folder.write_audio(io::path(note.label) / note.audio.stem().concat(".wav"), samples, rate,
                           SF_FORMAT_WAV | format);
    }
}

void by_20_decibels(std::vector<float>& samples) {
    std::ranges::for_each(samples, [](float& x) { x /= 10; });
}

}  // namespace

TEST_CASE_FIXTURE(support::scratch, "notes names 0.95 of instruments and 0.97 of families") {
    REQUIRE(run("cepstra train -r notes $DATA/notes/train.csv -o a.json &&"
                "cepstra train -r notes $DATA/notes/train.csv --label-column family -o b.json")
                .status == 0);
    CHECK(accuracy_from(*this, "cepstra evaluate -m a.json $DATA/notes/test.csv") >= 0.95);
    CHECK(accuracy_from(*this,
                        "cepstra evaluate -m b.json $DATA/notes/test.csv --label-column family") >=
          0.97);
}

TEST_CASE_FIXTURE(support::scratch, "the built-in model holds up") {
    SUBCASE("20 dB quieter") { write_altered(*this, 44'100, SF_FORMAT_FLOAT, by_20_decibels); }
    SUBCASE("20 dB quieter, at 32 kHz, in 16 bits") {
        write_altered(*this, 32'000, SF_FORMAT_PCM_16, by_20_decibels);
    }
    SUBCASE("at 22.05 kHz") {
        write_altered(*this, 22'050, SF_FORMAT_PCM_16, [](auto&) {});
    }
    SUBCASE("at 16 kHz") {
        write_altered(*this, 16'000, SF_FORMAT_PCM_16, [](auto&) {});
    }
    SUBCASE("after up to 3 s of silence") {
        random_source random(1);
        write_altered(*this, 44'100, SF_FORMAT_PCM_16, [&](std::vector<float>& samples) {
            samples.insert(samples.begin(), random.below(132'300), 0);
        });
    }
    CHECK(accuracy_from(*this, "cepstra evaluate -m notes .") >= 0.95);
}

TEST_CASE_FIXTURE(support::scratch, "the built-in header decides as the program does") {
    models::notes::pipeline recogniser{44'100_Hz};
    const std::vector<io::recording> all = test_notes();
    for (std::size_t i = 0; i < all.size(); i += 10) {
        const auto answers = recogniser.analyse(io::read_audio(all[i].audio, 44'100_Hz));
        REQUIRE(answers.size() == 1);
        const support::outcome printed =
            run("cepstra classify -m notes '" + all[i].audio.string() + "'");
        CHECK(printed.out.ends_with(text("\t", recogniser.label_of(answers[0]), "\n")));
    }
}
