// What every recipe promises, on the saved models of tests/fixtures/models. When a recipe's fields
// change before a release, scripts/make_fixtures.py remakes them.

#include "fixtures/models/drums-paper.hpp"
#include "fixtures/models/drums.hpp"
#include "fixtures/models/notes-paper.hpp"
#include "fixtures/models/notes.hpp"
#include "fixtures/models/segments-paper.hpp"
#include "fixtures/models/segments.hpp"
#include "fixtures/models/strikes-paper.hpp"
#include "fixtures/models/strikes.hpp"
#include "support/audio_thread.hpp"
#include "support/sanitizers.hpp"
#include "support/shell.hpp"
#include "support/signals.hpp"

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/label_track.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/pipeline/expand.hpp>
#include <cepstra/pipeline/stretches.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cfenv>
#include <clocale>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

using namespace cepstra;
using support::output_of;

namespace {

using decision_sink = std::function<void(const decision&)>;

/// A pipeline without its type, so that each is compiled for one caller only.
struct any_detector {
    std::function<void(std::span<const float>, const decision_sink&)> push;
    std::function<void(const decision_sink&)> flush;
    std::function<void()> reset;
    std::function<std::string_view(const decision&)> label_of;
};

template <class Pipeline>
any_detector erased(const std::shared_ptr<Pipeline>& it) {
    return {
        [it](std::span<const float> block, const decision_sink& emit) { it->push(block, emit); },
        [it](const decision_sink& emit) { it->flush(emit); }, [it] { it->reset(); },
        [it](const decision& answer) { return it->label_of(answer); }};
}

struct saved_model {
    std::string recipe;
    hertz rate;
    std::function<std::string()> saved_again;  ///< From the exported header's model.
    any_detector exported;

    [[nodiscard]] std::string file(std::string_view extension) const {
        return text(CEPSTRA_FIXTURES "/models/", recipe, extension);
    }
    [[nodiscard]] std::string content(std::string_view extension) const {
        return io::read_bytes(file(extension), limits::model_bytes);
    }
};

template <const auto& Model>
saved_model saved() {
    return {std::string(Model.recipe), Model.rate, [] { return io::model_text(Model); },
            erased(std::make_shared<pipeline<compiled<Model>>>(Model.rate))};
}

std::vector<saved_model> saved_models() {
    return {saved<fixtures::segments::model>(), saved<fixtures::segments_paper::model>(),
            saved<fixtures::strikes::model>(),  saved<fixtures::strikes_paper::model>(),
            saved<fixtures::drums::model>(),    saved<fixtures::drums_paper::model>(),
            saved<fixtures::notes::model>(),    saved<fixtures::notes_paper::model>()};
}

constexpr const char* clip = CEPSTRA_FIXTURES "/models/clip.wav";

/// The start of a script that names the model's file $model, and the recording $clip.
std::string with(const saved_model& model) {
    return text("model='", model.file(".json"), "' clip='", clip, "'\n");
}

/// As `cepstra classify` would print them, with ends for stretches only.
std::vector<label_span> labels_from(const saved_model& model, std::span<const float> samples,
                                    std::size_t block) {
    std::vector<label_span> all;
    stretches joiner;
    const auto name = [&](const stretch& run) {
        all.push_back({run.start, run.end, std::string(model.exported.label_of({run.label})),
                       run.confidence});
    };
    const decision_sink keep = [&](const decision& answer) {
        if (model.recipe.starts_with("segments")) {
            joiner.push(answer, name);
        } else if (answer.label != decision::none) {
            const seconds time = model.recipe.starts_with("notes") ? seconds{} : answer.when.time;
            name({time, time, answer.label, answer.confidence});
        }
    };
    for (std::size_t at = 0; at < samples.size(); at += block) {
        model.exported.push(samples.subspan(at, std::min(block, samples.size() - at)), keep);
    }
    model.exported.flush(keep);
    joiner.flush(to_seconds(samples.size(), model.rate), name);
    return all;
}

void check_alike(const std::vector<label_span>& got, const std::vector<label_span>& expected,
                 double tolerance) {
    REQUIRE_FALSE(expected.empty());
    REQUIRE(got.size() == expected.size());
    for (std::size_t i = 0; i < got.size(); ++i) {
        CHECK(got[i].label == expected[i].label);
        CHECK(std::abs(got[i].start.value - expected[i].start.value) <= tolerance);
    }
}

/// Each field of a model, with the first item standing for its array: name and JSON pointer.
void find_fields(const io::json& value, const std::string& name, const io::json::json_pointer& at,
                 std::vector<std::pair<std::string, io::json::json_pointer>>& all) {
    if (value.is_object()) {
        for (const auto& member : value.items()) {
            all.emplace_back(text(name, name.empty() ? "" : ".", member.key()), at / member.key());
            find_fields(member.value(), std::string(all.back().first), at / member.key(), all);
        }
    } else if (value.is_array() && !value.empty()) {
        find_fields(value[0], name + "[0]", at / 0, all);
    }
}

/// By its whole name, by its own, or by the item of an array that holds it.
bool names_field(const std::string& message, const std::string& field) {
    const std::size_t dot = field.rfind('.');
    const std::string holder = field.substr(0, dot);
    const auto has = [&](const std::string& part) { return message.find(part) != message.npos; };
    return has(field) || has(": " + field.substr(dot + 1) + " ") ||
           (holder.ends_with(']') && has(holder + ":"));
}

}  // namespace

