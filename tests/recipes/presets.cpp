// The fixtures come from the real libraries, through scripts/make_preset_fixtures.py.

#include "support/allocations.hpp"
#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/features/deltas.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/kaldi.hpp>
#include <cepstra/recipes/librosa.hpp>
#include <cepstra/recipes/torchaudio.hpp>
#include <cepstra/recipes/whisper.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <map>
#include <string>
#include <vector>

using namespace cepstra;

namespace {

std::vector<float> fixture_signal(std::uint64_t length) {
    std::vector<float> samples(length);
    for (std::uint64_t i = 0; i < length; ++i) {
        const auto n = static_cast<double>(i);
        const double noise =
            static_cast<double>((i * i * 7919 + i * 104'729) % 65'521) / 65'521 - 0.5;
        const double x = 0.4 * std::sin(0.05 * n + 4e-5 * n * n) + 0.2 * std::sin(0.31 * n) +
                         0.05 * noise + 0.01;
        const bool gap = i >= length / 2 && i < length / 2 + length / 5;
        samples[i] = gap ? 0 : static_cast<float>(std::round(x * 32'768) / 32'768);
    }
    return samples;
}

struct fixture {
    explicit fixture(const std::string& name) {
        std::ifstream file(CEPSTRA_FIXTURES "/presets/" + name + ".txt");
        std::string heading;
        std::uint64_t length = 0;
        std::size_t columns = 0;
        std::getline(file, heading);
        file >> rate.value >> length >> frame_count >> columns;
        samples = fixture_signal(length);
        for (std::size_t t = 0; file >> t;) {
            rows[t].resize(columns);
            for (double& value : rows[t]) {
                file >> value;
                lowest = (std::min)(lowest, value);
                highest = (std::max)(highest, value);
            }
        }
        REQUIRE(!rows.empty());
    }

    void check(const table<float>& ours) const {
        REQUIRE(ours.rows() == frame_count);
        for (const auto& row : rows) {
            CAPTURE(row.first);
            CHECK(support::largest_difference(ours[row.first], row.second) <
                  1e-4 * (highest - lowest));
        }
    }

    hertz rate;
    std::vector<float> samples;
    std::size_t frame_count = 0;
    std::map<std::size_t, std::vector<double>> rows;
    double lowest = 1e300;
    double highest = -1e300;
};

template <class... Stages>
void check_preset(const std::string& name, const Stages&... settings) {
    CAPTURE(name);
    const fixture expected(name);
    pipeline<Stages...> features(expected.rate, settings...);
    expected.check(features.analyse(expected.samples));
    if constexpr (pipeline<Stages...>::streams) {
        const auto streamed = support::stream(features, expected.samples);
        expected.check(streamed);
        const auto cut = support::stream_unevenly(features, expected.samples, 1);
        CHECK(support::largest_difference(cut.values(), streamed.values()) == 0);
        CHECK(support::heap_calls_in([&] {
                  features.push(expected.samples, detail::any_sink{});
                  features.flush(detail::any_sink{});
              }) == 0);
    }
}

}  // namespace

TEST_CASE("librosa's mel spectrogram and MFCC") {
    const std::map<std::string, presets::librosa_mel> cases{
        {"default", {}},
        {"short", {}},
        {"speech", {.fft_size = 512, .frame_length = 400, .hop = 160, .band_count = 40}},
        {"htk",
         {.fft_size = 1200,
          .hop = 480,
          .scale = scale::kind::mel,
          .low = 50_Hz,
          .high = 14'000_Hz}},
        {"odd", {.fft_size = 251, .hop = 100, .edge = edges::reflect, .band_count = 24}},
        {"uncentred",
         {.fft_size = 882,
          .edge = edges::none,
          .window = window::kind::hamming,
          .band_count = 32}}};
    for (const auto& [name, mel] : cases) {
        check_preset("librosa-mel." + name, mel);
        check_preset("librosa." + name, presets::librosa{.mel = mel});
    }
    check_preset("librosa.lifted", presets::librosa{.coefficients = 13, .lifter_length = 26});
    check_preset("librosa.deltas", presets::librosa{}, deltas<2>{delta_rule::savitzky_golay, 4});
}

TEST_CASE("torchaudio's MFCC") {
    using presets::torchaudio;
    check_preset("torchaudio.default", torchaudio{});
    check_preset("torchaudio.odd-rate", torchaudio{});
    check_preset("torchaudio.speech",
                 torchaudio{.mel = {.hop = 160, .band_count = 23}, .coefficients = 13});
    check_preset("torchaudio.window",
                 torchaudio{.mel = {.fft_size = 1024, .frame_length = 882, .band_count = 64}});
    check_preset(
        "torchaudio.odd-size",
        torchaudio{.mel = {.fft_size = 441, .band_count = 40, .low = 80_Hz, .high = 7000_Hz}});
    check_preset("torchaudio.slaney",
                 torchaudio{.mel = {.scale = scale::kind::slaney, .height = band_height::unit_area},
                            .scaling = dct_scaling::doubled});
    check_preset("torchaudio.deltas", torchaudio{}, deltas<2>{});
}

TEST_CASE("Kaldi's filterbank and MFCC") {
    const std::map<std::string, presets::kaldi_mel> cases{
        {"default", {}},
        {"telephone", {}},
        {"cd", {.band_count = 40, .low = 60_Hz, .high = {-400}}},
        {"unsnipped", {.edge = edges::mirror, .window = window::kind::hamming, .band_count = 80}},
        {"unpadded", {.fft_size = 882, .frame_length = 882}}};
    for (const auto& [name, mel] : cases) {
        check_preset("kaldi-fbank." + name, presets::kaldi_fbank{.mel = mel});
        check_preset("kaldi." + name, presets::kaldi{.mel = mel});
    }
    check_preset("kaldi.plain",
                 presets::kaldi{.use_energy = false, .coefficients = 20, .lifter_length = 0});
    check_preset("kaldi-fbank.energy",
                 presets::kaldi_fbank{.mel = {.emphasis = 0}, .use_energy = true});
}

TEST_CASE("Kaldi dithers only when given a seed, and both kernel shapes add the same noise") {
    const std::vector<float> silence(4000);
    pipeline<presets::kaldi> plain{16'000_Hz};
    pipeline<presets::kaldi> noisy{16'000_Hz, {.mel = {.noise = {.seed = 1}}}};
    CHECK(plain.analyse(silence)[3][0] == doctest::Approx(std::log(0x1p-23)));
    const auto rows = noisy.analyse(silence);
    CHECK(rows[3][0] == doctest::Approx(std::log(400)).epsilon(0.05));
    CHECK(support::largest_difference(rows.values(), support::stream(noisy, silence).values()) <
          1e-3);
}

TEST_CASE("Whisper's log-mel input") {
    using presets::whisper;
    check_preset("whisper.default", whisper{});
    check_preset("whisper.large", whisper{.mel = {.band_count = 128}});
    check_preset("whisper.padded", whisper{.mel = {.pad_to = 30_s}});
    check_preset("whisper.sizes", whisper{.mel = {.fft_size = 512, .hop = 128, .band_count = 64}});
    CHECK(pipeline<whisper>::validate(44'100_Hz) ==
          "these features are defined at 16000 Hz and the audio is at 44100 Hz; resample it first");
}

TEST_CASE("given the clip's peak as its reference, a clamped preset streams the same numbers") {
    static_assert(!pipeline<presets::whisper>::streams);
    // The silent gap lies at the clamp, 8 decades under the peak.
    const double peak = fixture("whisper.default").lowest * 4 - 4 + 8;
    check_preset("whisper.default", presets::whisper_streaming{.clamp = {8, peak}});
    CHECK(pipeline<presets::whisper_streaming>(16'000_Hz).latency() == 200);
}
