#include "support/program.hpp"

#include <doctest/doctest.h>

namespace {

support::outcome evaluation_of(const std::string& recipe) {
    return support::scratch().run("cepstra train --recipe " + recipe +
                                  " \"$DATA\"/drums/train.csv -o m.json &&"
                                  "cepstra evaluate --model m.json \"$DATA\"/drums/test.csv");
}

}  // namespace

TEST_CASE("drums reaches a pooled F of 0.75 from audio alone") {
    CHECK(support::score_in(evaluation_of("drums"), "score") >= 0.75);
}

TEST_CASE("drums-paper beats always saying yes, and matches librosa from audio alone") {
    const support::outcome result = evaluation_of("drums-paper");
    CHECK(support::score_in(result, "score") >= 0.6);  // always saying yes scores 0.38
    CHECK(support::score_in(result, "f_from_audio") >= 0.65);
}
