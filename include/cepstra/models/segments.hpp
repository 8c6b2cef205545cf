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

inline constexpr std::array<::cepstra::hertz, 5> features_pitches{{
    {47.0}, {75.0}, {187.5}, {500.0}, {3000.0},
}};

inline constexpr std::array<std::string_view, 2> labels{{
    "orchestra", "percussion",
}};

inline constexpr std::array<float, 96> projection_centre{{
    3.5334187F, 0.95299405F, -0.023101294F, 2.4279122F, 0.29360697F, 0.11012843F, -6.7638683F,
    -6.0209794F, -4.144243F, -3.5071762F, -4.2762647F, -5.604705F, -6.7569523F, 3.2824647F,
    -6.21735F, 2.317003F, 1.9740728F, 1.3337235F, 0.86889625F, 0.69430035F, 0.5689911F, 0.4141759F,
    0.27444348F, 0.62071973F, 0.4794974F, 0.32049087F, 0.18320014F, 0.17539375F, 0.496029F,
    0.5743299F, 0.43460894F, 2.6226318F, 3.7031157F, 0.91030043F, -0.06277047F, 1.838476F,
    0.30159482F, 0.110518776F, -6.906853F, -6.028412F, -4.107768F, -3.4469883F, -4.190263F,
    -5.5229096F, -6.693751F, 3.2944207F, -6.17801F, 2.3111072F, 1.9847052F, 1.3486173F,
    0.88048947F, 0.68696064F, 0.5650795F, 0.41557652F, 0.27999154F, 0.60509104F, 0.46705124F,
    0.31369504F, 0.18223402F, 0.1746967F, 0.49761027F, 0.57419735F, 0.43303874F, 2.6357074F,
    3.0846827F, 1.2439659F, 0.083019756F, 4.0095835F, 0.2708872F, 0.12200395F, -6.6082425F,
    -5.9701924F, -4.180583F, -3.6058695F, -4.413717F, -5.738516F, -6.855996F, 3.2416725F,
    -6.3092327F, 2.3317862F, 1.9640628F, 1.3219929F, 0.8626827F, 0.6979258F, 0.56921947F,
    0.4115538F, 0.26946163F, 0.6307369F, 0.48722485F, 0.3260973F, 0.18623401F, 0.17602175F,
    0.49379122F, 0.57359827F, 0.4414247F, 2.6084073F,
}};

inline constexpr std::array<float, 96> projection_axes{{
    0.0014929026F, -0.027295405F, -0.1399285F, -0.024027659F, -0.22664857F, -0.77572155F,
    -0.02971856F, 0.0035631824F, -0.013581393F, -0.029349595F, -0.0100379F, -0.023305178F,
    0.044998318F, -0.08542771F, 0.11863561F, -0.032319773F, 0.10330955F, 0.21572135F,
    -0.029443972F, 0.36045316F, -0.0818661F, -0.12590869F, 0.31808522F, 0.2638281F, 0.1927417F,
    0.20075436F, 0.047086235F, 1.0869405F, 0.72375965F, -0.020471735F, 0.51436865F, -0.15058482F,
    0.005854047F, -0.5228097F, -0.526215F, 0.21429095F, 0.26864395F, 9.678021F, 0.12476539F,
    0.025056705F, 0.0070398217F, 0.024501458F, -0.06834752F, -0.085385345F, 0.037661526F,
    -0.10394408F, 0.20875935F, 0.012859718F, 0.31415093F, 0.35145536F, 0.17363063F, -1.0705189F,
    -1.5519558F, -1.6110324F, -0.016886683F, -0.7877065F, -0.2259651F, 0.44976255F, 0.9617417F,
    0.88510156F, -2.8577914F, -0.5499386F, -0.6121239F, 0.1776326F, 0.05436502F, 0.052746963F,
    1.431499F, -0.039318662F, -2.0976675F, -1.1916531F, -0.20650057F, -0.016165718F, 0.0048465515F,
    0.00907265F, -0.005892915F, -0.028355857F, 0.07616063F, 0.06361006F, 0.06275978F, 0.057497445F,
    0.114442654F, -0.10159398F, -0.7189605F, -0.6923156F, 0.28337133F, -0.4205719F, -1.1468766F,
    0.52061874F, 1.0133952F, 0.8275593F, -0.9426284F, -6.2633767F, -2.0048106F, -1.4465032F,
    0.523333F, -0.44697183F,
}};

inline constexpr std::array<::cepstra::classify::tree_node, 17> nodes{{
    {0, 0.019320488F, 1, 10, 1, 0.5F}, {0, -0.9249176F, 2, 7, 0, 0.96135247F},
    {0, -1.2857472F, 3, 6, 0, 0.992282F}, {0, -1.9455717F, 4, 5, 0, 0.99738336F},
    {-1, 0.0F, 0, 0, 0, 0.99978703F}, {-1, 0.0F, 0, 0, 0, 0.99294776F},
    {-1, 0.0F, 0, 0, 0, 0.958801F}, {0, -0.399159F, 8, 9, 0, 0.8048105F},
    {-1, 0.0F, 0, 0, 0, 0.8769727F}, {-1, 0.0F, 0, 0, 0, 0.6547749F},
    {0, 0.83455783F, 11, 14, 1, 0.9676627F}, {0, 0.44161695F, 12, 13, 1, 0.8055188F},
    {-1, 0.0F, 0, 0, 1, 0.6659165F}, {-1, 0.0F, 0, 0, 1, 0.9074136F},
    {0, 1.2864983F, 15, 16, 1, 0.9933167F}, {-1, 0.0F, 0, 0, 1, 0.97499454F},
    {-1, 0.0F, 0, 0, 1, 0.99667567F},
}};

inline constexpr ::cepstra::recipes::segments model{
    .rate = {48000.0},
    .features = {.frame_length = 2048, .hop = 1024, .crop = {.low = {47.0}, .high = {9000.0}, .range = {70.0}}, .release = {19.0}, .balance_edges = features_balance_edges, .envelope_reach = 8, .structure_edges = features_structure_edges, .lags = 2, .pitches = features_pitches, .highest_partial = {6000.0}, .latest_attack = {.time = {0.1}, .emphasis = 1.0}, .recent_attacks = {.time = {0.35}, .emphasis = 1.0}, .recent_sound = {.time = {0.4}, .emphasis = 0.3}},
    .gate = {.open = {-92.0}, .close = {-100.0}, .hold = {0.5}, .range = {50.0}, .release = {3.0}},
    .votes = 5,
    .labels = labels,
    .projection = {.centre = projection_centre, .axes = projection_axes},
    .nodes = nodes};

using pipeline = ::cepstra::pipeline<::cepstra::compiled<model>>;

}  // namespace cepstra::models::segments
