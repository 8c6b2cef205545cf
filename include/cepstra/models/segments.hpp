// A segments model, written by cepstra export.
// Made by scripts/make_models.sh DATA. Trained on:
// Philharmonia Orchestra sound samples;
// FreePats World Percussion and the Versilian Community Sample Library (CC0);
// sounds synthesised by examples/demo/struck_sounds.cpp.
// clang-format off
#pragma once

#include <cepstra/pipeline/compiled.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/segments.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace cepstra::models::segments {

inline constexpr std::array<::cepstra::hertz, 8> features_balance_edges{{
    {47.0}, {140.0}, {280.0}, {560.0}, {1125.0}, {2250.0}, {4500.0}, {9000.0},
}};

inline constexpr std::array<::cepstra::hertz, 5> features_structure_edges{{
    {47.0}, {750.0}, {2250.0}, {4500.0}, {9000.0},
}};

inline constexpr std::array<::cepstra::hertz, 4> features_pitches{{
    {75.0}, {187.5}, {500.0}, {3000.0},
}};

inline constexpr std::array<std::string_view, 2> labels{{
    "orchestra", "percussion",
}};

inline constexpr std::array<float, 62> projection_centre{{
    3.1791003F, 1.1505896F, 0.06287259F, 3.7491553F, 0.27597514F, 0.11705883F, -6.6278367F,
    -5.9950156F, -4.181758F, -3.58598F, -4.387545F, -5.7129207F, -6.8372927F, 3.2538743F,
    -6.287657F, 2.3285658F, 1.9644321F, 1.3204404F, 0.8602571F, 0.7007208F, 0.57226604F,
    0.4133508F, 0.27039796F, 0.6363456F, 0.49177703F, 0.3285697F, 0.18709238F, 0.49417073F,
    0.5742693F, 0.43960166F, 2.6087043F, 3.33182F, 1.1165032F, 0.03093969F, 3.049635F, 0.28291476F,
    0.11712843F, -6.7381597F, -5.9988728F, -4.1478376F, -3.5329163F, -4.3163004F, -5.6494627F,
    -6.7951846F, 3.2657018F, -6.2597485F, 2.3258758F, 1.9755161F, 1.332911F, 0.867625F, 0.6944499F,
    0.5690365F, 0.41442454F, 0.27423367F, 0.622222F, 0.4814548F, 0.32337785F, 0.18619639F,
    0.4954166F, 0.57365566F, 0.43729386F, 2.6205716F,
}};

inline constexpr std::array<float, 62> projection_axes{{
    0.045332972F, -0.054707557F, -0.11063053F, -0.034560133F, -0.9800603F, -1.2526449F,
    -0.087880455F, 0.0020323629F, 0.004044929F, -0.01872445F, -0.027192002F, -0.02915546F,
    0.09145812F, -0.064652F, 0.12769781F, -0.041599374F, 0.124716155F, 0.14896774F, -0.3057642F,
    0.22225235F, 0.067874484F, -0.3439422F, -0.18935521F, 0.8553094F, 0.54548955F, 0.44650316F,
    -0.038605437F, 0.32430905F, -0.5365993F, 0.5712481F, -0.44072136F, 0.076115906F, -0.4942592F,
    1.1487105F, 0.09773029F, -1.1948911F, 12.571097F, -0.037062682F, 0.017037543F, 0.004482097F,
    0.023786688F, -0.058557756F, -0.07078012F, 0.09832848F, -0.14274366F, 0.15604569F, 0.16142505F,
    0.5727657F, 0.36426026F, -0.11352751F, -1.9657509F, -1.0993565F, -1.8306831F, -1.214301F,
    -0.6099389F, 0.45489848F, 1.020039F, 0.25011244F, -5.2195697F, -1.7591075F, 0.02372572F,
    -0.13788809F,
}};

inline constexpr std::array<::cepstra::classify::tree_node, 15> nodes{{
    {0, 0.032336175F, 1, 8, 1, 0.5F}, {0, -0.8219087F, 2, 5, 0, 0.95088965F},
    {0, -1.5336876F, 3, 4, 0, 0.98648006F}, {-1, 0.0F, 0, 0, 0, 0.9985733F},
    {-1, 0.0F, 0, 0, 0, 0.9586698F}, {0, -0.41889325F, 6, 7, 0, 0.7845739F},
    {-1, 0.0F, 0, 0, 0, 0.8712963F}, {-1, 0.0F, 0, 0, 0, 0.674133F},
    {0, 0.82189846F, 9, 12, 1, 0.9549089F}, {0, 0.36654305F, 10, 11, 1, 0.7887081F},
    {-1, 0.0F, 0, 0, 1, 0.63460684F}, {-1, 0.0F, 0, 0, 1, 0.8710407F},
    {0, 1.2333384F, 13, 14, 1, 0.9908588F}, {-1, 0.0F, 0, 0, 1, 0.9694162F},
    {-1, 0.0F, 0, 0, 1, 0.9953173F},
}};

inline constexpr ::cepstra::recipes::segments model{
    .rate = {48000.0},
    .features = {.frame_length = 2048, .hop = 1024, .crop = {.low = {47.0}, .high = {9000.0}, .range = {70.0}}, .release = {19.0}, .balance_edges = features_balance_edges, .envelope_reach = 8, .structure_edges = features_structure_edges, .lags = 2, .pitches = features_pitches, .highest_partial = {6000.0}, .short_time = {0.1}, .long_time = {0.4}, .emphasis = 0.5},
    .gate = {.open = {-92.0}, .close = {-100.0}, .hold = {0.5}, .range = {50.0}, .release = {3.0}},
    .votes = 5,
    .labels = labels,
    .projection = {.centre = projection_centre, .axes = projection_axes},
    .nodes = nodes};

using pipeline = ::cepstra::pipeline<::cepstra::compiled<model>>;

}  // namespace cepstra::models::segments
