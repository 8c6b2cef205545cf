// The stages between a clip's band powers and its one row, against plain versions in double.

#include "support/signals.hpp"

#include <cepstra/core/table.hpp>
#include <cepstra/features/foreground.hpp>
#include <cepstra/features/merge_columns.hpp>
#include <cepstra/features/modulation.hpp>
#include <cepstra/features/random_patches.hpp>
#include <cepstra/features/tier_pool.hpp>
#include <cepstra/features/weighted_pool.hpp>
#include <cepstra/pipeline/pools.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

using namespace cepstra;
using support::largest_difference;

namespace {

/// A hundred rows a second.
layout rows_of(std::size_t width) {
    return layout{.rate = {1000}, .frame_length = 20, .hop = 10, .fft_size = 20}.numbered("b",
                                                                                          width);
}

/// `values` holds row after row. Row t has the energy 1 + t.
template <class Stage>
table<float> through(const Stage& settings, const std::vector<float>& values, std::size_t width) {
    section<float, domain::features, Stage> running(settings, rows_of(width));
    table<float> out;
    const auto keep = [&out](const frame<float>& row) { out.push_back(row); };
    for (std::size_t t = 0; t < values.size() / width; ++t) {
        const stamp when{.position = 10 * t, .energy = static_cast<float>(1 + t)};
        running.push(frame<float>(std::span(values).subspan(t * width, width), when), keep);
    }
    running.flush(keep);
    return out;
}

}  // namespace

TEST_CASE("foreground keeps from the first loud row to the last, in decibels over its floor") {
    const foreground settings{.range = 30_dB, .loud = 20_dB};
    for (const float gain : {1.0F, 1e-4F}) {
        std::vector<float> powers{1, 1, 999, 0, 0, 0, 9, 99, 5, 0};
        std::ranges::for_each(powers, [gain](float& x) { x *= gain; });
        const table<float> out = through(settings, powers, 2);
        const auto level = [](double power) { return 10 * std::log10(1 + power / 0.999); };
        CHECK(largest_difference(
                  out.values(), std::array{level(999), 0.0, 0.0, 0.0, level(9), level(99)}) < 1e-4);
        CHECK(out.when(0).position == 10);
        CHECK(out.when(2).energy == doctest::Approx(108.0 / 999));
    }
    CHECK(through(settings, std::vector(50, 1e-9F), 1).empty());
    CHECK(through(settings, {}, 1).empty());
}

