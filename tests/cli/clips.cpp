#include "support/corpora.hpp"
#include "support/program.hpp"
#include "support/shell.hpp"

#include <doctest/doctest.h>

#include <string>
#include <vector>

using namespace cepstra;
using support::output_of;

TEST_CASE("train learns clips by default, and classify labels every window of a file or a pipe") {
    const support::scratch here;
    for (std::size_t i = 0; i < 12; ++i) {
        const bool high = i % 2 == 1;
        const int rate = i % 3 == 0 ? 44'100 : 16'000;
        here.write_audio(text(high ? "known/high/" : "known/low/", i, ".wav"),
                         support::low_or_high(high, i, false, rate), rate);
    }
    CHECK(output_of(here, "cepstra evaluate -r clips known").starts_with("accuracy\t1.0000\n"));
    CHECK(output_of(here, "cepstra train known -o m.json && cepstra train -r clips known -o n.json "
                          "&& cmp m.json n.json")
              .empty());

    std::vector<float> take = support::low_or_high(false, 20);
    take.resize(16'000);
    for (const bool high : {true, false}) {
        const std::vector<float> part = support::low_or_high(high, 21);
        take.insert(take.end(), part.begin(), part.end());
    }
    take.resize(28'000);
    here.write_audio("take.wav", take, 16'000);
    const std::string expected =
        "0.000000\t0.500000\tlow\n1.000000\t1.500000\thigh\n1.500000\t1.750000\tlow\n";
    CHECK(output_of(here, "cepstra classify -m m.json --every 0.5 take.wav") == expected);
    CHECK(output_of(here, "cat take.wav | cepstra classify -m m.json --every 0.5 -") == expected);
    CHECK(output_of(here, "cepstra classify -m m.json --every 0.49 known/high/1.wav") ==
          "0.000000\t0.490000\thigh\n");
    CHECK(output_of(here, "cepstra classify -m m.json known/high/3.wav known/low/2.wav 2>&-") ==
          "0.000000\t0.500000\thigh\n0.000000\t0.500000\tlow\n");

    support::check_refusal(here, "cepstra classify -m m.json --every 0 take.wav", 2, "--every is");
    support::check_refusal(here, "cepstra classify --every 1 take.wav", 2, "model of whole clips");
    support::check_refusal(here,
                           "sed 's/\"octaves\": 7/\"octaves\": 0/' m.json >bad.json && "
                           "cepstra classify -m bad.json take.wav",
                           1, "(modulation): octaves is 1 to 16");
}
