// Any chain that can be saved can be opened again. The kernels are the program's.

#include "../../examples/tables/tables.hpp"
#include "support/corpora.hpp"

#include <cepstra/io/any_chain.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/pipeline/expand.hpp>
#include <cepstra/recipes/kaldi.hpp>
#include <cepstra/recipes/librosa.hpp>
#include <cepstra/recipes/mfcc.hpp>
#include <cepstra/recipes/torchaudio.hpp>
#include <cepstra/recipes/whisper.hpp>
#include <cepstra/stages.hpp>

#include <doctest/doctest.h>

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

using namespace cepstra;

namespace {

using any_fitted = fitted<io::any_chain<domain::signal, domain::decision>>;

constexpr hertz rate = 16'000_Hz;
constexpr std::array<std::string_view, 1> only_label{"a"};
constexpr std::array one_leaf{classify::tree_node{.confidence = 1}};

/// Settings for the stages whose defaults no chain would take. Learnt ones take two features.
const io::json& usable_settings() {
    static const io::json all = io::json::parse(R"({
        "frames": {"length": 512, "hop": 256},
        "bands": {"count": 20},
        "concat": {"branches": [[], [{"type": "temporal::rms"}]]},
        "pools": {"branches": [[{"type": "pool::mean"}], [{"type": "pool::deviation"}]]},
        "summaries": {"branches": [[
            {"type": "frames", "length": 64, "hop": 64, "edge": "none", "pad_to": 0},
            {"type": "temporal::rms"}, {"type": "pool::mean"}]]},
        "subframes": {"length": 64, "hop": 64, "each": [{"type": "temporal::rms"}]},
        "snapshots": {"detector": [{"type": "on_request"}]},
        "delta_statistics": {"width": 2},
        "smooth::majority": {"length": 3},
        "spectral::balance": {"edges": [100, 1000, 4000]},
        "spectral::depth_and_stability": {"edges": [100, 1000, 4000]},
        "spectral::harmonicity": {"pitches": [200, 1000]},
        "trained_on": {"columns": 2, "first": "c0", "last": "c1", "frame_length": 2048, "hop": 256},
        "modulation": {"fastest": 10},
        "spectral::crop": {"high": 6000},
        "temporal::band_levels": {"high": {"high": 7000}},
        "harmonic_shapes": {"high": 4000},
        "classify::neighbour_vote": {"nearest": {"templates": [1, 2], "template_labels": [0],
                                                 "labels": ["a"]}},
        "classify::event_decoder": {"labels": ["a"], "shortest": [1]},
        "classify::scaler": {"centres": [0, 1], "gains": [1, 2]},
        "classify::projection": {"centre": [0, 1], "axes": [1, 2]},
        "classify::linear_svm": {"weights": [1, 2], "biases": [0], "labels": ["a"]},
        "classify::margins": {"planes": {"weights": [1, 2], "biases": [0], "labels": ["a"]}},
        "classify::cpnn": {"side": 1, "weights": [1, 2], "outputs": [1], "labels": ["a"]},
        "classify::lda": {"discriminants": {"centre": [0, 1], "axes": [1, 2]}, "biases": [0],
                          "owners": [0], "labels": ["a"]},
        "classify::nearest_template": {"templates": [1, 2], "template_labels": [0], "labels": ["a"]},
        "classify::ridge": {"centres": [0, 1], "gains": [1, 1], "reaches": [9, 9],
                            "weights": [1, 2], "biases": [0], "labels": ["a"]},
        "classify::tree": {"nodes": [{"feature": -1, "threshold": 0, "below": 0, "above": 0,
                                      "label": 0, "confidence": 1}], "labels": ["a"]}})");
    return all;
}

io::json json_of(const auto& stages) { return io::json::parse(io::to_json(stages)); }

/// Each kind of data that a stage might take, as the stages that give it.
std::vector<io::json> openings() {
    const chain samples{frames<>{2048, 256}};
    const chain spectrum{samples, transform::power{}};
    const chain levels{spectrum, bands<scale::mel>{.count = 20}, compress::log{}};
    const chain note{samples, concat{chain{transform::power{}, band_shapes{}}}};
    return {io::json::array(), json_of(samples),
            json_of(spectrum), json_of(chain{levels, dct<>{2}}),
            json_of(levels),   json_of(chain{note, around_loudest{}}),
            json_of(note),     json_of(chain{levels, classify::tree{one_leaf, only_label}})};
}

