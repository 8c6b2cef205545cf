// Policies from outside the library. docs/extending.md quotes this file.

#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/classify/smooth.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/energy.hpp>
#include <cepstra/pipeline/concat.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <vector>

using namespace cepstra;

namespace {

struct welch {
    static double weight(std::size_t n, std::size_t length) {
        const double x = 2 * static_cast<double>(n) / static_cast<double>(length) - 1;
        return 1 - x * x;
    }
};

struct octaves {
    static double from_hertz(hertz f) { return std::log2(f.value); }
    static hertz to_hertz(double octave) { return {std::exp2(octave)}; }
};

struct loudest {
    static decision classify(std::span<const float> row) noexcept {
        return {.label = static_cast<int>(std::ranges::max_element(row) - row.begin()),
                .confidence = 1};
    }
};

struct peak {
    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    static layout describe(const layout& in) { return in.named({"peak"}); }

    template <simd::value V>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        out[0] = simd::zero<V>();
        for (const V& x : in) {
            out[0] = simd::maximum(out[0], simd::abs(x));
        }
    }
};

struct running_total {
    template <sample T>
    struct kernel {
        kernel(const running_total& /*settings*/, const layout& in) : totals(in.width()) {}

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            for (std::size_t i = 0; i < in.size(); ++i) {
                out[i] = totals[i] += in[i];
            }
        }
        void reset() noexcept { std::ranges::fill(totals, T{0}); }

        std::vector<T> totals;
    };
};

}  // namespace

TEST_CASE("a user's window, scale and classifier each work in a pipeline") {
    using octave_bands = pipeline<frames<1024, 512>, welch, transform::power, bands<octaves, 5>>;
    using detector = pipeline<octave_bands, loudest, smooth::majority<3>>;
    detector which_octave{16'000_Hz, bands<octaves, 5>{.low = 125_Hz, .high = 8000_Hz}};

    // The bands peak at 250, 500, 1000, 2000 and 4000 Hz.
    for (int octave = 0; octave < 5; ++octave) {
        const auto tone = support::sine(8000, std::ldexp(250.0, octave) / 16'000);
        CHECK(which_octave.analyse(tone).back().label == octave);
        CHECK(support::stream(which_octave, tone).back().label == octave);
    }

    // Bin 0 of a constant is the window's sum: two thirds of its length.
    pipeline<frames<1024, 512>, welch, transform::magnitude> spectrum{16'000_Hz};
    CHECK(spectrum.analyse(std::vector<float>(1024, 1))[0][0] == doctest::Approx(1024 * 2.0 / 3));
}

TEST_CASE("concat lays branches side by side, with and without state") {
    const std::vector<float> samples{1, -2, 3, 0, -4, 1};
    pipeline plain{8000_Hz, frames<2, 2>{}, concat{peak{}, energy{}, identity{}}};
    const std::vector<float> expected{2, 5, 1, -2, 3, 9, 3, 0, 4, 17, -4, 1};
    CHECK(support::largest_difference(plain.analyse(samples).values(), expected) == 0);
    CHECK(support::largest_difference(support::stream(plain, samples).values(), expected) == 0);
    CHECK(std::ranges::equal(plain.columns(),
                             std::vector<std::string>{"peak", "energy", "sample0", "sample1"}));

    pipeline<frames<2, 2>, concat<peak, chain<energy, running_total>>> summing{8000_Hz};
    const std::vector<float> totals{2, 5, 3, 14, 4, 31};
    CHECK(support::largest_difference(summing.analyse(samples).values(), totals) == 0);
    CHECK(support::largest_difference(support::stream(summing, samples).values(), totals) == 0);
}
