// Whether confidence tells real sounds that a model knows from real ones that it does not.

#include "support/program.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace {

std::vector<double> confidences(const support::scratch& here, const std::string& arguments) {
    const auto lines = support::split(here.run("cepstra classify --format csv " + arguments).out);
    REQUIRE(lines.size() > 20);
    std::vector<double> all;
    for (const std::string& line : std::span(lines).subspan(1)) {
        all.push_back(std::stod(line.substr(line.rfind(',') + 1)));
    }
    return all;
}

/// The chance that a known sound is surer than an unknown one.
double area_under_curve(const std::vector<double>& known, const std::vector<double>& unknown) {
    double wins = 0;
    for (const double a : known) {
        for (const double b : unknown) {
            wins += a > b ? 1 : a == b ? 0.5 : 0;
        }
    }
    const double area = wins / static_cast<double>(known.size() * unknown.size());
    MESSAGE("area under the ROC curve: ", area);
    return area;
}

}  // namespace

TEST_CASE_FIXTURE(support::scratch, "notes knows another library's notes from other instruments") {
    REQUIRE(run(R"sh(set -e
        ln -s "$DATA"/notes "$DATA"/notes-elsewhere/*/ .
        list=$DATA/notes-elsewhere/list.csv
        awk -F, 'NR > 1 { print "notes/" $1 "," $2 ",philharmonia" }' notes/train.csv |
            cat "$list" - | grep -v ^vsco >known.csv
        grep -E '^(path|vsco)' "$list" >new.csv
        cepstra train -r notes known.csv --group-column source -o m.json)sh")
                .status == 0);
    const std::vector<double> known = confidences(*this, "-m m.json new.csv");
    CHECK(area_under_curve(
              known, confidences(*this, "-m m.json $DATA/notes-elsewhere/unknown.csv")) >= 0.75);
    const double right = support::score_in(run("cepstra evaluate -m m.json new.csv"), "accuracy");
    CHECK(right >= 0.5);
    CHECK(std::abs(std::reduce(known.begin(), known.end()) / static_cast<double>(known.size()) -
                   right) <= 0.1);
}

TEST_CASE_FIXTURE(support::scratch,
                  "strikes knows its instruments from speech and everyday sounds") {
    CHECK(area_under_curve(
              confidences(*this, "-m strikes $DATA/strikes/test.csv"),
              confidences(*this, "-m strikes $DATA/esc10/*/1-1*.ogg $DATA/digits/*/*_1.flac")) >=
          0.95);
}
