#include <cepstra/core/constant_math.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/core/soft_double.hpp>

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

using namespace cepstra;

TEST_CASE("the compiler's series agree with the standard functions") {
    namespace constant = detail::constant;
    static constexpr std::array<double, 6> points{1e-9, 0.3, 1, 2.5, 6.4, 77.7};
    constexpr auto found = [] {
        std::array<std::array<double, 7>, points.size()> all{};
        for (std::size_t i = 0; i < points.size(); ++i) {
            const double x = points[i];
            all[i] = {constant::cos(x),      constant::sin(-x), constant::log10(x),
                      constant::pow(10, -x), constant::sqrt(x), constant::floor(-x),
                      constant::round(-x)};
        }
        return all;
    }();
    for (std::size_t i = 0; i < points.size(); ++i) {
        const double x = points[i];
        CHECK(std::abs(found[i][0] - std::cos(x)) < 1e-13);
        CHECK(std::abs(found[i][1] - std::sin(-x)) < 1e-13);
        CHECK(std::abs(found[i][2] - std::log10(x)) < 1e-13);
        CHECK(std::abs(found[i][3] / std::pow(10, -x) - 1) < 1e-13);
        CHECK(std::abs(found[i][4] / std::sqrt(x) - 1) < 1e-15);
        CHECK(found[i][5] == std::floor(-x));
        CHECK(found[i][6] == std::round(-x));
    }
}

TEST_CASE("times and floats made of integers agree with those made of doubles") {
    random_source random(1);
    for (const double rate : {1.0, 8'192.0, 16'000.0, 22'050.5, 44'100.0, 1e7}) {
        const detail::sample_clock<false> clock(hertz{rate});
        CHECK(clock.at(0).time.value == 0);
        for (unsigned shift = 12; shift < 64; ++shift) {
            const std::uint64_t position = (random.bits() >> shift) + 1;
            const double exact = static_cast<double>(position) / rate;
            CHECK(std::abs(clock.at(position).time.value - exact) <= 0x1p-51 * exact);
        }
    }
    for (const double x : {1e-37, 1e-10, 0.999'999'999, 1.0, 1e37}) {
        CHECK(detail::narrowed<float, false>(x) == static_cast<float>(x));
    }
}