TEST_CASE("every recipe with a format of its own has a saved model") {
    const std::string help =
        output_of({}, "cepstra train --help | sed '1,/^Recipes:/d' | grep -v "
                      "'^  custom \\|^  clips \\|^  events ' | grep -c '^  [a-z]'");
    CHECK(help == text(saved_models().size(), "\n"));
}

TEST_CASE("a saved model gives its labels, and its exported header gives the same however cut") {
    for (const saved_model& model : saved_models()) {
        CAPTURE(model.recipe);
        const auto printed = io::parse_label_track(
            output_of({}, with(model) + R"(cepstra classify -m "$model" "$clip")"), "output");
        // Another processor may round a close frame the other way.
        check_alike(printed, io::read_label_track(model.file(".txt")), 0.025);
        io::audio_reader audio(clip, {.rate = model.rate});
        if (model.recipe.starts_with("strikes")) {
            audio.shorten_delay();  // as the program does
        }
        const std::vector<float> samples = audio.read_all();
        const auto exported = labels_from(model, samples, 64);
        check_alike(exported, printed, 1e-6);
        CHECK(labels_from(model, samples, 1) == exported);
        CHECK(labels_from(model, samples, 1'000'000) == exported);
    }
}

TEST_CASE("a saved model gives the same labels as a list of stages") {
    const auto check = [](const auto& model, std::span<const std::string_view> labels) {
        const auto steps = detail::expand(model, model.rate);
        const support::scratch here;
        io::save_model(here / "m", fitted<std::decay_t<decltype(steps)>>{model.rate, model.unit,
                                                                         labels, steps});
        const std::string classify = text("cepstra classify '", clip, "' -m ");
        const auto labels_of = [&](const std::string& file) {
            return io::parse_label_track(output_of(here, classify + file), file);
        };
        CAPTURE(model.recipe);
        check_alike(labels_of("m"),
                    labels_of(text("'" CEPSTRA_FIXTURES "/models/", model.recipe, ".json'")), 1e-6);
    };
    using namespace fixtures;
    check(segments::model, segments::model.labels);
    check(segments_paper::model, segments_paper::model.labels);
    check(strikes::model, strikes::model.classifier.labels);
    check(strikes_paper::model, strikes_paper::model.classifier.labels);
    check(drums::model, drums::model.planes.labels);
    check(notes::model, notes::model.classifier.labels);
    check(notes_paper::model, notes_paper::model.classifier.labels);
}

TEST_CASE("loading, exporting, compiling and saving a model changes no digit") {
    for (const saved_model& model : saved_models()) {
        std::string name = model.recipe;
        std::ranges::replace(name, '-', '_');
        CAPTURE(name);
        CHECK((output_of({}, with(model) + "cepstra export -m \"$model\" --name fixtures::" +
                                 name) == model.content(".hpp")));
        CHECK((model.saved_again() == model.content(".json")));
    }
}

