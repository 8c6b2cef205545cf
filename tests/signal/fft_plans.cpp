#include "support/reference.hpp"
#include "support/signals.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <doctest/doctest.h>

#include <complex>
#include <vector>

using namespace cepstra;

namespace {

/// Relative RMS error of a row of powers, against the defining sum over the frame at `start`.
double power_error(std::span<const float> powers, const std::vector<float>& signal,
                   std::size_t start, std::size_t length, std::size_t size) {
    std::vector<double> frame(length);
    for (std::size_t n = 0; n < length; ++n) {
        frame[n] = signal[start + n] * window::hamming{}.weight(n, length);
    }
    const auto expected = support::reference::dft(frame, size, 1);
    REQUIRE(powers.size() == expected.size());
    double wrong = 0;
    double total = 0;
    for (std::size_t k = 0; k < expected.size(); ++k) {
        wrong += std::norm(powers[k] - std::norm(expected[k]));
        total += std::norm(std::norm(expected[k]));
    }
    return std::sqrt(wrong / total);
}

/// The signal ends with its last frame, which is in a group's last lane.
void check_powers(auto powers, std::size_t length, std::size_t size) {
    CAPTURE(length);
    CAPTURE(size);
    const std::size_t hop = powers.output().hop;
    const std::vector<float> signal = support::noise(length + 63 * hop, size);
    const table<float> rows = powers.analyse(signal);
    REQUIRE(rows.rows() == 64);
    for (const std::size_t row : {0U, 21U, 63U}) {
        CHECK(power_error(rows[row], signal, row * hop, length, size) < 1e-6);
    }
    int pushed = 0;
    powers.push(std::span(signal).first(length), [&](const frame<float>& row) {
        CHECK(power_error(row, signal, 0, length, size) < 1e-6);
        ++pushed;
    });
    CHECK(pushed == 1);
}

using static_powers = pipeline<frames<512, 160>, window::hamming, transform::power>;

}  // namespace

TEST_CASE("the compiler's plan for 512 points has the steps worked out by hand") {
    // 512 reals fold into 3 blocks of 64 and 128 reals, those into 3 of 16 and 32, and so on.
    constexpr fft::plan::totals needs = fft::plan{512, 8}.needs();
    CHECK(needs.points == 3 * 64);
    CHECK(needs.reals == 128);
    CHECK(needs.bins == 3 * (8 + 4 + 1 + 1));
    CHECK(needs.twiddles == 3 * ((1 + 8) * 7 + (1 + 4) * 3 + 3));
}

TEST_CASE("a frame's static length reaches the transform after a window") {
    using fused = detail::fused<window::hamming, transform::power>;
    static_powers powers{16'000_Hz};
    using kernel = std::remove_reference_t<decltype(powers.kernel<fused>())>;
    CHECK(std::derived_from<kernel, detail::spectrum_kernel<float, 2, 512>>);
    check_powers(powers, 512, 512);
}

TEST_CASE("a setting still pads a static frame to any size") {
    for (const std::size_t size : {513U, 600U, 1024U}) {
        check_powers(static_powers{16'000_Hz, transform::power{size}}, 512, size);
    }
}

TEST_CASE("frames of any length are read in lanes, whatever the padding") {
    using powers = pipeline<frames<>, window::hamming, transform::power>;
    const std::array<std::array<std::size_t, 2>, 12> cases{{{32, 32},
                                                            {40, 40},
                                                            {400, 400},
                                                            {256, 512},
                                                            {252, 512},
                                                            {400, 512},
                                                            {401, 512},
                                                            {300, 400},
                                                            {441, 441},
                                                            {88, 88},
                                                            {3, 6},
                                                            {1024, 2048}}};
    for (const auto [length, size] : cases) {
        check_powers(powers{16'000_Hz, frames<>{length, 37}, transform::power{size}}, length, size);
    }
}
