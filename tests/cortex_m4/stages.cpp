// Every stage that needs no heap. On the board they run in static and placed pipelines, and on the
// host in ordinary ones; check.py compares what the two print.
// lint: format only, since it is for another processor.

#include "board.hpp"

#include <cepstra/classify/neighbour_vote.hpp>
#include <cepstra/pipeline/placed_pipeline.hpp>
#include <cepstra/recipes/mfcc.hpp>
#include <cepstra/stages.hpp>

#include <array>
#include <cstdint>
#include <cstdio>
#include <string>
#include <string_view>

using namespace cepstra;

namespace {

template <std::size_t Count, int Low = -1>
constexpr auto drawn = [] {
    std::array<float, Count> all{};
    random_source random(Count);
    for (float& x : all) {
        x = static_cast<float>(Low + (1 - Low) * random.uniform());
    }
    return all;
}();

constexpr std::array<std::string_view, 3> names{"a", "b", "c"};
constexpr std::array<int, 3> owners{0, 1, 2};
constexpr std::array<classify::tree_node, 3> nodes{
    {{0, 0.0F, 1, 2}, {.label = 1, .confidence = 1}, {.label = 2, .confidence = 0.5F}}};
constexpr std::array<float, 4> gains{30, 30, 30, 30};
constexpr std::array<float, 4> zeros{};
constexpr std::array<float, 3> radii{1.5F, 1.5F, 1.5F};
constexpr chain rows{frames<16, 96>{}, dct<4>{}, classify::scaler{zeros, gains}};
constexpr classify::linear_svm planes{drawn<12>, drawn<3>, names};

constexpr chain windows{frames<6, 64, edges::mirror>{},
                        concat{window::rectangular{}, window::hamming{}, window::blackman{},
                               window::blackman_harris{}, window::kaiser{},
                               window::symmetric<window::povey>{}, window::centred<window::hann>{4},
                               window::tapered{}},
                        pool::mean_and_deviation{}};
constexpr chain scales{
    frames<128, 200, edges::reflect>{},
    window::hann{},
    transform::power{},
    concat{bands<scale::linear, 3>{.height = band_height::unit_sum},
           bands<scale::slaney, 3>{.height = band_height::unit_area},
           bands<scale::bark>{.spacing = 4}, bands<scale::erb, 3>{.sides = straight_in::scale}},
    concat{compress::log{}, compress::log10{}, compress::to_decibels{}, compress::root<3>{}},
    dct<5, 1>{},
    deltas<2>{}};
constexpr chain padded{frames<128, 512>{}, transform::magnitude{200},
                       bands<scale::stretched<scale::mel>, 4>{.scale = {1.1}}, compress::log{}};
constexpr chain attacks{
    snapshots<onsets>{.length = 132},
    subframes{44, 22,
              chain{window::hann{}, transform::power{}, bands<scale::mel, 4>{}, compress::log{}}},
    delta_statistics{4}};
constexpr chain svm{rows, planes, smooth::majority<3>{}};
constexpr chain lda{rows, classify::hidden_layer{{drawn<4>, drawn<20>}, drawn<5, 0>},
                    classify::lda{{drawn<5>, drawn<15>}, drawn<3>, owners, names}, smooth::hold{}};
constexpr chain cpnn{rows, classify::familiarity{0, drawn<4>, drawn<4, 0>, 4, drawn<12>},
                     classify::cpnn{2, drawn<16>, drawn<12, 0>, names},
                     classify::calibration{1, 0.5F, 2}, classify::min_confidence{0.1F}};
constexpr chain nearest{rows,
                        classify::nearest_template{.metric = classify::distance::correlation,
                                                   .templates = drawn<12>,
                                                   .template_labels = owners,
                                                   .labels = names},
                        classify::silence_gate{.range = 20_dB}};
constexpr chain vote{rows, classify::projection{drawn<4>, drawn<8>},
                     classify::neighbour_vote{.nearest = {.neighbours = 2,
                                                          .templates = drawn<6>,
                                                          .template_labels = owners,
                                                          .labels = names},
                                              .by_distance = true}};
constexpr chain ridge{rows, classify::ridge{drawn<4>, drawn<4, 0>, drawn<4, 0>, 4, 1, drawn<24>,
                                            drawn<3, 0>, 2, names, drawn<24>, radii}};
constexpr std::array<classify::network_layer, 1> layers{{{2, 1, 1, drawn<32>, drawn<4>}}};
constexpr chain peaks{rows, classify::network{layers}, classify::margins{planes},
                      classify::peaks{2}};
constexpr std::array<classify::network_layer, 2> event_layers{
    {{2, 1, 1, drawn<8>, drawn<2>, 2, 1, 3}, {1, 1, 0, drawn<12>, drawn<6>, 0, 0, 0, true}}};
constexpr std::array<std::size_t, 3> shortest{1, 2, 0};
constexpr chain events{rows, classify::network{event_layers},
                       classify::event_decoder{names, shortest, 0.3F, 0.2F}};
constexpr every clips{0.05_s, chain{rows, pool::mean{}, classify::tree{nodes, names}}};
constexpr presets::mfcc placed_settings{.frame_length = 200, .hop = 400, .band_count = 13};
constexpr presets::mfcc bad_settings{.high = 4'000.5_Hz};

#if defined(__arm__)

template <const auto& Steps>
static_pipeline<8'000, compiled<Steps>> live;
std::array<std::byte, placed_pipeline<presets::mfcc>::memory_needed(8'000_Hz, placed_settings)>
    room;
placed_pipeline<presets::mfcc> placed(room, 8'000_Hz, placed_settings);
placed_pipeline<presets::mfcc> refused({}, 8'000_Hz, bad_settings);
const std::string_view problem = refused.problem();

#else

template <const auto& Steps>
pipeline<compiled<Steps>> live(8'000_Hz);
pipeline<presets::mfcc> placed(8'000_Hz, placed_settings);
const std::string problem = pipeline<presets::mfcc>::validate(8'000_Hz, bad_settings);

#endif

/// In ten-thousandths.
void print(float value) {
    board::print(value < 0 ? "\t-" : "\t");
    board::print(static_cast<std::uint32_t>(1e4F * std::abs(value)));
}

void print(const frame<float>& row) {
    std::ranges::for_each(row, [](float x) { print(x); });
}

void print(const decision& answer) {
    print(static_cast<float>(answer.label));
    print(answer.confidence);
}

/// Bursts of noise that fade, 0.1 s apart.
void show(std::string_view name, auto& stages) {
    const auto emit = [name](const auto& item) {
        board::print(name);
        board::print(" at ");
        board::print(static_cast<std::uint32_t>(item.when.position));
        print(item);
        board::print("\n");
    };
    random_source random(1);
    std::array<std::int16_t, 50> block{};
    for (unsigned number = 8; number < 48; ++number) {
        for (std::int16_t& x : block) {
            x = static_cast<std::int16_t>(static_cast<std::int16_t>(random.bits()) >>
                                          number % 16 / 2);
        }
        stages.push(block, emit);
    }
    stages.flush(emit);
}

}  // namespace

void run() {
    show("windows", live<windows>);
    show("scales", live<scales>);
    show("padded", live<padded>);
    show("attacks", live<attacks>);
    show("svm", live<svm>);
    show("lda", live<lda>);
    show("cpnn", live<cpnn>);
    show("nearest", live<nearest>);
    show("vote", live<vote>);
    show("ridge", live<ridge>);
    show("peaks", live<peaks>);
    show("events", live<events>);
    show("clips", live<clips>);
    show("placed", placed);
    board::print(problem);
    board::print("\n");
}

#if !defined(__arm__)

void board::print(std::string_view words) { std::fwrite(words.data(), 1, words.size(), stdout); }
void board::print(std::uint32_t number) { std::printf("%u", number); }

int main() {
    run();
    return 0;
}

#endif