TEST_CASE("a process locale with decimal commas changes nothing read or written") {
    const support::scratch here;
    static_cast<void>(here.run("localedef -i de_DE -f ISO-8859-1 ./de_DE"));
    ::setenv("LOCPATH", (here / "").c_str(), 1);
    const bool german = std::setlocale(LC_NUMERIC, "de_DE") != nullptr ||
                        std::setlocale(LC_NUMERIC, "de_DE.UTF-8") != nullptr;
    ::unsetenv("LOCPATH");
    WARN_MESSAGE(german, "no German locale could be made, so this proves nothing");
    const std::string file = CEPSTRA_FIXTURES "/models/segments-paper.json";
    CHECK((io::model_text(*io::load_model<recipes::segments_paper>(file)) ==
           io::read_bytes(file, limits::model_bytes)));
    CHECK(io::label_line(io::parse_label_track("1234.5\tkick", "t").at(0)) ==
          "1234.500000\t1234.500000\tkick\n");
    static_cast<void>(std::setlocale(LC_NUMERIC, "C"));
}

TEST_CASE("a model cut short, from a newer format or with a cycle is refused by its field") {
    const std::string whole =
        io::read_bytes(CEPSTRA_FIXTURES "/models/segments-paper.json", limits::model_bytes);
    const auto refuses = [](const std::string& bytes, const char* cause) {
        CHECK_THROWS_WITH_AS(
            static_cast<void>(io::model_document(bytes, "m").as<recipes::segments_paper>()),
            doctest::Contains(cause), error);
    };
    const auto changed = [&](const char* field, const io::json& value) {
        io::json document = io::json::parse(whole);
        document.at(io::json::json_pointer(field)) = value;
        return document.dump();
    };
    for (std::size_t length = 0; length + 1 < whole.size(); length += 7) {
        refuses(whole.substr(0, length), "m: is not JSON, or is cut short");
    }
    refuses("[1]", "m: is not a model file");
    refuses(changed("/version", 3), "m: version is 3");
    refuses(changed("/recipe", "notes"), "m: recipe is notes");
    refuses(changed("/rate", 0), "m: rate is 0 Hz");
    refuses(changed("/features/hop", 0), "m: features.hop: ");
    refuses(changed("/features/hop", -1), "m: features.hop must be a whole number");
    refuses(changed("/labels/0", 7), "m: labels[0] must be text");
    refuses(changed("/nodes/0/threshold", 1e39), "m: nodes[0].threshold must be a finite number");
    refuses(changed("/nodes/0/below", 0), "nodes[0].below is 0");
    refuses(changed("/nodes/0/above", 99'999), "nodes[0].above is 99999");
    refuses(changed("/nodes/0/feature", 99'999), "nodes[0].feature is 99999");
    refuses(changed("/nodes/0/label", 2), "nodes[0].label is 2");
}

TEST_CASE("no field of any model can be lost, overgrown or cut without a clear answer") {
    for (const saved_model& model : saved_models()) {
        const io::json whole = io::json::parse(model.content(".json"));
        std::vector<std::pair<std::string, io::json::json_pointer>> fields;
        find_fields(whole, "", io::json::json_pointer(), fields);
        const support::scratch here;
        const std::string classify = text(support::sanitized ? "" : "ulimit -v 1000000\n",
                                          with(model), "exec cepstra classify -m m \"$clip\"");
        for (const auto& field : fields) {
            CAPTURE(model.recipe);
            CAPTURE(field.first);
            io::json damaged = whole;
            io::json& value = damaged[field.second];
            const bool harmless_maybe = value.is_number() || (value.is_array() && !value.empty());
            if (value.is_number()) {
                value = 2'000'000'000;
            } else if (harmless_maybe) {
                value.erase(value.size() - 1);
            } else {
                damaged[field.second.parent_pointer()].erase(field.second.back());
            }
            here.write("m", damaged.dump());
            const support::outcome result = here.run(classify);
            CAPTURE(result.err);
            if (!harmless_maybe || result.status != 0) {
                CHECK(result.status == 1);
                CHECK(result.err.starts_with("cepstra: m: "));
                CHECK((names_field(result.err, field.first) || whole[field.second].is_array()));
            }
        }
    }
}

TEST_CASE(
    "silence, a constant, an impulse, 32-bit integer scale and tiny inputs get sane answers") {
    for (const saved_model& model : saved_models()) {
        CAPTURE(model.recipe);
        std::vector<float> loud = io::read_audio(clip, model.rate);
        std::ranges::transform(loud, loud.begin(), [](float x) { return x * 0x1p31F; });
        std::vector<float> impulse(20'000);
        impulse[10'000] = limits::amplitude;
        std::size_t answers = 0;
        const decision_sink check = [&](const decision& answer) {
            ++answers;
            if (!(answer.confidence >= 0 && answer.confidence <= 1) ||
                (answer.label != decision::none && model.exported.label_of(answer).empty())) {
                FAIL_CHECK("label ", answer.label, " with confidence ", answer.confidence);
            }
        };
        for (const std::vector<float>& samples :
             std::vector<std::vector<float>>{loud,
                                             impulse,
                                             std::vector(20'000, 0.0F),
                                             std::vector(20'000, limits::amplitude),
                                             support::noise(20'000, 1, limits::amplitude),
                                             support::sine(20'000, 0.01, limits::amplitude),
                                             {},
                                             {1},
                                             {1, -1, 1, -1}}) {
            CAPTURE(answers);
            std::feclearexcept(FE_ALL_EXCEPT);
            model.exported.push(samples, check);
            model.exported.flush(check);
            // A classifier could hide an infinity or a NaN behind a comparison; the flags cannot.
            CHECK(std::fetestexcept(FE_INVALID | FE_DIVBYZERO) == 0);
            // The paper's mean bispectral magnitude grows as the cube of the amplitude, and its
            // square is past the range of a float here.
            CHECK((std::fetestexcept(FE_OVERFLOW) == 0 || model.recipe == "notes-paper"));
        }
        CHECK(answers > 0);
    }
}

TEST_CASE("classify needs no more memory for ten times the audio" *
          doctest::skip(support::sanitized || !std::filesystem::exists("/proc/self/status"))) {
    for (const saved_model& model : saved_models()) {
        CAPTURE(model.recipe);
        const auto kilobytes = support::split(output_of({}, with(model) + R"(
            mkfifo live
            cepstra classify -m "$model" live >labels &
            exec 3>live
            head -c 40 "$clip" >&3
            printf '\0\0\0\0' >&3
            tail -c +45 "$clip" >samples
            for count in 4 36; do
                cat $(printf 'samples %.0s' $(seq $count)) >&3
                grep '^VmData' /proc/$!/status | tr -dc '0-9\n'
            done
            exec 3>&-
            wait $!)"));
        CHECK(std::stoi(kilobytes.at(1)) <= std::stoi(kilobytes.at(0)) + 64);
    }
}

TEST_CASE("no recipe allocates, locks or makes a system call between set-up and destruction") {
    if (!support::can_watch_audio_thread()) {
        MESSAGE("skipped: this needs Linux with seccomp, and no sanitizer");
        return;
    }
    std::vector<int> growing;
    std::mutex lock;
    REQUIRE(support::offence_in([&] { growing.push_back(1); }) == "allocation");
    REQUIRE(support::offence_in([&] { const std::scoped_lock held(lock); }) == "lock");
    REQUIRE(support::offence_in([] { static_cast<void>(::getppid()); }) == "system call");

    for (const saved_model& model : saved_models()) {
        CAPTURE(model.recipe);
        std::vector<float> samples = io::read_audio(clip, model.rate);
        samples[100] = std::numeric_limits<float>::quiet_NaN();
        bool labelled = false;
        const decision_sink hear = [&](const decision& answer) {
            labelled = labelled || !model.exported.label_of(answer).empty();
        };
        const auto callbacks = [&] {
            for (const std::size_t block : {std::size_t{1}, std::size_t{64}, samples.size()}) {
                for (std::size_t at = 0; at + block <= samples.size(); at += block) {
                    model.exported.push(std::span(samples).subspan(at, block), hear);
                }
                model.exported.flush(hear);
                model.exported.push(samples, hear);
                model.exported.reset();
            }
        };
        CHECK(support::offence_in(callbacks) == "");  // NOLINT(readability-container-size-empty)
        callbacks();
        CHECK(labelled);
    }
}
