#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/frames_of.hpp>
#include <cepstra/signal/window.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <vector>

using namespace cepstra;

namespace {

using framer = pipeline<frames<>>;
using numbers = std::vector<float>;

numbers counting(std::size_t length) {
    numbers samples(length);
    std::iota(samples.begin(), samples.end(), 1.0F);
    return samples;
}

numbers framed(const frames<>& settings, const numbers& samples) {
    const auto rows = framer(8000_Hz, settings).analyse(samples);
    return {rows.values().begin(), rows.values().end()};
}

/// Sample n of the signal as each rule extends it, by bouncing between the ends.
float extended(const numbers& x, long n, edges edge) {
    const auto size = static_cast<long>(x.size());
    const long repeat = edge == edges::mirror ? 1 : 0;
    while (n < 0 || n >= size) {
        if (edge == edges::zeros || size == 1) {
            return edge == edges::zeros ? 0 : x[0];
        }
        n = n < 0 ? -n - repeat : 2 * (size - 1) + repeat - n;
    }
    return x[static_cast<std::size_t>(n)];
}

numbers plain_frames(const numbers& x, long length, long hop, edges edge) {
    const auto size = static_cast<long>(x.size());
    const long pad = edge == edges::none ? 0 : length / 2;
    long count = size + 2 * pad < length ? 0 : 1 + (size + 2 * pad - length) / hop;
    count -= edge == edges::reflect_drop_last ? 1 : 0;
    count = edge == edges::mirror ? (size + hop / 2) / hop : count;
    numbers all;
    for (long t = 0; size > 0 && t < count; ++t) {
        for (long n = 0; n < length; ++n) {
            all.push_back(
                extended(x, t * hop - pad + n + (edge == edges::mirror ? hop / 2 : 0), edge));
        }
    }
    return all;
}

/// In decibels under the main lobe.
double highest_sidelobe(const window_function auto& shape) {
    constexpr std::size_t length = 256;
    std::vector<double> levels;
    for (int step = 0; step < 600; ++step) {
        std::complex<double> total = 0;
        for (std::size_t n = 0; n < length; ++n) {
            const double turns = step / 32.0 * static_cast<double>(n) / length;
            total += shape.weight(n, length) * std::polar(1.0, 2 * std::numbers::pi * turns);
        }
        levels.push_back(std::abs(total));
    }
    const auto first_null = std::adjacent_find(levels.begin(), levels.end(), std::less<>{});
    return 20 * std::log10(*std::max_element(first_null, levels.end()) / levels[0]);
}

}  // namespace

TEST_CASE("each edge rule pads as its comment shows") {
    const numbers abc{1, 2, 3};
    CHECK(framed({2, 1}, abc) == numbers{1, 2, 2, 3});
    CHECK(framed({4, 3, edges::zeros}, abc) == numbers{0, 0, 1, 2, 2, 3, 0, 0});
    CHECK(framed({4, 3, edges::reflect}, abc) == numbers{3, 2, 1, 2, 2, 3, 2, 1});
    CHECK(framed({4, 3, edges::reflect_drop_last}, abc) == numbers{3, 2, 1, 2});
    CHECK(framed({7, 3, edges::mirror}, abc) == numbers{2, 1, 1, 2, 3, 3, 2});
    CHECK(framed({4, 4, edges::none, 4}, abc) == numbers{1, 2, 3, 0});
}

