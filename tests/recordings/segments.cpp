#include "support/program.hpp"

#include <cepstra/core/label_span.hpp>
#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/list.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

using namespace cepstra;

namespace {

constexpr hertz rate{48'000};

/// A model trained on train.csv, and the test recordings, decoded once for all the cases.
struct laboratory {
    laboratory() {
        REQUIRE(folder.run("cepstra train --recipe segments $DATA/segments/train.csv -o m.json")
                    .status == 0);
        for (const io::recording& entry : list) {
            sounds.push_back(io::read_audio(entry.audio, rate));
        }
    }

    [[nodiscard]] double score(const std::string& model, const std::string& recordings) const {
        const double result = support::score_in(
            folder.run("cepstra evaluate --model " + model + " " + recordings), "score");
        MESSAGE(model, " on ", recordings, ": ", result);
        return result;
    }

    support::scratch folder;
    std::vector<io::recording> list = io::read_list(CEPSTRA_DATA "/segments/test.csv");
    std::vector<std::vector<float>> sounds;
};

const laboratory& lab() {
    static const laboratory shared;
    return shared;
}

const std::array<std::string, 2> both_models{"m.json", "segments"};

/// From `change` until the label is first given, in the output of `cepstra classify`.
double delay_after(const label_span& change, const std::string& stretches) {
    for (const std::string& line : support::split(stretches)) {
        const auto fields = support::split(line, '\t');
        if (fields.at(2) == change.label && std::stod(fields[1]) > change.start.value) {
            return std::max(std::stod(fields[0]) - change.start.value, 0.0);
        }
    }
    return 1e9;
}

}  // namespace

TEST_CASE("segments scores 0.95, whether built in, quieter, resampled or re-encoded") {
    for (std::size_t i = 0; i < lab().list.size(); ++i) {
        const std::string name = text("/", lab().list[i].label, "/", i);
        std::vector<float> quiet = lab().sounds[i];
        std::ranges::for_each(quiet, [](float& x) { x /= 10; });
        lab().folder.write_audio("quieter" + name + ".wav", quiet, 48'000);
        lab().folder.write_audio("resampled" + name + ".wav",
                                 io::read_audio(lab().list[i].audio, 32'000_Hz), 32'000);
        lab().folder.write_audio("vorbis" + name + ".ogg", lab().sounds[i], 48'000,
                                 SF_FORMAT_OGG | SF_FORMAT_VORBIS);
    }
    std::vector<double> scores;
    for (const std::string& model : both_models) {
        scores.push_back(lab().score(model, "$DATA/segments/test.csv"));
        for (const char* const changed : {"quieter", "resampled", "vorbis"}) {
            CHECK(std::abs(lab().score(model, changed) - scores.back()) <= 0.02);
        }
    }
    CHECK(scores[0] >= 0.95);
    CHECK(scores[1] >= 0.951);
}

TEST_CASE("with 2 s of each test file joined at equal peaks, the label soon follows a change") {
    std::array<std::vector<std::size_t>, 2> files;
    for (std::size_t i = 0; i < lab().list.size(); ++i) {
        files[lab().list[i].label == "orchestra" ? 0 : 1].push_back(i);
    }
    std::vector<float> joined;
    std::vector<label_span> changes;
    for (std::size_t turn = 0; turn < 2 * files[0].size(); ++turn) {
        const std::size_t i = files[turn % 2][turn / 2 % files[turn % 2].size()];
        changes.push_back({to_seconds(joined.size(), rate), {}, lab().list[i].label});
        const auto part =
            std::span(lab().sounds[i]).first(std::min<std::size_t>(lab().sounds[i].size(), 96'000));
        const float peak =
            std::abs(std::ranges::max(part, {}, [](float x) { return std::abs(x); }));
        std::ranges::transform(part, std::back_inserter(joined),
                               [peak](float x) { return x / peak / 2; });
    }
    lab().folder.write_audio("joined.wav", joined, 48'000);
    for (const std::string& model : both_models) {
        const std::string out =
            lab().folder.run("cepstra classify joined.wav --model " + model).out;
        std::map<std::string, std::vector<double>> all;
        for (const label_span& change : std::span(changes).subspan(1)) {
            // A decision comes half a frame after its time.
            all[change.label].push_back(delay_after(change, out) + 1024 / rate.value);
        }
        for (auto& [label, delays] : all) {
            std::ranges::sort(delays);
            const double median = delays[delays.size() / 2];
            const double slow = delays[delays.size() * 9 / 10];
            const std::string line =
                text(model, ", to ", label, ": median ", median, " s; 9 in 10 within ", slow, " s");
            MESSAGE(line);
            CHECK(median <= 0.4);
            CHECK(slow <= 1);
        }
    }
}

TEST_CASE("the built-in model scores 0.97 on ensembles from sources that it has not heard") {
    const auto root = std::filesystem::path(CEPSTRA_FIXTURES).parent_path().parent_path();
    const support::outcome made = lab().folder.run(
        "'" + root.string() + "/scripts/render_ensembles.sh' unheard tim grandorgue");
    REQUIRE_MESSAGE(made.status == 0, made.err);
    CHECK(lab().score("segments", "unheard/list.csv") >= 0.97);
}

TEST_CASE("make_models.sh writes the same bytes twice") {
    // On every fourth recording of each list, and without the drums, to save time.
    const auto root = std::filesystem::path(CEPSTRA_FIXTURES).parent_path().parent_path();
    const support::outcome made = support::scratch().run("root='" + root.string() + "'" + R"sh(
        set -e
        for list in {segments,strikes,notes}/train.csv {segments,notes}-elsewhere/list.csv; do
            mkdir -p data/${list%/*}
            ln -s "$DATA"/${list%/*}/*/ data/${list%/*}
            awk 'NR % 4 == 1' "$DATA"/$list >data/$list
        done
        export MODELS="segments strikes notes"
        for out in first second; do
            mkdir $out
            CEPSTRA=$(command -v cepstra) "$root"/scripts/make_models.sh data $out
        done
        diff -r first second
        ls first)sh");
    CHECK_MESSAGE(made.status == 0, made.out, made.err);
    CHECK(made.out == "notes.hpp\nsegments.hpp\nstrikes.hpp\n");
}
