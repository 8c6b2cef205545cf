// Sounds that a model has not learnt, and recordings that lack a part of its range.

#include "support/corpora.hpp"
#include "support/shell.hpp"

#include <cepstra/core/resampler.hpp>

#include <doctest/doctest.h>

#include <string>

using namespace cepstra;
using support::output_of;
using support::split;

namespace {

/// Low and high tones in tones/, and a model of them.
struct trained_tones : support::scratch {
    explicit trained_tones(const std::string& options = "") {
        for (std::size_t i = 0; const auto& one : support::lows_and_highs(40, 1)) {
            write_audio(text("tones/", one.label, "/", i++, ".wav"), one.samples, 16'000);
        }
        output_of(*this, "cepstra train -r custom tones -o m.json " + options);
    }
};

}  // namespace

TEST_CASE("--min-confidence keeps the sounds that were learnt, and leaves out noise and hum") {
    for (const std::string unit : {"clip", "frame"}) {
        CAPTURE(unit);
        const trained_tones here("--per " + unit);
        here.write_audio("tone.wav", support::low_or_high(true, 99), 16'000);
        here.write_audio("noise.wav", support::noise(16'000, 1, 0.2), 16'000);
        here.write_audio("hum.wav", support::sine(16'000, 50.0 / 16'000, 0.3), 16'000);
        const std::string sure = "cepstra classify -m m.json --min-confidence 0.5 ";
        CHECK(output_of(here, sure + "tone.wav").ends_with("\thigh\n"));
        for (const std::string other : {"noise.wav", "hum.wav"}) {
            CAPTURE(other);
            CHECK_FALSE(output_of(here, "cepstra classify -m m.json " + other).empty());
            CHECK(output_of(here, sure + other).empty());
        }
        const std::string report = output_of(here, "cepstra evaluate -m m.json tones");
        CHECK(report.find("\nmin confidence\tkept\tright\n0.00\t1.000\t1.000\n0.25\t") !=
              report.npos);
        support::check_refusal(here, "cepstra classify --min-confidence 2 tone.wav", 2, "0 to 1");
    }
}

TEST_CASE("one warning names a range that is missing, by the rate or by the spectrum") {
    const support::scratch here;
    const std::vector<float> noise = support::noise(16'000, 1, 0.2);
    here.write_audio("a/violin/phone.wav", noise, 8'000);
    here.write_audio("raised.wav", resampled(noise, 8'000_Hz, 44'100_Hz), 44'100);
    here.write_audio("wide.wav", noise, 16'000);
    here.write_audio("tone.wav", support::sine(88'200, 0.05, 0.3), 44'100);
    for (const std::string command : {"classify --format csv a raised.wav", "evaluate a"}) {
        const auto lines = split(here.run("cepstra " + command + " -m notes").err);
        REQUIRE(lines.size() == 1);
        CHECK(lines[0].find("phone.wav: lacks the range from 4000 Hz to 7200 Hz") !=
              std::string::npos);
    }
    const std::string cliff = here.run("cepstra classify -m notes raised.wav").err;
    const std::size_t at = cliff.find("range from ");
    REQUIRE(at != cliff.npos);
    CHECK(std::abs(std::stod(cliff.substr(at + 11)) - 3'900) <= 300);
    output_of(here, "cepstra classify -m notes --format csv wide.wav tone.wav");
}

TEST_CASE("a composed model needs the range of its bands") {
    const trained_tones here("--fmax 3000");
    here.write_audio("phone.wav", support::low_or_high(true, 99, false, 8'000), 8'000);
    output_of(here, "cepstra classify -m m.json phone.wav");
    const auto wide = here.run("cepstra train -r custom tones -o m.json &&"
                               "cepstra classify -m m.json phone.wav");
    CHECK(wide.err.find("from 4000 Hz to 8000 Hz") != std::string::npos);
}

TEST_CASE("a model that has learnt varied copies knows its tones in a noisy room") {
    const auto sureness = [](const std::string& options) {
        const trained_tones here(options);
        std::vector<float> noisy = support::low_or_high(true, 99);
        std::ranges::transform(noisy, support::noise(noisy.size(), 5, 0.002), noisy.begin(),
                               std::plus{});
        here.write_audio("noisy.wav", noisy, 16'000);
        const auto row = split(
            split(output_of(here, "cepstra classify -m m.json --format csv noisy.wav")).at(1), ',');
        return row.at(3) == "high" ? std::stod(row.at(4)) : 0;
    };
    CHECK(sureness("") < 0.2);
    CHECK(sureness("--variations 4") > 0.5);
}
