#include "support/allocations.hpp"
#include "support/corpora.hpp"
#include "support/program.hpp"

#include <cepstra/features/pool.hpp>
#include <cepstra/features/temporal.hpp>
#include <cepstra/io/any_chain.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/io/model_header.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/train/fit.hpp>

#include <doctest/doctest.h>

#include <string>
#include <string_view>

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

TEST_CASE("a tree that was stored without its width still opens") {
    const auto tree =
        io::from_json<classify::tree>(io::json::parse(R"({"nodes": [], "labels": ["a"]})"), "t");
    CHECK(tree->width == 0);
    CHECK(tree->labels[0] == "a");
}
