// The stages of the segments recipe, against their formulas in double precision.

#include "support/signals.hpp"

#include <cepstra/features/fine_structure.hpp>
#include <cepstra/features/harmonicity.hpp>
#include <cepstra/features/level_change.hpp>
#include <cepstra/features/running.hpp>
#include <cepstra/features/spectral_balance.hpp>
#include <cepstra/features/spectral_crop.hpp>

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

using namespace cepstra;
using doctest::Approx;
using doctest::Contains;
using support::largest_difference;

namespace {

using numbers = std::vector<float>;
using exact = std::vector<double>;

/// Bins 10 Hz apart, and ten frames a second.
layout bins(std::size_t count) {
    return layout{.rate = 10'000_Hz, .hop = 1000, .fft_size = 1000}.numbered("bin", count);
}

/// The output for the last of the rows. It runs twice, so that `reset` is checked too.
template <class Stage>
numbers last_of(const Stage& stage, const std::vector<numbers>& rows) {
    const layout in = bins(rows[0].size());
    REQUIRE(stage.describe(in).problem == "");
    typename Stage::template kernel<float> kernel(stage, in);
    std::array<numbers, 2> runs;
    for (numbers& out : runs) {
        out.resize(stage.describe(in).width());
        for (const numbers& row : rows) {
            kernel(std::span(row), std::span(out));
        }
        if constexpr (stateful<decltype(kernel)>) {
            kernel.reset();
        }
    }
    CHECK(runs[0] == runs[1]);
    return runs[0];
}

doctest::String problem_of(const auto& stage, const layout& in = bins(100)) {
    return stage.describe(in).problem.c_str();
}

double mean_product(const numbers& a, const numbers& b, std::size_t first, std::size_t end) {
    double total = 0;
    for (std::size_t k = first; k < end; ++k) {
        total += static_cast<double>(a[k]) * b[k];
    }
    return total / static_cast<double>(end - first);
}

/// Peaks of height 4, and so of weight 9, at these bins.
numbers peaks_at(std::initializer_list<std::size_t> places) {
    numbers row(256, -0.5F);
    for (const std::size_t k : places) {
        row[k] = 4;
    }
    return row;
}

}  // namespace

TEST_CASE("crop keeps the lower bins, over a floor under their total, and drops an offset") {
    const spectral::crop crop{20_Hz, 50_Hz, 20_dB};
    CHECK(largest_difference(last_of(crop, {{1e6F, 1e5F, 70, 0, 30, 1e6F}}),
                             exact{71, 71, 71, 1, 31}) < 1e-5);
    CHECK(last_of(crop, {numbers(6)}) == numbers(5, 1e-24F));
}

TEST_CASE("balance gives each band's share, and the number of bins that are occupied") {
    const std::array edges{0_Hz, 20_Hz, 50_Hz};
    CHECK(largest_difference(last_of(spectral::balance{edges}, {{4, 0, 4, 4, 4}}),
                             exact{0.25, 0.75, 4}) < 1e-6);
    CHECK(last_of(spectral::balance{edges}, {numbers(5)}) == numbers(3));
}

TEST_CASE("fine structure is each bin less the mean around it, with mirrored ends") {
    for (const int width : {10, 64, 101}) {
        for (const int reach : {1, 2, 8, 9}) {
            const numbers row = support::noise(static_cast<std::size_t>(width));
            exact expected(row.begin(), row.end());
            for (int k = 0; k < width; ++k) {
                for (int i = k - reach; i <= k + reach; ++i) {
                    const int source = i < width ? std::abs(i) : 2 * (width - 1) - i;
                    expected[static_cast<std::size_t>(k)] -=
                        row[static_cast<std::size_t>(source)] / (2.0 * reach + 1);
                }
            }
            const spectral::fine_structure stage{static_cast<std::size_t>(reach)};
            CHECK(largest_difference(last_of(stage, {row}), expected) < 1e-6);
        }
    }
}

TEST_CASE("depth is the RMS, and stability the correlation with each earlier frame") {
    const std::array edges{30_Hz, 400_Hz, 1000_Hz};
    const spectral::depth_and_stability stage{edges, 3};
    std::vector<numbers> rows;
    for (std::uint64_t t = 0; t < 5; ++t) {
        rows.push_back(support::noise(100, t, 4));
    }
    exact expected;
    for (std::size_t lag = 0; lag <= 3; ++lag) {
        for (const auto& [first, end] : {std::pair{3U, 40U}, {40U, 100U}}) {
            const numbers& then = rows[4 - lag];
            const double depth = std::sqrt(mean_product(rows[4], rows[4], first, end));
            const double both = depth * std::sqrt(mean_product(then, then, first, end)) + 1e-3;
            expected.push_back(lag == 0 ? depth : mean_product(rows[4], then, first, end) / both);
        }
    }
    CHECK(largest_difference(last_of(stage, rows), expected) < 1e-5);
    CHECK(last_of(stage, {rows[0]})[2] == 0);
    CHECK(last_of(stage, {rows[0], rows[0]})[2] == Approx(1).epsilon(1e-3));
}

TEST_CASE("harmonicity finds the comb that fits, in its own range of pitches") {
    const std::array pitches{100_Hz, 200_Hz, 300_Hz};
    const spectral::harmonicity stage{pitches, 2560_Hz};
    const numbers harmonic = last_of(stage, {peaks_at({16, 32, 48, 64, 80, 96})});
    CHECK(harmonic[0] == Approx(54.0 / 59));
    CHECK(harmonic[1] < 0.1);
    CHECK(harmonic[2] == Approx(std::log(6)));

    // The combs from 200 down to 100 Hz are numbers 51 to 101 of 1024.
    const std::initializer_list<std::size_t> bell{16, 37, 43, 70, 101, 119};
    double best = -1;
    for (int comb = 51; comb < 102; ++comb) {
        double fit = 0;
        for (const std::size_t k : bell) {
            fit += 9 * std::cos(2 * std::numbers::pi * comb * static_cast<double>(k) / 1024) / 59;
        }
        best = std::max(best, fit);
    }
    CHECK(last_of(stage, {peaks_at(bell)})[0] == Approx(best));
    CHECK(last_of(stage, {peaks_at({})}) == numbers(3));
}

TEST_CASE("level change follows a rise, a fall and the sinking peak") {
    const auto after = [](const std::vector<numbers>& rows, const exact& expected) {
        return largest_difference(last_of(level_change{20_dB}, rows), expected);
    };
    CHECK(after({{1, 0}}, {20, 0, -1, 0, 1, 0}) < 1e-5);
    CHECK(after({{1, 0}, {1, 9}}, {10, 0, -1, 0, 0.75, 0}) < 1e-5);
    CHECK(after({{1, 9}, {1, 0}}, {0, 10, 1, 8, 0, 0.6}) < 1e-5);
    CHECK(after({{1, 9}, {1, 0}, {0, 1}}, {0, 0, 0, 6, 1, 0.5}) < 1e-5);
    CHECK(after({{0, 0}}, exact(6)) < 1e-4);
}

TEST_CASE("running moments are the weighted mean and deviation of the rows so far") {
    constexpr std::size_t width = 19;
    const running::mean_and_deviation<2> stage{{{{0.3_s, 0}, {1_s, 0.5}}}};
    decltype(stage)::kernel<float> kernel(stage, bins(width));
    const numbers values = support::noise(20 * width);
    const auto energy = [](std::size_t t) { return static_cast<float>(1 + t * 7 % 5); };
    for (std::size_t step = 0; step < 40; ++step) {
        const std::size_t now = step % 20;
        if (now == 0) {
            kernel.reset();
        }
        exact expected(4 * width);
        for (std::size_t i = 0; i < 2 * width; ++i) {
            const auto [time, emphasis] = stage.memories[i / width];
            std::array<double, 3> sums{};
            for (std::size_t t = 0; t <= now; ++t) {
                const double x = values[t * width + i % width];
                const double weight = std::exp(-0.1 * static_cast<double>(now - t) / time.value) *
                                      std::pow(energy(t), emphasis);
                sums = {sums[0] + weight, sums[1] + weight * x, sums[2] + weight * x * x};
            }
            const double mean = sums[1] / sums[0];
            expected[i + i / width * width] = mean;
            expected[i + i / width * width + width] =
                std::sqrt(std::abs(sums[2] / sums[0] - mean * mean));
        }
        kernel.push(
            {std::span(values).subspan(now * width, width), {.energy = energy(now)}},
            [&](const frame<float>& row) { CHECK(largest_difference(row, expected) < 1e-5); });
    }
}

TEST_CASE("a running mean reaches zero without passing through denormals") {
    running::mean<>::kernel<float> kernel({}, bins(1));
    float mean = 1;
    for (int t = 0; t < 400; ++t) {
        kernel.push({std::array{t == 0 ? 1.0F : 0.0F}, {}}, [&](auto row) { mean = row[0]; });
        CHECK(std::fpclassify(mean) != FP_SUBNORMAL);
    }
    CHECK(mean == 0);
}

TEST_CASE("settings that do not fit the spectrum are refused") {
    using list = std::vector<hertz>;
    CHECK(problem_of(spectral::crop{}) == Contains("from 0 to 1000 Hz"));
    CHECK(problem_of(spectral::crop{.range{-1}}) == Contains("not -1 dB"));
    CHECK(problem_of(spectral::balance{}) == Contains("edges, not 0"));
    CHECK(problem_of(spectral::balance{list{50_Hz, 52_Hz}}) == Contains("hold a bin"));
    CHECK(problem_of(spectral::balance{list{50_Hz, 20_Hz}}) == Contains("50 Hz to 20 Hz"));
    CHECK(problem_of(spectral::balance{list{{0}, {support::not_a_number<double>()}}}) ==
          Contains("nan"));
    CHECK(problem_of(spectral::balance{}, layout{}) == Contains("needs a spectrum"));
    CHECK(problem_of(spectral::fine_structure{100}) == Contains("not 100"));
    CHECK(problem_of(spectral::depth_and_stability{{}, 33}) == Contains("not 33"));
    CHECK(problem_of(spectral::harmonicity{list{10_Hz, 90_Hz}, 900_Hz}) == Contains("two bins"));
    CHECK(problem_of(spectral::harmonicity{list{800_Hz, 801_Hz}, 900_Hz}) == Contains("apart"));
    CHECK(problem_of(level_change{}, layout{}) == Contains("regular hop"));
    CHECK(problem_of(running::mean<>{{{{0_s}}}}) == Contains("not 0 s"));
    CHECK(problem_of(running::mean<>{{{{1_s, 2}}}}) == Contains("not 2"));
}
