// Checking trees, and what follows a classifier: smoothers, the silence gate and stretches.

#include "support/signals.hpp"

#include <cepstra/classify/silence_gate.hpp>
#include <cepstra/classify/smooth.hpp>
#include <cepstra/classify/tree.hpp>
#include <cepstra/pipeline/stretches.hpp>

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

using namespace cepstra;
using classify::tree_node;
using doctest::Contains;

namespace {

const layout ten_a_second{.rate = 1000_Hz, .hop = 100};

/// A letter for each decision, or a dot for none; `levels` are in dB, and 0 where they run out.
std::vector<decision> decisions(std::string_view letters, const std::vector<double>& levels = {}) {
    std::vector<decision> all;
    for (std::size_t t = 0; t < letters.size(); ++t) {
        const auto energy =
            static_cast<float>(std::pow(10, t < levels.size() ? levels[t] / 10 : 0));
        all.push_back({letters[t] == '.' ? decision::none : letters[t] - 'a',
                       letters[t] == '.' ? 0 : 0.5F,
                       {100 * t, {static_cast<double>(t) / 10}, energy}});
    }
    return all;
}

/// It runs twice, so that `reset` is checked too.
template <class Stage>
std::string after(const Stage& stage, std::string_view raw,
                  const std::vector<double>& levels = {}) {
    typename Stage::template kernel<float> kernel(stage, ten_a_second);
    std::array<std::string, 2> runs;
    for (std::string& letters : runs) {
        for (const decision& one : decisions(raw, levels)) {
            kernel.push(one, [&](const decision& out) {
                CHECK(out.when.position == one.when.position);
                letters += out.label == decision::none ? '.' : static_cast<char>('a' + out.label);
            });
        }
        kernel.reset();
    }
    CHECK(runs[0] == runs[1]);
    return runs[0];
}

doctest::String problem_of(const auto& stage) {
    return stage.describe(ten_a_second.numbered("x", 2)).problem.c_str();
}

doctest::String problem_with(const std::vector<tree_node>& nodes) {
    return problem_of(classify::tree{nodes, std::array<std::string_view, 2>{"a", "b"}});
}

std::vector<tree_node> ladder(int depth) {
    std::vector<tree_node> nodes;
    for (int level = 0; level < depth; ++level) {
        nodes.insert(nodes.end(), {{0, 0, 2 * level + 1, 2 * level + 2}, {}});
    }
    nodes.emplace_back();
    return nodes;
}

}  // namespace

TEST_CASE("a bad node is refused, by its number and its field") {
    CHECK(problem_with({{1, 0, 1, 2}, {}, {.label = 1}}) == "");
    CHECK(problem_with({}) == Contains("at least one"));
    CHECK(problem_with({{2, 0, 1, 2}, {}, {}}) == Contains("nodes[0].feature is 2"));
    CHECK(problem_with({{-2, 0, 1, 2}, {}, {}}) == Contains("nodes[0].feature is -2"));
    CHECK(problem_with({{0, 0, 1, 3}, {}, {}}) == Contains("nodes[0].above is 3"));
    CHECK(problem_with({{0, 0, -1, 2}, {}, {}}) == Contains("nodes[0].below is -1"));
    CHECK(problem_with({{0, 0, 1, 2}, {0, 0, 0, 3}, {}, {}}) == Contains("nodes[1].below is 0"));
    CHECK(problem_with({{0, 0, 1, 1}, {}}) == Contains("another branch"));
    CHECK(problem_with({{0, support::not_a_number(), 1, 2}, {}, {}}) ==
          Contains("nodes[0].threshold"));
    CHECK(problem_with({{0, 0, 1, 2}, {}, {.label = 2}}) == Contains("nodes[2].label is 2"));
    CHECK(problem_with({{.confidence = 1.5F}}) == Contains("nodes[0].confidence is 1.5"));
    CHECK(problem_with(ladder(64)) == "");
    CHECK(problem_with(ladder(65)) == Contains("64 levels"));
}

TEST_CASE("the majority can ask for more votes, and pass over the first frame after a silence") {
    CHECK(after(smooth::majority<>{3, 3}, "aabbabbbba") == "aaaaaaabbb");
    CHECK(after(smooth::majority<>{3, 3}, "aa.baaa") == "aa.bbba");
    CHECK(after(smooth::majority<>{3, 3, true}, "aa.baaa") == "aa..aaa");
    CHECK(after(smooth::majority<>{3, 3, true}, ".bb.bb.abb") == "..b.bb..bb");
    CHECK(problem_of(smooth::majority<>{3, 4}) == Contains("never sees 4 votes"));
}