TEST_CASE("10,160 samples give 62 frames of 400 unpadded, and 64 centred") {
    CHECK(framed({400, 160}, counting(10'160)).size() == 62 * 400);
    CHECK(framed({400, 160, edges::zeros}, counting(10'160)).size() == 64 * 400);
    CHECK(frames<400, 160>{}.count(10'160) == 62);
}

TEST_CASE("any length, hop, edge rule and cutting give the plain frames") {
    random_source random(11);
    for (int trial = 0; trial < 3000; ++trial) {
        const std::size_t length = 1 + random.below(std::size_t{2} << random.below(7));
        const std::size_t hop = 1 + random.below(std::size_t{2} << random.below(8));
        const auto edge = static_cast<edges>(trial % 5);
        const numbers samples = counting(random.below(std::size_t{2} << random.below(11)));
        CAPTURE(text(length, " ", hop, " ", trial % 5, " ", samples.size()));
        const numbers expected =
            plain_frames(samples, static_cast<long>(length), static_cast<long>(hop), edge);
        framer cutter(8000_Hz, frames<>{length, hop, edge});
        const auto streamed = support::stream_unevenly(cutter, samples, random.bits());
        REQUIRE(support::largest_difference(streamed.values(), expected) == 0);
        REQUIRE(support::largest_difference(cutter.analyse(samples).values(), expected) == 0);
    }
}

TEST_CASE("a frame arrives when the reported latency has passed") {
    for (const edges edge : {edges::none, edges::zeros, edges::reflect, edges::mirror}) {
        framer cutter(8000_Hz, frames<>{400, 160, edge});
        std::size_t arrival = 0;
        for (std::size_t pushed = 1; pushed <= 2000; ++pushed) {
            cutter.push(numbers{1}, [&](const frame<float>& row) {
                arrival = row.when.position == 800 ? pushed : arrival;
            });
        }
        CHECK(arrival == 800 + cutter.latency());
    }
}

// Leaving out the units' braces is the slip under test.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-braces"
TEST_CASE("frames_of takes bare numbers as seconds, and says so when they look like samples") {
    using timed = pipeline<frames_of>;
    CHECK(timed(16'000_Hz, frames_of{0.032, 1}).output().frame_length == 512);
    for (const frames_of slip : {frames_of{512, 256}, frames_of{32_ms, 256}}) {
        CHECK_THROWS_WITH_AS(timed(16'000_Hz, slip), doctest::Contains("frames_of takes times"),
                             error);
    }
}
#pragma GCC diagnostic pop

TEST_CASE("windows have their published sidelobes") {
    const auto about = [](double level) { return doctest::Approx(level).epsilon(0.005); };
    CHECK(highest_sidelobe(window::rectangular{}) == about(-13.26));
    CHECK(highest_sidelobe(window::hann{}) == about(-31.47));
    CHECK(highest_sidelobe(window::hamming{}) == about(-42.67));
    CHECK(highest_sidelobe(window::blackman{}) == about(-58.11));
    CHECK(highest_sidelobe(window::blackman_harris{}) == about(-92.01));
    CHECK(highest_sidelobe(window::kaiser{3 * std::numbers::pi}) == about(-69.6));
}

TEST_CASE("a window is periodic unless made symmetric, and works as a stage alone") {
    const numbers ones(4, 1);
    pipeline<frames<4, 4>, window::hann> periodic{8000_Hz};
    pipeline<frames<4, 4>, window::symmetric<window::hann>> symmetric{8000_Hz};
    CHECK(support::largest_difference(periodic.analyse(ones)[0], numbers{0, 0.5, 1, 0.5}) < 1e-7);
    CHECK(support::largest_difference(support::stream(symmetric, ones)[0],
                                      numbers{0, 0.75, 0.75, 0}) < 1e-7);
}

TEST_CASE("long blocks, which are read in place, give the same frames as a stream") {
    numbers samples = counting(150'000);
    samples[70'000] = 1e-20F;  // this stretch is copied and cleaned
    for (int edge = 0; edge < 5; ++edge) {
        for (const auto& [length, hop] : {std::pair{400U, 160U}, {7U, 900U}, {1U, 1U}}) {
            framer cutter(8000_Hz, frames<>{length, hop, static_cast<edges>(edge)});
            const auto streamed = support::stream(cutter, samples);
            CHECK(std::ranges::equal(cutter.analyse(samples).values(), streamed.values()));
        }
    }
}
