#include "support/allocations.hpp"
#include "support/corpora.hpp"
#include "support/program.hpp"

#include <cepstra/features/pool.hpp>
#include <cepstra/features/temporal.hpp>
#include <cepstra/io/any_chain.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/io/model_header.hpp>
#include <cepstra/pipeline/every.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/train/fit.hpp>

#include <doctest/doctest.h>

#include <array>
#include <string>
#include <string_view>
#include <vector>

using namespace cepstra;

namespace mine {

struct offset {
    float by = 0;

    static constexpr std::string_view type_name = "mine::offset";
    static constexpr std::string_view header = "mine/offset.hpp";
    static constexpr void fields(auto& self, auto visit) { visit("by", self.by); }

    void operator()(std::span<const float> in, std::span<float> out) const noexcept {
        std::ranges::transform(in, out.begin(), [this](float x) { return x + by; });
    }
};

/// Pools a clip into its first row, in four steps of work at the end.
struct slow_pool {
    static constexpr domain takes = domain::features;

    static layout describe(const layout& in) { return in.pooled().named(in.columns); }

    template <sample T>
    struct kernel {
        kernel(const slow_pool& settings, const layout& /*in*/) : steps(settings.steps) {}

        void push(const frame<T>& /*row*/, auto&& /*emit*/) {}
        bool flush_some(auto&& emit) {
            if (++*steps % 4 == 0) {
                emit(frame<T>(row, {}));
            }
            return *steps % 4 != 0;
        }
        void flush(auto&& emit) {
            while (flush_some(emit)) {
            }
        }

        int* steps;
        std::array<T, 1> row{};
    };

    int* steps = nullptr;
};

}  // namespace mine

namespace {

auto trained() {
    const chain features{frames<256, 128>{}, temporal::zero_crossings{}, mine::offset{5},
                         pool::mean{}};
    return train::fit(features, support::lows_and_highs(6, 1), learn::tree{});
}

using model_type = decltype(trained())::type;

}  // namespace

TEST_CASE("a composed model with a stage of one's own is saved, and opens as its type") {
    const support::scratch here;
    io::save_model(here / "m.json", trained());
    const io::json file = io::json::parse(here.read("m.json"));
    CHECK(file["version"] == 2);
    CHECK(file["unit"] == "clip");
    CHECK(file["stages"][2] == io::json{{"type", "mine::offset"}, {"by", 5}});
    const auto again = io::load_model<model_type>(here / "m.json");
    CHECK(io::model_text(again) == here.read("m.json"));

    const auto refuses = [&](const char* field, const io::json& value, const char* cause) {
        io::json changed = file;
        changed.at(io::json::json_pointer(field)) = value;
        CHECK_THROWS_WITH_AS(
            static_cast<void>(io::model_document(changed.dump(), "m").as<model_type>()),
            doctest::Contains(cause), error);
    };
    refuses("/stages/0/length", 512, "m: stages[0].length must be 256");
    refuses("/stages/2/type", "affine", "m: stages[2].type must be mine::offset");
    refuses("/stages/4/columns", 2, "m: stages[4]: the model was trained on 2 columns");
    refuses("/stages", io::json::array(), "m: stages must be an array of 6");
    refuses("/labels/0", "other", "m: labels: they are not those of the model's classifier");
}

TEST_CASE("a catalogue opens it with no type, and the result decides and exports alike") {
    const auto typed = trained();
    const io::model_document document(io::model_text(typed), "m");
    using any_type = fitted<io::any_chain<domain::signal, domain::decision>>;
    io::catalogue known;
    known.add<frames<>, temporal::zero_crossings, pool::mean, trained_on, classify::tree>();
    CHECK_THROWS_WITH_AS(static_cast<void>(document.as<any_type>(&known)),
                         doctest::Contains("stages[2].type is \"mine::offset\""), error);
    known.add<mine::offset>();
    const auto opened = document.as<any_type>(&known);
    CHECK(io::model_text(opened) == io::model_text(typed));
    const std::string header = io::model_header(opened);
    CHECK(header == io::model_header(typed));
    CHECK(header.find("#include \"mine/offset.hpp\"") != std::string::npos);
    CHECK(header.find("::cepstra::frames<256, 128>{") != std::string::npos);

    pipeline live{opened->rate, opened};
    for (const bool high : {false, true}) {
        const std::vector<float> samples = support::low_or_high(high, 77);
        CHECK(live.label_of(live.analyse(samples).at(0)) == (high ? "high" : "low"));
        decision last;
        const auto keep = [&last](const decision& answer) { last = answer; };
        CHECK(support::heap_calls_in([&] {
                  live.push(samples, keep);
                  live.flush(keep);
              }) == 0);
        CHECK(live.label_of(last) == (high ? "high" : "low"));
    }
}

TEST_CASE("every spreads the end of a window over the next, for stages chosen at run time too") {
    static constexpr std::array leaf{classify::tree_node{.confidence = 1}};
    int steps = 0;
    const chain pooled{frames<>{16, 16}, temporal::zero_crossings{}, mine::slow_pool{&steps}};
    for (const bool in_a_branch : {false, true}) {
        io::any_chain<domain::signal, domain::decision> model;
        in_a_branch ? model.add(16'000_Hz, summaries{pooled}) : model.add(16'000_Hz, pooled);
        model.add(16'000_Hz, classify::tree{leaf});
        pipeline live{16'000_Hz, every{100_ms, model}};
        steps = 0;
        std::vector<int> labels;
        const std::array<float, 4> block{};  // a quarter of a millisecond, and so one step
        for (int i = 0; i < 500; ++i) {
            const int before = steps;
            live.push(block, [&labels](const decision& one) { labels.push_back(one.label); });
            REQUIRE(steps - before <= 1);
        }
        CHECK(steps == 4);
        CHECK(labels == std::vector{0});
    }
}

TEST_CASE("a tree that was stored without its width still opens") {
    const auto tree =
        io::from_json<classify::tree>(io::json::parse(R"({"nodes": [], "labels": ["a"]})"), "t");
    CHECK(tree->width == 0);
    CHECK(tree->labels[0] == "a");
}
