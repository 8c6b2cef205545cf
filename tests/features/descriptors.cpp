#include "fixtures/descriptors.hpp"

#include "support/allocations.hpp"
#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/features/band_levels.hpp>
#include <cepstra/features/spectral_contrast.hpp>
#include <cepstra/features/spectral_flux.hpp>
#include <cepstra/features/spectral_moments.hpp>
#include <cepstra/features/spectral_shape.hpp>
#include <cepstra/features/temporal.hpp>
#include <cepstra/pipeline/concat.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <doctest/doctest.h>

using namespace cepstra;

namespace {

using timbre = concat<spectral::centroid, spectral::spread, spectral::skewness, spectral::kurtosis,
                      spectral::flatness, spectral::rolloff, spectral::brightness, spectral::slope,
                      spectral::high_frequency_content, spectral::contrast>;
using of_spectrum = pipeline<frames<1024, 512>, window::hann, transform::magnitude, timbre>;
using of_change = pipeline<frames<1024, 512>, window::hann, transform::magnitude, spectral::flux>;
using of_samples = pipeline<frames<4410, 4410>,
                            concat<temporal::rms, temporal::band_levels, temporal::zero_crossings,
                                   temporal::crest, temporal::centroid>>;

void check_row(std::span<const float> row, std::span<const double> expected) {
    REQUIRE(row.size() == expected.size());
    for (std::size_t i = 0; i < row.size(); ++i) {
        CAPTURE(i);
        CHECK(row[i] == doctest::Approx(expected[i]).epsilon(1e-4).scale(0));
    }
}

std::vector<float> hit(std::size_t length) {
    std::vector<float> samples = support::noise(length);
    const std::vector<float> tone = support::sine(length, 0.004, 0.3);
    for (std::size_t n = 0; n < length; ++n) {
        samples[n] = samples[n] * std::exp(-static_cast<float>(n) / 2000) + tone[n];
    }
    return samples;
}

}  // namespace

TEST_CASE("spectral descriptors agree with librosa and SciPy, in both kernel shapes") {
    const std::vector<float> samples = hit(1536);
    of_spectrum shape(44'100_Hz);
    of_change change(44'100_Hz);
    for (const table<float>& rows : {shape.analyse(samples), support::stream(shape, samples)}) {
        check_row(rows[1], std::span(fixture::spectral).first(16));
    }
    for (const table<float>& rows : {change.analyse(samples), support::stream(change, samples)}) {
        CHECK(rows[0][0] == 0);
        check_row(rows[1], std::span(fixture::spectral).last(1));
    }
}

TEST_CASE("temporal descriptors agree with librosa and SciPy, in both kernel shapes") {
    const std::vector<float> samples = hit(4410);
    of_samples levels(44'100_Hz);
    for (const table<float>& rows : {levels.analyse(samples), support::stream(levels, samples)}) {
        check_row(rows[0], std::span(fixture::whole_context).first(13));
    }
}

TEST_CASE("flux can count falls") {
    spectral::flux::kernel<float> both({.rises_only = false}, layout{}.numbered("band", 2));
    std::array<float, 1> out{};
    both(std::array{1.0F, 5.0F}, out);
    both(std::array{3.0F, 1.0F}, out);
    CHECK(out[0] == 6);
}

TEST_CASE_TEMPLATE("descriptors stay finite and do not allocate", Pipeline, of_spectrum, of_change,
                   of_samples) {
    std::vector<float> impulse(9000);
    impulse[700] = 1;
    Pipeline features(44'100_Hz);
    for (const std::vector<float>& samples :
         {std::vector<float>(9000), std::vector<float>(9000, 0x1p31F), impulse,
          support::noise(9000, 1, 0x1p31), support::noise(9000, 1, 1e-20)}) {
        const table<float> whole = features.analyse(samples);
        const table<float> streamed = support::stream(features, samples);
        CHECK(support::all_finite(whole.values()));
        CHECK(support::all_finite(streamed.values()));
        CHECK(support::heap_calls_in([&] { features.push(samples, [](auto /*row*/) {}); }) == 0);
    }
}

TEST_CASE("descriptors refuse settings that the rate or the FFT cannot meet") {
    CHECK(of_samples::validate(8'000_Hz).find("16300 Hz") != std::string::npos);
    CHECK(of_spectrum::validate(8'000_Hz).find("octaves") != std::string::npos);
    const layout spectrum =
        transform::power{}.describe(layout{.rate = 44'100_Hz}.numbered("x", 64));
    CHECK(spectral::contrast{}.describe(spectrum).problem.ends_with("longer FFT"));
    CHECK_FALSE(spectral::rolloff{1.5}.describe(spectrum).problem.empty());
    CHECK_FALSE(spectral::flatness{0}.describe(spectrum).problem.empty());
    CHECK_FALSE(spectral::brightness{30'000_Hz}.describe(spectrum).problem.empty());
    CHECK_FALSE(spectral::centroid::describe(spectrum.numbered("band", 4)).problem.empty());
}
