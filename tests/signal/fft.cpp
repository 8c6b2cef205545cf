#include "support/reference.hpp"
#include "support/signals.hpp"

#include <cepstra/signal/real_fft.hpp>

#include <doctest/doctest.h>

#include <complex>
#include <vector>

using namespace cepstra;

namespace {

template <sample T>
constexpr double tolerance = std::same_as<T, float> ? 1e-6 : 1e-13;

/// Relative RMS error against the defining sum: over every bin, or some 500 of a long transform.
template <sample T>
double error_of(const std::vector<std::complex<T>>& spectrum, const std::vector<T>& samples) {
    const std::size_t step = samples.size() / 2048 * 2 + 1;
    const auto expected = support::reference::dft(samples, samples.size(), step);
    double wrong = 0;
    double total = 0;
    for (std::size_t i = 0; i < expected.size(); ++i) {
        wrong += std::norm(std::complex<double>(spectrum[i * step]) - expected[i]);
        total += std::norm(expected[i]);
    }
    return std::sqrt(wrong / total);
}

template <sample T>
std::vector<std::complex<T>> spectrum_of(const std::vector<T>& samples) {
    real_fft<T> fft(samples.size());
    std::vector<std::complex<T>> spectrum(fft.bins());
    fft.forward(samples, spectrum);
    return spectrum;
}

template <sample T>
void check_one_frame(std::size_t size) {
    CAPTURE(size);
    const auto samples = support::noise<T>(size, size);
    const auto spectrum = spectrum_of(samples);
    CHECK(error_of(spectrum, samples) < tolerance<T>);
    std::vector<T> back(size);
    real_fft<T>(size).inverse(spectrum, back);
    CHECK(support::largest_difference(back, samples) < tolerance<T>);
}

template <sample T>
void check_lanes(std::size_t size) {
    CAPTURE(size);
    constexpr std::size_t lanes = simd::lanes<T>;
    const auto numbers = support::noise<T>(size * lanes, size);
    buffer<simd::batch<T>> samples(size);
    for (std::size_t n = 0; n < size; ++n) {
        samples[n] = simd::load<simd::batch<T>>(&numbers[n * lanes]);
    }
    lane_real_fft<T> fft(size);
    buffer<typename lane_real_fft<T>::bin> bins(fft.bins());
    fft.forward(samples, bins);
    buffer<simd::batch<T>> back(size);
    fft.inverse(bins, back);
    for (const std::size_t lane : {std::size_t{0}, lanes - 1}) {
        std::vector<T> frame;
        std::vector<T> returned;
        std::vector<std::complex<T>> spectrum;
        for (std::size_t n = 0; n < size; ++n) {
            frame.push_back(numbers[n * lanes + lane]);
            returned.push_back(simd::to_array(back[n])[lane]);
        }
        for (const auto& bin : bins) {
            spectrum.emplace_back(simd::to_array(bin.re)[lane], simd::to_array(bin.im)[lane]);
        }
        CHECK(error_of(spectrum, frame) < tolerance<T>);
        CHECK(support::largest_difference(returned, frame) < tolerance<T>);
    }
}

}  // namespace

TEST_CASE_TEMPLATE("every power of two matches the DFT and inverts", T, float, double) {
    for (std::size_t size = 2; size <= 65'536; size *= 2) {
        check_one_frame<T>(size);
        check_lanes<T>(size);
    }
}

TEST_CASE_TEMPLATE("small, mixed-radix, odd and prime sizes do too", T, float, double) {
    for (std::size_t size = 1; size <= 130; ++size) {
        check_one_frame<T>(size);
        check_lanes<T>(size);
    }
    for (const std::size_t size : {400U, 441U, 480U, 882U, 997U, 1102U, 1200U, 4410U, 10'007U}) {
        check_one_frame<T>(size);
        check_lanes<T>(size);
    }
}

TEST_CASE("random sizes are linear, keep their energy and invert") {
    random_source random(7);
    for (int trial = 0; trial < 60; ++trial) {
        const std::size_t size = 1 + random.below(5000);
        CAPTURE(size);
        const auto a = support::noise(size, random.bits());
        const auto b = support::noise(size, random.bits());
        std::vector<float> mix(size);
        double energy = 0;
        for (std::size_t n = 0; n < size; ++n) {
            mix[n] = 2 * a[n] - 3 * b[n];
            energy += std::norm(static_cast<double>(mix[n]));
        }
        const auto of_a = spectrum_of(a);
        const auto of_b = spectrum_of(b);
        const auto of_mix = spectrum_of(mix);
        double spectral = 0;
        double wrong = 0;
        for (std::size_t k = 0; k < of_mix.size(); ++k) {
            spectral += (k == 0 || 2 * k == size ? 1.0 : 2.0) * std::norm(of_mix[k]);
            wrong += std::norm(of_mix[k] - (2.0F * of_a[k] - 3.0F * of_b[k]));
        }
        CHECK(spectral / static_cast<double>(size) == doctest::Approx(energy).epsilon(1e-5));
        CHECK(std::sqrt(wrong / spectral) < 1e-6);
        std::vector<float> back(size);
        real_fft<float>(size).inverse(of_a, back);
        CHECK(support::largest_difference(back, a) < 1e-6);
    }
}

TEST_CASE("a size of zero or past the limit is refused") {
    CHECK_THROWS_WITH_AS(real_fft<float>(0), "an FFT has 1 to 262144 points, not 0", error);
    CHECK_THROWS_AS(real_fft<float>(limits::fft_size + 1), error);
}
