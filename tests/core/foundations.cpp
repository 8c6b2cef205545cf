#include "support/signals.hpp"

#include <cepstra/core/error.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/core/shuffles.hpp>

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

using namespace cepstra;

TEST_CASE_TEMPLATE("shuffles keep the lane order whatever xsimd's release", T, float, double) {
    using vector = simd::batch<T>;
    constexpr std::size_t n = simd::lanes<T>;
    std::vector<T> numbers(n * n + 2 * n);
    std::iota(numbers.begin(), numbers.end(), T{0});
    simd::tile<vector> square;
    for (std::size_t row = 0; row < n; ++row) {
        square[row] = simd::load<vector>(&numbers[row * n]);
    }
    const auto totals = simd::to_array(simd::sums<vector>(square));
    const auto reversed = simd::to_array(simd::reverse(square[0]));
    const auto [even, odd] = simd::deinterleave(square[0], simd::load<vector>(&numbers[n]));
    const auto [first, second] = simd::interleave(even, odd);
    simd::transpose<vector>(square);
    for (std::size_t i = 0; i < n; ++i) {
        CHECK(totals[i] == std::accumulate(&numbers[i * n], &numbers[i * n + n], T{0}));
        CHECK(reversed[i] == numbers[n - 1 - i]);
        CHECK(simd::to_array(odd)[i] == numbers[2 * i + 1]);
        CHECK(simd::to_array(first)[i] == numbers[i]);
        CHECK(simd::to_array(second)[i] == numbers[n + i]);
        CHECK(simd::to_array(square[n - 1])[i] == numbers[i * n + n - 1]);
    }
}

TEST_CASE_TEMPLATE("the shuffle for compilers with no built-in one picks the same lanes", T, float,
                   double) {
    using vector = simd::batch<T>;
    constexpr std::size_t n = simd::lanes<T>;
    std::array<T, 2 * n> numbers{};
    std::iota(numbers.begin(), numbers.end(), T{0});
    const auto check = [&]<class Pick>(Pick /*pick*/) {
        const auto picked = simd::to_array(simd::detail::spelled_shuffle<Pick>(
            simd::load<vector>(numbers.data()), simd::load<vector>(&numbers[n]),
            std::make_index_sequence<n>{}));
        for (std::size_t i = 0; i < n; ++i) {
            CHECK(picked[i] == static_cast<T>(Pick::lane(i)));
        }
    };
    check(simd::pick::reversed<n>{});
    check(simd::pick::alternate<1>{});
    check(simd::pick::zipped<n, n, 1>{});
}

TEST_CASE("a message spells a number as printf's %.7g does") {
    std::vector<double> numbers{0, 0.5, 1234567.5, 1234568.5, 9999999.5, 0.000099999996, 1.7e308};
    random_source random(1);
    for (int power = -300; power <= 300; ++power) {
        numbers.push_back(std::pow(10.0, power));
        numbers.push_back((random.uniform() - 0.5) * std::pow(10.0, power));
        numbers.push_back((random.uniform() - 0.5) * std::pow(10.0, power % 10));
    }
    for (const double x : numbers) {
        std::array<char, 32> expected{};
        static_cast<void>(std::snprintf(expected.data(), expected.size(), "%.7g", x));
        CHECK(text(x) == expected.data());
    }
    CHECK(text(0.1F, " ", -7, " ", 44'100_Hz) == "0.1 -7 44100 Hz");
    CHECK(text(support::not_a_number(), " ", support::infinite()) == "nan inf");
}

TEST_CASE_TEMPLATE("loops work at any alignment and stop at the end", T, float, double) {
    for (std::size_t length = 0; length < 40; ++length) {
        std::vector<T> numbers(length + 2, 3);
        const std::span<T> inside = std::span(numbers).subspan(1, length);
        simd::map<T>(inside, inside, [](auto x) { return x + x; });
        CHECK(simd::sum_of_squares<T>(numbers) == static_cast<T>(36 * length + 18));
    }
}

TEST_CASE("constexpr functions agree with the standard library's") {
    static_assert(math::log(1) == 0);
    for (double x = 1e-9; x < 1e6; x *= 1.7) {
        CHECK(math::log(x) == doctest::Approx(std::log(x)).epsilon(1e-14));
        const double turns = std::fmod(x, 3);
        CHECK(std::abs(math::sin_turns(turns) - std::sin(2 * std::numbers::pi * turns)) < 1e-14);
    }
}

TEST_CASE("the random source is SplitMix64") {
    random_source random(1'234'567);
    CHECK(random.bits() == 6'457'827'717'110'365'317ULL);
    CHECK(random.bits() == 3'203'168'211'198'807'973ULL);
}
