#include "support/allocations.hpp"
#include "support/reference.hpp"
#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/pipeline/placed_pipeline.hpp>
#include <cepstra/pipeline/static_pipeline.hpp>
#include <cepstra/recipes/mfcc.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

using namespace cepstra;
using support::largest_difference;

namespace {

using steps = chain<frames<512, 160>, window::hann, transform::power, bands<scale::mel, 40>,
                    compress::log, dct<13>>;
using placed_mfcc = placed_pipeline<presets::mfcc>;

struct first_value {
    static constexpr bool heap_free = true;
    static constexpr std::array<std::string_view, 1> names{"first"};

    template <any_layout Layout>
    static constexpr Layout describe(const Layout& in) {
        return in.width() > 0 ? in.labelled(names) : in.refused("there is no first value");
    }

    void operator()(std::span<const float> in, std::span<float> out) const noexcept {
        out[0] = in[0];
    }
};

table<float> rows_of(auto& features, const std::vector<float>& signal, std::size_t block) {
    table<float> all;
    const auto keep = [&all](const frame<float>& row) { all.push_back(row); };
    for (std::size_t n = 0; n < signal.size(); n += block) {
        features.push(std::span(signal).subspan(n, std::min(block, signal.size() - n)), keep);
    }
    features.flush(keep);
    return all;
}

}  // namespace

TEST_CASE("constructing an ordinary MFCC makes at most 20 allocations") {
    std::optional<pipeline<steps>> fixed;
    CHECK(support::heap_calls_in([&] { fixed.emplace(16'000_Hz); }) <= 20);
    std::optional<pipeline<presets::mfcc>> any;
    CHECK(support::heap_calls_in([&] { any.emplace(16'000_Hz); }) <= 20);
    for (const std::size_t length : {441U, 1'102U, 2'048U}) {
        CAPTURE(length);
        any.reset();
        const presets::mfcc settings{.frame_length = length, .hop = 441, .band_count = 20};
        CHECK(support::heap_calls_in([&] { any.emplace(44'100_Hz, settings); }) <= 20);
    }
}

TEST_CASE("a static pipeline gives the textbook MFCC, and never touches the heap") {
    const std::vector<float> signal = support::noise(512 + 2 * 160);
    std::array<float, 13> last{};
    stamp when;
    const std::size_t calls = support::heap_calls_in([&] {
        static_pipeline<16'000, steps> features;
        features.push(signal, [&](const frame<float>& row) {
            std::ranges::copy(row, last.begin());
            when = row.when;
        });
    });
    CHECK(calls == 0);
    CHECK(when.position == 320);
    CHECK(when.time.value == doctest::Approx(0.02));
    const std::vector<double> samples(signal.begin() + 320, signal.end());
    CHECK(largest_difference(last, support::reference::mfcc(samples, 16'000, 40, 13)) < 1e-4);
}

TEST_CASE(
    "a placed pipeline streams as an ordinary one does, inside the memory that it asked for") {
    using sizes = std::array<std::size_t, 2>;
    for (const edges edge :
         {edges::none, edges::zeros, edges::reflect, edges::reflect_drop_last, edges::mirror}) {
        for (const auto [length, hop] :
             {sizes{128, 1}, sizes{101, 37}, sizes{120, 120}, sizes{64, 301}}) {
            CAPTURE(length);
            CAPTURE(static_cast<int>(edge));
            const presets::mfcc settings{.frame_length = length,
                                         .hop = hop,
                                         .edge = edge,
                                         .band_count = 8,
                                         .coefficients = 4};
            const std::size_t size = placed_mfcc::memory_needed(8'000_Hz, settings);
            std::vector<std::byte> memory(1 + size + 64, std::byte{0xa5});
            placed_mfcc placed{std::span(memory).subspan(1, size), 8'000_Hz, settings};
            REQUIRE(placed.problem().empty());
            pipeline<presets::mfcc> ordinary(8'000_Hz, settings);
            CHECK(placed.latency() == ordinary.latency());
            for (const std::size_t samples : {1U, 50U, 63U, 333U, 903U}) {
                const std::vector<float> signal = support::noise(samples);
                const table<float> expected = support::stream(ordinary, signal);
                CHECK(largest_difference(rows_of(placed, signal, 7).values(), expected.values()) <
                      1e-4);
                CHECK(largest_difference(rows_of(placed, signal, 999).values(), expected.values()) <
                      1e-4);
            }
            CHECK(std::ranges::count(std::span(memory).last(64), std::byte{0xa5}) == 64);
        }
    }
}

TEST_CASE("the top band ends on the last bin however its corner rounds, so its size is certain") {
    for (int kilohertz = 8; kilohertz <= 96; ++kilohertz) {
        const triangles bank = bands<scale::mel, 26>{}.weights({1e3 * kilohertz}, 512);
        CHECK(bank.slopes.back().first_bin + bank.slopes.back().rising.size() == 257);
    }
}

TEST_CASE("the memory of a placed pipeline is a constant, and too little is a status") {
    constexpr std::size_t size = placed_mfcc::memory_needed(16'000_Hz);
    CHECK(size == placed_mfcc::memory_needed(16'000_Hz, presets::mfcc{}));
    std::vector<std::byte> memory(size);
    CHECK(support::heap_calls_in([&] { placed_mfcc{memory, 16'000_Hz}.reset(); }) == 0);
    for (const std::size_t given : {std::size_t{0}, size / 2, size - 200}) {
        placed_mfcc cramped{std::span(memory).first(given), 16'000_Hz};
        CHECK(cramped.problem() ==
              text("these settings need ", size, " bytes of memory, and there are ", given));
        CHECK(rows_of(cramped, support::noise(2'000), 64).empty());
    }
}

TEST_CASE("a placed pipeline reports bad settings in the words of an ordinary one") {
    const auto check = [](hertz rate, const presets::mfcc& settings) {
        const std::string expected = pipeline<presets::mfcc>::validate(rate, settings);
        CHECK(!expected.empty());
        CHECK(placed_mfcc({}, rate, settings).problem() == expected);
        CHECK(placed_mfcc::memory_needed(rate, settings) == 0);
    };
    check(0.25_Hz, {});
    check(16'000_Hz, {.hop = 0});
    check(11'025_Hz, {.high = 8'000.5_Hz});
    check(16'000_Hz, {.low = {-1.5e-7}});
    check(16'000_Hz, {.frame_length = 512, .band_count = 256});
    check(16'000_Hz, {.coefficients = 41});
}

TEST_CASE("a user's stage runs with and without the heap") {
    static_pipeline<8'000, frames<4, 2>, first_value> firsts;
    CHECK(firsts.width() == 1);
    CHECK(largest_difference(rows_of(firsts, {1, 2, 3, 4, 5, 6}, 1).values(), std::array{1, 3}) ==
          0);
    CHECK(pipeline<frames<4, 2>, first_value>(8'000_Hz).columns()[0] == "first");
}
