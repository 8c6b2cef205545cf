#include "support/allocations.hpp"
#include "support/reference.hpp"
#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

using namespace cepstra;
using support::largest_difference;

namespace {

template <sample T>
using mfcc_in = basic_pipeline<T, frames<512, 160>, window::hann, transform::power,
                               bands<scale::mel, 40>, compress::log, dct<13>>;
using mfcc = mfcc_in<float>;
using any_mfcc =
    pipeline<frames<>, window::hann, transform::power, bands<scale::mel>, compress::log, dct<>>;

}  // namespace

TEST_CASE_TEMPLATE("both kernel shapes match a plain MFCC", T, float, double) {
    const auto samples = support::noise<T>(6000);
    mfcc_in<T> features{16'000_Hz};
    for (const auto& rows : {features.analyse(samples), support::stream(features, samples)}) {
        REQUIRE(rows.rows() == 35);
        for (std::size_t t = 0; t < rows.rows(); ++t) {
            const T* const first = &samples[t * 160];
            const auto expected = support::reference::mfcc({first, first + 512}, 16'000, 40, 13);
            CHECK(largest_difference(rows[t], expected) < (sizeof(T) == 4 ? 2e-5 : 1e-11));
            CHECK(rows.when(t).position == t * 160);
            CHECK(rows.when(t).time.value == doctest::Approx(0.01 * static_cast<double>(t)));
        }
    }
}

TEST_CASE("run-time sizes of any kind match a plain MFCC") {
    const auto samples = support::noise(30'000);
    for (const std::size_t size : {400U, 441U, 882U, 1009U, 1200U, 2048U, 8192U}) {
        CAPTURE(size);
        any_mfcc features{16'000_Hz, frames<>{size, 700}, bands<scale::mel>{23}, dct<>{20}};
        const auto rows = features.analyse(samples);
        const float* const last = &samples[(rows.rows() - 1) * 700];
        const auto expected = support::reference::mfcc({last, last + size}, 16'000, 23, 20);
        CHECK(largest_difference(rows[rows.rows() - 1], expected) < 2e-5);
        CHECK(largest_difference(rows.values(), support::stream(features, samples).values()) <
              2e-5);
    }
}

TEST_CASE("a stream is bit-identical however it is cut") {
    const auto samples = support::noise(20'000);
    mfcc features{16'000_Hz};
    const auto whole = support::stream(features, samples, 1'000'000);
    CHECK(largest_difference(support::stream(features, samples, 1).values(), whole.values()) == 0);
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
        const auto cut = support::stream_unevenly(features, samples, seed);
        CHECK(largest_difference(cut.values(), whole.values()) == 0);
    }
}

TEST_CASE("push, flush and reset never touch the heap") {
    const auto samples = support::noise(20'000);
    CHECK(support::heap_calls_in([] { const mfcc unused{16'000_Hz}; }) > 0);
    mfcc features{16'000_Hz};
    std::size_t rows = 0;
    const auto count = [&rows](auto /*row*/) { ++rows; };
    static_assert(noexcept(features.push(samples, count)));
    CHECK(support::heap_calls_in([&] {
              features.push(samples, count);
              features.flush(count);
              features.reset();
          }) == 0);
    CHECK(rows == 122);
}

TEST_CASE("a longer signal does not change earlier frames") {
    const auto samples = support::noise(9000);
    mfcc features{16'000_Hz};
    const auto early = features.analyse(std::span(samples).first(4000));
    const auto all = features.analyse(samples);
    CHECK(largest_difference(early.values(), all.values().first(early.values().size())) == 0);
}

TEST_CASE("gain moves only c0") {
    mfcc features{16'000_Hz};
    const auto plain = features.analyse(support::noise(2000, 3, 1));
    for (const double gain : {1e-3, 0.3, 32'768.0, 2'147'483'648.0}) {
        const auto louder = features.analyse(support::noise(2000, 3, gain));
        CHECK(louder[4][0] - plain[4][0] ==
              doctest::Approx(2 * std::log(gain) * std::sqrt(40)).epsilon(1e-5));
        CHECK(largest_difference(louder[4].subspan(1), plain[4].subspan(1)) < 1e-4);
    }
}

TEST_CASE("NaN and infinity are read as zero, and counted") {
    auto clean = support::noise(4000);
    clean[1000] = clean[3999] = 0;
    auto dirty = clean;
    dirty[1000] = support::not_a_number();
    dirty[3999] = -support::infinite();
    mfcc features{16'000_Hz};
    const auto expected = support::stream(features, clean);
    CHECK(features.non_finite_samples() == 0);
    CHECK(largest_difference(support::stream(features, dirty).values(), expected.values()) == 0);
    CHECK(features.non_finite_samples() == 2);
}

TEST_CASE("silence, a constant and an impulse give finite features") {
    mfcc features{16'000_Hz};
    std::vector<float> samples(3000);
    CHECK(support::all_finite(features.analyse(samples).values()));
    samples[700] = 1;
    CHECK(support::all_finite(features.analyse(samples).values()));
    samples.assign(3000, 1);
    CHECK(support::all_finite(features.analyse(samples).values()));
}

TEST_CASE("16-bit, double and interleaved input equal the same floats") {
    random_source random(5);
    std::vector<std::int16_t> stereo;
    std::vector<float> right;
    std::vector<double> middle;
    for (int n = 0; n < 3000; ++n) {
        const int a = static_cast<int>(random.below(65'536)) - 32'768;
        const int b = static_cast<int>(random.below(65'536)) - 32'768;
        stereo.insert(stereo.end(), {static_cast<std::int16_t>(a), static_cast<std::int16_t>(b)});
        right.push_back(static_cast<float>(b) / 32'768);
        middle.push_back((a + b) / 65'536.0);
    }
    mfcc features{16'000_Hz};
    const auto averaged = features.analyse(interleaved(stereo, channels({.count = 2})));
    const auto chosen = features.analyse(interleaved(stereo, channels({.count = 2, .use = 1})));
    CHECK(averaged.rows() == 16);
    CHECK(largest_difference(averaged.values(), features.analyse(middle).values()) == 0);
    CHECK(largest_difference(chosen.values(), features.analyse(right).values()) == 0);
    CHECK_THROWS_AS(channels({.count = 2, .use = 2}), error);
    CHECK_THROWS_AS(channels({.count = 257}), error);
}

TEST_CASE("columns have names, and the latency is a frame") {
    const mfcc features{16'000_Hz};
    CHECK(features.columns().front() == "c0");
    CHECK(features.columns().back() == "c12");
    CHECK(features.latency() == 512);
}

TEST_CASE("bad settings give the value, the limit and the remedy") {
    const auto problem = [](hertz rate, std::size_t length, bands<scale::mel> bank) {
        return any_mfcc::validate(rate, frames<>{length, 160}, bank, dct<>{13});
    };
    CHECK(problem(8000_Hz, 512, {.count = 40}).empty());
    CHECK(problem(0_Hz, 512, {.count = 40}) == "a sample rate is from 1 Hz to 1e+07 Hz, not 0 Hz");
    CHECK(problem(8000_Hz, 0, {.count = 40}) == "a frame has 1 to 262144 samples, not 0");
    CHECK(problem(8000_Hz, 512, {.count = 5000}) == "a bank has 1 to 2048 bands, not 5000");
    CHECK(problem(8000_Hz, 512, {.count = 12}).starts_with("cannot take 13 coefficients"));
    CHECK(problem(8000_Hz, 512, {.count = 40, .high = 8000_Hz})
              .starts_with("the top band ends at 8000 Hz, above half the rate (4000 Hz)"));
    const std::string empty = problem(16'000_Hz, 512, {.count = 256});
    CHECK(empty.find("hold no bin of a 512-point FFT (band 0, 1,") != std::string::npos);
    CHECK(empty.find("use an FFT of 2048 points") != std::string::npos);
    CHECK(problem(16'000_Hz, 2048, {.count = 256}).empty());
    CHECK_THROWS_WITH_AS(any_mfcc(16'000_Hz, frames<>{512, 160}, bands<scale::mel>{256}),
                         empty.c_str(), error);
}