/// From each kind of data to a decision.
std::vector<io::json> endings() {
    const chain deciding{classify::tree{one_leaf, only_label}};
    return {io::json::array(), json_of(deciding), json_of(chain{temporal::rms{}, deciding}),
            json_of(chain{spectral::centroid{}, deciding}),
            json_of(chain{frames<>{512, 256}, temporal::rms{}, deciding})};
}

/// The first model around a stage that its own `describe` accepts. It is not read as a file is.
std::optional<stored<any_fitted>> model_around(const io::json& stage) {
    static const std::vector<io::json> before = openings();
    static const std::vector<io::json> after = endings();
    for (const io::json& opening : before) {
        for (const io::json& ending : after) {
            const auto stages = io::from_json<io::any_chain<domain::signal, domain::decision>>(
                io::json::array({opening, stage, ending}), "stages", &tables::stages());
            const layout out = stages->describe({.rate = rate});
            if (out.problem.empty()) {
                const std::vector<std::string_view> labels(out.columns.begin(), out.columns.end());
                return stored(any_fitted{rate, per::clip, labels, *stages});
            }
        }
    }
    return std::nullopt;
}

std::vector<std::pair<int, float>> decisions_of(const any_fitted& model) {
    std::vector<std::pair<int, float>> all;
    for (const decision& one : pipeline(rate, model.steps).analyse(support::low_or_high(true, 1))) {
        all.emplace_back(one.label, one.confidence);
    }
    return all;
}

void check_reopens(const auto& preset) {
    const auto stages =
        detail::expand(chain{preset, pool::mean{}, classify::tree{one_leaf, only_label}}, rate);
    const fitted<std::remove_const_t<decltype(stages)>> typed{rate, per::clip, only_label, stages};
    REQUIRE(detail::output_layout(typed, {.rate = rate}).problem == "");
    const std::string file = io::model_text(typed);
    const auto opened = io::model_document(file, "m").as<any_fitted>(&tables::stages());
    CHECK(io::model_text(opened) == file);
    CHECK(decisions_of(*opened) == std::vector{std::pair{0, 1.0F}});
}

}  // namespace

TEST_CASE("a model with any one stage, window or scale of the catalogue is saved and reopened") {
    const io::json all = io::json::parse(tables::stages().defaults());
    CHECK(all.size() > 120);
    for (io::json stage : all) {
        const auto type = stage["type"].get<std::string>();
        CAPTURE(type);
        stage.merge_patch(usable_settings().value(type, io::json::object()));
        if (type.starts_with("scale::")) {
            const io::json scale = stage;
            stage = json_of(chain{bands<scale::mel>{.count = 4}})[0];
            stage["scale"] = scale;
        }
        if (type == "on_request") {
            stage = json_of(chain{snapshots<on_request>{}})[0];
        }
        const auto model = model_around(stage);
        CHECK_MESSAGE(model.has_value(), "no chain takes it; add to usable_settings or openings");
        if (model) {
            const std::string file = io::model_text(*model);
            CHECK(file.find(io::json_text(type)) != std::string::npos);
            const auto opened = io::model_document(file, "m").as<any_fitted>(&tables::stages());
            CHECK(io::model_text(opened) == file);
            CHECK(decisions_of(*opened) == decisions_of(**model));
        }
    }
}

TEST_CASE("a model on any preset is saved and reopened") {
    check_reopens(presets::mfcc{});
    check_reopens(presets::librosa{});
    check_reopens(presets::librosa_streaming{});
    check_reopens(presets::librosa_mel{});
    check_reopens(presets::torchaudio{});
    check_reopens(presets::torchaudio_streaming{});
    check_reopens(presets::torchaudio_mel{});
    check_reopens(presets::kaldi{});
    check_reopens(presets::kaldi{.use_energy = false});
    check_reopens(presets::kaldi_fbank{});
    check_reopens(presets::kaldi_fbank{.use_energy = true});
    check_reopens(presets::whisper{});
    check_reopens(presets::whisper_streaming{});
    check_reopens(presets::whisper_mel{});
}

TEST_CASE("rows with no columns pass only through stages that keep the width") {
    io::any_chain<> stages;
    stages.add(rate, frames<>{64, 64}, concat{chain{energy{false}, merge_columns{1}}});
    CHECK(stages.describe({.rate = rate}).problem.ends_with("it is given rows with no columns"));
}
