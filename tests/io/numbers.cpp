#include "support/signals.hpp"

#include <cepstra/core/random.hpp>
#include <cepstra/io/numbers.hpp>

#include <doctest/doctest.h>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <string>
#include <vector>

using namespace cepstra;

namespace {

/// Every power of two and of ten with its neighbours, short decimals, and random bits.
template <class T>
std::vector<T> awkward_numbers() {
    using word = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
    std::vector<T> all{0};
    const auto keep = [&](word bits) {
        if (const T x = std::bit_cast<T>(bits); math::is_finite(x)) {
            all.push_back(x);
        }
    };
    for (int power = -1074; power < 1024; ++power) {
        for (const T x : {std::ldexp(T{1}, power), std::pow(T{10}, static_cast<T>(power))}) {
            for (word step = 0; step < 3 && x != 0; ++step) {
                keep(std::bit_cast<word>(x) + step - 1);
            }
        }
    }
    random_source random(1);
    for (int i = 0; i < 1000; ++i) {
        keep(static_cast<word>(random.bits()));
        all.push_back(static_cast<T>(i - 500) / 16);
        all.push_back(static_cast<T>(i) / 1000);
    }
    return all;
}

}  // namespace

TEST_CASE("a number is read with a point or a comma, and nothing else around it") {
    CHECK(io::number_in("1234.5") == 1234.5);
    CHECK(io::number_in("+0,1") == 0.1);
    CHECK(io::number_in("-.5E-2") == -0.005);
    CHECK(io::number_in("7.e+2") == 700);
    CHECK(io::number_in("0e99999999999999999999999") == 0);
    CHECK(io::number_in("9007199254740993.0000000000000000000001") == 0x1p53 + 2);
    for (const char* word : {"inf", "-Infinity", "NaN"}) {
        CHECK_FALSE(math::is_finite(io::number_in(word).value_or(0)));
    }
    for (const char* bad : {"",    "-",     "+",      ".",    "e5",    "1e",      "1e+",  "1e5.0",
                            " 1",  "1 ",    "1,",     ",1",   "1.2.3", "1,000.5", "0x10", "--1",
                            "-+1", "1e999", "1e-999", "note", "info",  "1f"}) {
        CAPTURE(bad);
        CHECK_FALSE(io::number_in(bad).has_value());
    }
}

TEST_CASE("fixed decimals are printf's, with std::to_chars or without") {
    std::array<char, 400> expected{};
    for (const double x : awkward_numbers<double>()) {
        for (const int decimals : {0, 1, 3, 6}) {
            static_cast<void>(std::snprintf(expected.data(), expected.size(), "%.*f", decimals, x));
            REQUIRE(io::fixed(x, decimals) == expected.data());
            REQUIRE(io::detail::fixed_by_digits(x, decimals) == expected.data());
        }
    }
}

TEST_CASE_TEMPLATE("the shortest digits read back, and are the same without std::to_chars", T,
                   float, double) {
    CHECK(io::shortest(T(0.1)) == "0.1");
    CHECK(io::shortest(T(1e10)) == "1e+10");
    CHECK(io::detail::shortest_by_digits(-support::infinite<T>()) == "-inf");
    for (const T x : awkward_numbers<T>()) {
        const std::string digits = io::shortest(x);
        REQUIRE(io::detail::shortest_by_digits(x) == digits);
        REQUIRE(static_cast<T>(io::number_in(digits).value_or(1)) == x);
    }
}
