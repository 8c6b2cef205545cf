#include "support/reference.hpp"
#include "support/signals.hpp"
#include "support/stages.hpp"

#include <cepstra/features/affine.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/clamp.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/deltas.hpp>
#include <cepstra/features/energy.hpp>
#include <cepstra/features/lifter.hpp>
#include <cepstra/features/pool.hpp>
#include <cepstra/signal/conditioning.hpp>
#include <cepstra/signal/dct.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <vector>

using namespace cepstra;
using support::largest_difference;
using support::mapped;

namespace {

using numbers = std::vector<float>;
using any_bands = bands<scale::any>;

numbers banded(const any_bands& bank, std::size_t fft_size, const numbers& spectrum) {
    const auto out = support::through<domain::spectrum>(
        bank, support::spectrum_layout(44'100_Hz, fft_size), spectrum);
    return {out.values().begin(), out.values().end()};
}

table<float> over_time(const auto& stage, const numbers& column) {
    return support::through(stage, layout{}.named({"x"}), column);
}

}  // namespace

TEST_CASE("scales pass through their landmarks and invert") {
    CHECK(scale::mel::from_hertz(1000_Hz) == doctest::Approx(1000).epsilon(1e-4));
    CHECK(scale::slaney::from_hertz(1000_Hz) == doctest::Approx(15));
    CHECK(scale::slaney::from_hertz(6400_Hz) == doctest::Approx(42));
    CHECK(scale::bark::from_hertz(1000_Hz) == doctest::Approx(8.5).epsilon(0.01));
    for (int which = 0; which < 5; ++which) {
        const scale::any any{static_cast<scale::kind>(which)};
        for (const double f : {20.0, 999.0, 1001.0, 20'000.0}) {
            CHECK(any.to_hertz(any.from_hertz({f})).value == doctest::Approx(f));
        }
    }
}

TEST_CASE("banks by spacing have the strike paper's counts") {
    const auto count = [](scale::kind which, double spacing) {
        return any_bands{.spacing = spacing, .scale = {which}}.corners(44'100_Hz).size() - 2;
    };
    CHECK(count(scale::kind::linear, 300) == 72);
    CHECK(count(scale::kind::mel, 60) == 64);
    CHECK(count(scale::kind::mel, 150) == 25);
    CHECK(count(scale::kind::bark, 0.5) == 47);
}

TEST_CASE("a sparse bank equals the dense product") {
    for (const std::size_t size : {16U, 512U, 2048U}) {
        const numbers spectrum = support::noise(size / 2 + 1);
        const std::size_t count = size == 16 ? 3 : 37;
        const auto expected = support::reference::triangles(
            {spectrum.begin(), spectrum.end()}, support::reference::mel_corners(count, 22'050),
            44'100.0 / static_cast<double>(size));
        CHECK(largest_difference(banded({.count = count}, size, spectrum), expected) < 1e-5);
    }
}

TEST_CASE("a flat spectrum gives equal bands of unit area or unit sum") {
    const numbers flat(8193, 1);
    const numbers per_hertz(20, 16'384.0F / 44'100);
    CHECK(largest_difference(banded({.count = 20, .height = band_height::unit_area}, 16'384, flat),
                             per_hertz) < 1e-4);
    CHECK(largest_difference(banded({.count = 20, .height = band_height::unit_sum}, 16'384, flat),
                             numbers(20, 1)) < 1e-5);
}

TEST_CASE("empty bands are refused, left at zero, or snapped to a bin") {
    const numbers flat(129, 1);
    CHECK_THROWS_AS(banded({.count = 100}, 256, flat), error);
    CHECK(banded({.count = 100, .empty = empty_bands::allow}, 256, flat)[0] == 0);
    CHECK(std::ranges::min(banded({.count = 100, .empty = empty_bands::snap}, 256, flat)) == 1);
}

TEST_CASE("compressions, clamps and gains follow their formulas") {
    const numbers x{0, 1, 64, 10'000};
    CHECK(largest_difference(mapped(compress::log10{}, x), numbers{-10, 0, 1.80618F, 4}) < 1e-5);
    CHECK(largest_difference(mapped(compress::to_decibels{0.1}, x), numbers{-10, 0, 18.0618F, 40}) <
          1e-5);
    CHECK(largest_difference(mapped(compress::root<4>{}, x), numbers{0, 1, 2.828427F, 10}) < 1e-5);
    CHECK(largest_difference(mapped(compress::root<3>{}, x), numbers{0, 1, 4, 21.54435F}) < 1e-4);
    CHECK(mapped(compress::none{}, x) == x);
    CHECK(mapped(clamp::below_reference{30, 40}, x) == numbers{10, 10, 64, 10'000});
    CHECK(mapped(clamp::below_peak{9950}, x) == numbers{50, 50, 64, 10'000});
    CHECK(mapped(affine{2, -1}, x) == numbers{-1, 1, 127, 19'999});
}

TEST_CASE("the logarithm is within two units in the last place, over all of float") {
    numbers x;
    for (double value = 2e-37; value<1e38; value *= value> 0.5 && value < 2 ? 1.0001 : 1.01) {
        x.push_back(static_cast<float>(value));
    }
    const numbers ours = mapped(compress::log{1e-37}, x);
    double worst = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
        const double exact = std::log(static_cast<double>(x[i]));
        worst =
            std::fmax(worst, std::abs(ours[i] - exact) / std::ldexp(0x1p-23, std::ilogb(exact)));
    }
    CHECK(worst < 2);
}

TEST_CASE("frame conditioning follows its formulas") {
    const numbers x{2, 4, 0, 6};
    CHECK(mapped<domain::samples>(remove_mean{}, x) == numbers{-1, 1, -3, 3});
    CHECK(mapped<domain::samples>(pre_emphasis{0.5}, x) == numbers{1, 3, -2, 6});
    CHECK(mapped<domain::samples>(energy{}, x) == numbers{56});
}

TEST_CASE("the DCT gives only the rows asked for, at each scaling") {
    const numbers x = support::noise(24);
    const auto all = support::reference::dct({x.begin(), x.end()}, 24);
    CHECK(largest_difference(mapped(dct<>{}, x), all) < 1e-6);
    CHECK(largest_difference(mapped(dct<3, 11>{}, x), std::span(all).subspan(11, 3)) < 1e-6);
    const auto c0 = [](dct_scaling scaling) {
        return mapped(dct<>{1, 0, scaling}, numbers(8, 1))[0];
    };
    CHECK(c0(dct_scaling::plain) == 8);
    CHECK(c0(dct_scaling::doubled) == 16);
    CHECK(c0(dct_scaling::htk) == 4);
    CHECK(largest_difference(mapped(lifter{4}, {1, 1, 1}), numbers{1, 2.414214F, 3}) < 1e-6);
}

TEST_CASE("deltas of a ramp are its slope, centred, and the edges follow the rule") {
    const numbers ramp{0, 3, 6, 9, 12, 15, 18, 21, 24, 27};
    for (const auto& [rule, at_edge] : {std::pair{delta_rule::regression, 1.5},
                                        {delta_rule::simple, 1.5},
                                        {delta_rule::kaldi, 1.5},
                                        {delta_rule::savitzky_golay, 3.0}}) {
        const auto rows = over_time(deltas<2>{rule}, ramp);
        REQUIRE(rows.rows() == 10);
        CHECK(largest_difference(rows[5], numbers{15, 3, 0}) < 1e-5);
        CHECK(rows.when(5).position == 5);
        CHECK(std::abs(rows[0][1] - at_edge) < 1e-5);
        CHECK(std::abs(rows[9][1] - at_edge) < 1e-5);
        CHECK(largest_difference(over_time(deltas<2>{rule}, {7})[0], numbers{7, 0, 0}) < 1e-5);
    }
    // Kaldi's second-order taps are (4 4 1 -4 -10 -4 1 4 4) / 100, over repeated frames.
    CHECK(over_time(deltas<2>{delta_rule::kaldi}, ramp)[0][2] == doctest::Approx(0.78));
    CHECK(deltas<2>{}.describe(layout{.hop = 160}.named({"c0"})).latency == 640);
}

TEST_CASE("pooling gives each column's mean and deviation, and nothing for no rows") {
    const auto pooled = over_time(pool::mean_and_deviation{}, {2, 4, 4, 4, 5, 5, 7, 9});
    CHECK(largest_difference(pooled.values(), numbers{5, 2}) < 1e-6);
    CHECK(over_time(pool::mean_and_deviation{}, {}).empty());
}