TEST_CASE("foreground samples a long signal throughout, and finds one second in an hour") {
    std::vector<float> powers(360'000, 1.0F);
    const table<float> steady = through(foreground{}, powers, 1);
    REQUIRE(steady.rows() == 3000);
    std::array<int, 4> quarters{};
    for (std::size_t t = 1; t < steady.rows(); ++t) {
        REQUIRE(steady.when(t).position > steady.when(t - 1).position);
        ++quarters.at(static_cast<std::size_t>(steady.when(t).position / 900'000));
    }
    CHECK((std::ranges::min)(quarters) > 0);

    std::fill_n(powers.begin() + 123'456, 100, 1e6F);
    const table<float> event = through(foreground{}, powers, 1);
    CHECK(event.rows() == 100);
    CHECK(event.when(0).position == 1'234'560);
}

TEST_CASE("merge_columns shares a column on a boundary") {
    CHECK(largest_difference(through(merge_columns{2}, {3, 6, 12}, 3).values(), std::array{4, 10}) <
          1e-5);
}

TEST_CASE("each octave of modulation has the gain of its analogue filter") {
    const modulation settings{.fastest = 16_Hz, .octaves = 4};
    std::vector<float> throb = support::sine(3000, 0.04, 1);
    std::ranges::for_each(throb, [](float& x) { x += 50; });
    const table<float> out = through(settings, throb, 1);
    for (std::size_t k = 0; k < 4; ++k) {
        double squares = 0;
        for (std::size_t t = 1000; t < 3000; ++t) {
            squares += std::pow(out[t][k], 2) / 1000;
        }
        const double ratio =
            std::tan(std::numbers::pi * 0.04) / std::tan(std::numbers::pi * 0.16 / (1 << k));
        CHECK(std::sqrt(squares) ==
              doctest::Approx(1 / std::sqrt(1 + 2 * std::pow(ratio - 1 / ratio, 2))).epsilon(1e-4));
    }
}

TEST_CASE("random_patches gives the extremes of a plain convolution") {
    constexpr std::size_t width = 14;
    const random_patches settings{.step = 2, .count = 11, .regions = 2, .seed = 5};
    const std::vector<float> levels = support::noise(12 * width);
    const auto run_at = [&](std::size_t run, std::size_t band) {  // runs 0 and 1 are zeros
        const std::size_t i = 2 * (run - 2) * width + band;
        return run < 2 || run >= 8 ? 0 : (double{levels[i]} + levels[i + width]) / 2;
    };
    const auto patterns = settings.patterns();
    std::vector<double> expected(std::size_t{6} * 44);
    for (std::size_t t = 0; t < 6; ++t) {
        for (std::size_t k = 0; k < 11; ++k) {
            for (std::size_t place = 0; place < 10; ++place) {
                double response = 0;
                for (std::size_t n = 0; n < 25; ++n) {
                    response += patterns[k][n] * run_at(t + n / 5, place + n % 5);
                }
                double& most = expected[44 * t + 22 * (place / 5) + (response < 0 ? 11 : 0) + k];
                most = (std::max)(most, std::abs(response));
            }
        }
    }
    const table<float> out = through(settings, levels, width);
    CHECK(largest_difference(out.values(), expected) < 1e-5);
    CHECK(out.when(3).position == 60);
    const auto& first = patterns[0];
    CHECK(std::abs(std::accumulate(first.begin(), first.end(), 0.0)) < 1e-12);
    CHECK(std::inner_product(first.begin(), first.end(), first.begin(), 0.0) == doctest::Approx(1));
}

TEST_CASE("pool::tiers gives the means between ranks of the sorted values") {
    std::vector<float> values = support::noise(2000);
    std::ranges::for_each(values, [](float& x) { x = 250 * x * x; });
    const table<float> out = through(pool::tiers{}, values, 1);
    std::ranges::sort(values);
    const auto mean = [&](std::ptrdiff_t from, std::ptrdiff_t to) {
        return std::accumulate(values.begin() + from, values.begin() + to, 0.0) /
               static_cast<double>(to - from);
    };
    CHECK(largest_difference(out.values(), std::array{mean(0, 500), mean(500, 1500),
                                                      mean(1500, 1900), mean(1900, 2000)}) < 0.1);
}

TEST_CASE("pool::weighted follows its formula, and pools lays branches side by side") {
    const std::vector<float> values = support::noise(300);
    const auto mean_by = [&](auto share, int power) {
        double total = 0;
        for (std::size_t t = 0; t < values.size(); ++t) {
            total += std::sqrt(1 + t);
        }
        std::array<double, 3> sums{};  // the weight so far, the part's, and the part's values
        for (std::size_t t = 0; t < values.size(); ++t) {
            const double weight = std::sqrt(1 + t);
            const double own = weight * share((sums[0] + weight / 2) / total);
            sums = {sums[0] + weight, sums[1] + own, sums[2] + own * std::pow(values[t], power)};
        }
        return sums[2] / sums[1];
    };
    const auto whole = [](double /*u*/) { return 1.0; };
    const double mean = mean_by(whole, 1);
    std::vector expected{mean, std::sqrt(mean_by(whole, 2) - mean * mean)};
    for (const double taken : {0.0, mean}) {
        for (int k = 0; k < 4; ++k) {
            const auto part = [k](double u) { return std::pow(u, k) * std::pow(1 - u, 3 - k); };
            expected.push_back(mean_by(part, 1) - taken);
        }
    }
    const pools both{pool::weighted{.parts = 4, .exponent = 0.5},
                     pool::weighted{false, false, 4, true, 0.5}};
    CHECK(largest_difference(through(both, values, 1).values(), expected) < 1e-6);
    CHECK(through(both, {}, 1).empty());
}

TEST_CASE("the stages of clips refuse settings that cannot work") {
    const auto refuses = [](const auto& settings, std::string_view cause) {
        return settings.describe(rows_of(8)).problem.find(cause) != std::string::npos;
    };
    CHECK(refuses(foreground{.longest = {1e9}}, "longest"));
    CHECK(refuses(merge_columns{9}, "cannot merge 8 columns into 9"));
    CHECK(refuses(modulation{.fastest = 50_Hz}, "half the rate of the rows"));
    CHECK(refuses(random_patches{}, "regions is 1 to 4"));
    CHECK(refuses(pool::tiers{.ranks = {0.5, 0.4, 0.9}}, "ranks must rise"));
    CHECK(refuses(pool::weighted{.parts = 9}, "parts is at most 8"));
    CHECK(refuses(pools{merge_columns{2}}, "ends by pooling"));
}