TEST_CASE("the majority ignores a blip, keeps its label in a tie, and lets silence through") {
    CHECK(after(smooth::majority<5>{}, "aaabbaaabbbbb") == "aaaaaaaaaabbb");
    CHECK(after(smooth::majority<>{4}, "aabbbcbcc") == "aaaabbbbc");
    CHECK(after(smooth::majority<>{1}, "abca") == "abca");
    CHECK(after(smooth::majority<5>{}, "aaaa.bb") == "aaaa.bb");

    smooth::majority<4>::kernel<float> kernel({}, ten_a_second);
    float confidence = 0;
    for (const decision& raw : decisions("bbaaba")) {
        kernel.push(raw, [&](const decision& out) { confidence = out.confidence; });
    }
    CHECK(confidence == 3 * 0.5F / 4);
}

TEST_CASE("the paper's smoother changes label on the fourth vote of five") {
    CHECK(after(smooth::hold{}, "aaaaabbbbb") == "aaaaaaaabb");
    CHECK(after(smooth::hold{}, "aaaaabbbaaa") == "aaaaaaaaaaa");
    CHECK(after(smooth::hold{}, "aaaaabbabb") == "aaaaaaaaab");
}

TEST_CASE("the paper's smoother holds while decisions alternate, or frames are quiet") {
    CHECK(after(smooth::hold{.most_changes = 4, .least_votes = 3}, "aaaaababb") == "aaaaaaaab");
    CHECK(after(smooth::hold{.most_changes = 2, .least_votes = 3}, "aaaaababbb") == "aaaaaaaaab");
    CHECK(after(smooth::hold{}, "abbbbbb", {0, -41, -41, -41, -41, -41, -39}) == "aaaaaab");
}

TEST_CASE("the gate drops silence and dither, and follows a quiet sound down") {
    const classify::silence_gate gate{.hold{0.2}};
    CHECK(after(gate, "aaaa", {-400, -96, -96, -96}) == "....");
    CHECK(after(gate, "aaaaaa", {-90, -96, -96, -96, -90, -101}) == "aaa.a.");
}

TEST_CASE("the gate drops what lies far under a peak, until the peak has sunk") {
    const classify::silence_gate gate{.range{50}, .release{20}};
    CHECK(after(gate, "aaaaa", {-10, -65, -65, -65, -65}) == "a..aa");
    CHECK(after(gate, "aaa", {180, -45, -45}) == "aaa");
}

TEST_CASE("bad settings are refused") {
    CHECK(problem_of(smooth::majority<>{0}) == Contains("not 0"));
    CHECK(problem_of(smooth::majority<>{1025}) == Contains("1024"));
    CHECK(problem_of(smooth::hold{.length = 3}) == Contains("never sees 4 votes"));
    CHECK(problem_of(smooth::hold{.quiet{-1}}) == Contains("not -1 dB"));
    CHECK(problem_of(classify::silence_gate{.close{-20}}) == Contains("closes at -20 dB"));
    CHECK(problem_of(classify::silence_gate{.hold{-1}}) == Contains("not -1 s"));
    CHECK(problem_of(classify::silence_gate{.range{-1}}) == Contains("not -1 dB"));
}

TEST_CASE("stretches meet halfway between decisions, skip silence, and end with the signal") {
    stretches joiner;
    const auto joined = [&](std::string_view letters) {
        std::string out;
        const auto keep = [&](const stretch& run) {
            out += text(run.start.value, "-", run.end.value, ":", run.label, " ");
            CHECK(run.confidence == 0.5F);
        };
        for (const decision& one : decisions(letters)) {
            joiner.push(one, keep);
        }
        joiner.flush({static_cast<double>(letters.size()) / 10}, keep);
        return out;
    };
    CHECK(joined("aabbb..b") == "0-0.15:0 0.15-0.45:1 0.65-0.8:1 ");
    CHECK(joined("..a.") == "0.15-0.25:0 ");
    CHECK(joined("...").empty());
    CHECK(joined("").empty());
    CHECK(joined("b") == "0-0.1:1 ");
}
