// The resampler against closed forms. tests/io/resampler.cpp compares it with soxr.

#include "support/signals.hpp"

#include <cepstra/core/resampler.hpp>

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

using namespace cepstra;

namespace {

/// Halving, exact phases both ways, and interpolated ones.
constexpr std::array<std::pair<double, double>, 7> rate_pairs{{{96'000, 48'000},
                                                               {96'000, 44'100},
                                                               {44'100, 48'000},
                                                               {8'000, 48'000},
                                                               {48'000, 8'000},
                                                               {48'000, 47'001},
                                                               {44'055.94, 48'000}}};

template <class T>
std::span<const T> middle_of(const std::vector<T>& samples) {
    return std::span(samples).subspan(samples.size() / 3, samples.size() / 3);
}

template <class T>
std::vector<T> in_blocks(detail::resampler<T>& converter, std::span<const T> rest,
                         std::size_t block) {
    std::vector<T> all;
    while (!rest.empty()) {
        const std::span<T> room = converter.room((std::min)(block, rest.size()));
        std::copy_n(rest.begin(), room.size(), room.begin());
        rest = rest.subspan(room.size());
        const std::span<const T> piece = converter.convert(room.size());
        all.insert(all.end(), piece.begin(), piece.end());
    }
    for (auto piece = converter.drain(); !piece.empty(); piece = converter.drain()) {
        all.insert(all.end(), piece.begin(), piece.end());
    }
    converter.reset();
    return all;
}

}  // namespace

TEST_CASE("resampled keeps a sine's pitch, phase and level, and removes one that cannot be kept") {
    for (const auto& rates : rate_pairs) {
        const double from = rates.first;
        const double to = rates.second;
        CAPTURE(from);
        CAPTURE(to);
        const auto converted = [&](double pitch) {
            return resampled(support::sine(2'400, pitch / from), {from}, {to});
        };
        const double top = 0.455 * (std::min)(from, to);
        const std::vector<float> kept = converted(top);
        CHECK(kept.size() == static_cast<std::size_t>(std::lround(2'400 * to / from)));
        CHECK(support::largest_difference(middle_of(kept),
                                          middle_of(support::sine(kept.size(), top / to))) < 2e-6);
        if (to < from) {
            CHECK(support::largest_difference(middle_of(converted(0.505 * to)),
                                              std::vector<float>(kept.size() / 3)) < 5e-7);
        }
    }
}

TEST_CASE("resampled takes any length, copies at the same rate, and refuses impossible rates") {
    CHECK(resampled({}, 44'100_Hz, 48'000_Hz).empty());
    CHECK(resampled(std::array{1.0F}, 8'000_Hz, 48'000_Hz).size() == 6);
    CHECK(resampled(std::array{1.0F}, 48'000_Hz, 8'000_Hz).empty());
    std::vector<float> samples = support::noise(500);
    CHECK(resampled(samples, 8'000_Hz, 8'000_Hz) == samples);

    samples[100] = 0;
    const std::vector<float> expected = resampled(samples, 8'000_Hz, 16'000_Hz);
    samples[100] = support::not_a_number();
    CHECK(resampled(samples, 8'000_Hz, 16'000_Hz) == expected);

    for (const double rate : {0.0, -1.0, 100.0, 1e9, support::not_a_number<double>()}) {
        CHECK_THROWS_WITH_AS(static_cast<void>(resampled(samples, 48'000_Hz, {rate})),
                             doctest::Contains("cannot resample from 48000 Hz"), error);
    }
}

TEST_CASE_TEMPLATE("a resampled stream is the same in any blocks", T, float, double) {
    for (const auto& rates : rate_pairs) {
        const double from = rates.first;
        const double to = rates.second;
        CAPTURE(from);
        CAPTURE(to);
        const double lower = (std::min)(from, to);
        detail::resampler<T> converter({{from},
                                        {to},
                                        {0.35 * lower},
                                        {lower - 0.35 * lower},
                                        detail::sinc_window::for_90_db()});
        const std::vector<T> samples = support::sine<T>(4'501, 0.35 * lower / from);
        const std::vector<T> whole = in_blocks<T>(converter, samples, samples.size());
        CHECK(whole.size() == static_cast<std::size_t>(std::ceil(4'501 * to / from)));
        const std::vector<T> exact = support::sine<T>(whole.size(), 0.35 * lower / to);
        CHECK(support::largest_difference(middle_of(whole), middle_of(exact)) < 5e-5);
        for (const std::size_t block : {1U, 61U}) {
            const std::vector<T> cut = in_blocks<T>(converter, samples, block);
#if defined(__FAST_MATH__) && defined(__clang__)  // which regroups the sums
            REQUIRE(cut.size() == whole.size());
            CHECK(support::largest_difference(cut, whole) < 1e-6);
#else
            CHECK(cut == whole);
#endif
        }
    }
}
