// The features of both recipes, and the built-in model as a stream.

#include "support/allocations.hpp"
#include "support/hits.hpp"
#include "support/reference.hpp"
#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/models/strikes.hpp>
#include <cepstra/recipes/strikes_cepstra.hpp>
#include <cepstra/recipes/strikes_training_data.hpp>

#include <doctest/doctest.h>

#include <limits>
#include <numeric>

using namespace cepstra;
namespace brent = recipes::brent;
namespace reference = support::reference;

namespace {

template <class Stages>
std::vector<float> mapped(const Stages& stages, const std::vector<float>& snapshot,
                          hertz rate = 44'100_Hz) {
    return recipes::snapshot_reader({.length = snapshot.size()}, rate, stages)
        .features_of(snapshot);
}

/// Equation 3 over normalised fourth roots; `corner(i)` is in Hz.
reference::row plain_band_cepstrum(const std::vector<float>& samples, std::size_t count,
                                   auto corner) {
    reference::row corners;
    for (std::size_t i = 0; i < count + 2; ++i) {
        corners.push_back(corner(static_cast<double>(i)));
    }
    reference::row roots = reference::triangles(
        reference::hann_power({samples.begin(), samples.end()}, 1024), corners, 44'100.0 / 1024);
    std::ranges::for_each(roots, [](double& x) { x = std::pow(x, 0.25); });
    const double total = std::accumulate(roots.begin(), roots.end(), 0.0);
    reference::row c = reference::dct(roots, count);
    for (std::size_t k = 0; k < count; ++k) {
        c[k] *= std::sqrt(static_cast<double>(count) / (k == 0 ? 1 : 2)) / total;
    }
    return c;
}

bool same_decisions(const std::vector<decision>& a, const std::vector<decision>& b) {
    return std::ranges::equal(a, b, [](const decision& x, const decision& y) {
        return x.label == y.label && x.confidence == y.confidence &&
               x.when.position == y.when.position;
    });
}

}  // namespace

TEST_CASE("the real cepstrum of an echo of gain a at lag d is -(-a)^k / 2k at kd") {
    // The Hann window is the same at 492 and 532, so it scales both impulses alike.
    std::vector<float> echo(1024);
    echo[492] = 1;
    echo[532] = 0.5F;
    reference::row expected(513);
    expected[0] = 2 * std::log(std::sin(std::numbers::pi * 492 / 1024));
    for (std::size_t k = 1; k <= 12; ++k) {
        expected[40 * k] = -std::pow(-0.5, k) / static_cast<double>(2 * k);
    }
    CHECK(support::largest_difference(mapped(brent::cepstrum{}, echo), expected) < 1e-5);
    CHECK(support::all_finite(mapped(brent::cepstrum{}, std::vector<float>(1024))));
}

TEST_CASE("the linear, mel and Bark cepstra have the paper's bands and formulas") {
    const std::vector<float> x = support::noise(1024);
    const auto linear = plain_band_cepstrum(x, 72, [](double i) { return 300 * i; });
    const auto mel = plain_band_cepstrum(
        x, 64, [](double i) { return 700 * (std::pow(10, 60 * i / 2595) - 1); });
    const auto bark =
        plain_band_cepstrum(x, 47, [](double i) { return 1960 / (26.81 / (i / 2 + 0.53) - 1); });
    CHECK(support::largest_difference(mapped(brent::linear, x), linear) < 1e-5);
    CHECK(support::largest_difference(mapped(brent::mel, x), mel) < 1e-5);
    CHECK(support::largest_difference(mapped(brent::bark, x), bark) < 1e-5);
    CHECK(mapped(brent::band_cepstrum{scale::kind::mel, 150}, x).size() == 25);
    CHECK(mapped(brent::bark, std::vector<float>(1024)) == std::vector<float>(47));
}

TEST_CASE("subframes, tapers and normalisers give what their definitions say") {
    CHECK(mapped(subframes<identity>{.length = 4, .count = 3}, {1, 2, 3, 4, 5, 6, 7, 8}) ==
          std::vector<float>{1, 2, 3, 4, 3, 4, 5, 6, 5, 6, 7, 8});
    CHECK(mapped(subframes<identity>{.length = 2, .count = 3}, {1, 2, 3, 4, 5, 6, 7}) ==
          std::vector<float>{1, 2, 3, 4, 6, 7});
    CHECK(mapped(subframes<identity>{.length = 3, .hop = 2, .kept = 2}, {1, 2, 3, 4, 5, 6}) ==
          std::vector<float>{1, 2, 3, 4});
    CHECK_THROWS_AS(mapped(subframes<identity>{.length = 2, .hop = 1, .count = 2}, {1, 2, 3}),
                    error);
    CHECK(support::largest_difference(mapped(window::tapered{0.25, 0.5}, {1, 1, 1, 1}),
                                      std::array{0.5, 1.0, 0.8535534, 0.1464466}) < 1e-6);
    CHECK(support::largest_difference(mapped(normalise::length{}, {3, -4}), std::array{0.6, -0.8}) <
          1e-6);
    const double half = std::log(9.0) / 2 / std::sqrt(2.0);
    CHECK(support::largest_difference(mapped(normalise::log_shape{3}, {10, 90}),
                                      std::array{-3 * half, 3 * half}) < 1e-4);
}

TEST_CASE("the features of strikes ignore the level, and are finite on any snapshot") {
    const auto features = [](const std::vector<float>& snapshot) {
        return mapped(recipes::strikes{}.analysis(), snapshot, 48'000_Hz);
    };
    const std::vector<float> usual = features(support::noise(768));
    CHECK(usual.size() == 64 + 64 + 5 * 8);
    for (const double amplitude : {1e-6, 0x1p31}) {
        CHECK(support::largest_difference(features(support::noise(768, 1, amplitude)), usual) <
              1e-5);
    }
    std::vector<float> impulse(768);
    CHECK(support::all_finite(features(impulse)));
    impulse[48] = 1;
    CHECK(support::all_finite(features(impulse)));
    CHECK(support::all_finite(features(std::vector<float>(768, 1))));
}

TEST_CASE("the built-in model streams alike in any blocks, without allocating") {
    std::vector<float> samples(48'000);
    for (std::size_t i = 0; i < 5; ++i) {
        support::add_hit(samples, 100 + 11'900 * i, 0.01 * static_cast<double>(i));
    }
    models::strikes::pipeline kit(48'000_Hz);
    std::vector<decision> first;
    first.reserve(10);
    CHECK(support::heap_calls_in([&] {
              const auto keep = [&](const decision& answer) { first.push_back(answer); };
              for (std::size_t n = 0; n < samples.size(); n += 64) {
                  kit.push(std::span(samples).subspan(n, 64), keep);
              }
              kit.flush(keep);
              kit.reset();
          }) == 0);
    REQUIRE(first.size() == 5);
    CHECK(kit.latency() == 720);
    CHECK(same_decisions(support::stream(kit, samples, 1), first));
    CHECK(same_decisions(support::stream_unevenly(kit, samples, 1), first));
    samples[50] = support::not_a_number();
    CHECK(same_decisions(support::stream(kit, samples, 48'000), first));
}
