// 512 / 40 / 13 on a Cortex-M4F, by cepstra and by CMSIS-DSP, with a mark before and after each
// frame's work. count.py reads the emulator's trace.
// lint: format only, since it is for another processor.

#include "board.hpp"

#include <cepstra/pipeline/static_pipeline.hpp>
#include <cepstra/recipes/mfcc.hpp>

#include <dsp/transform_functions.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <span>

using namespace cepstra;

extern "C" {
[[gnu::noipa]] void begin_cepstra() {}
[[gnu::noipa]] void begin_cepstra_16_bit() {}
[[gnu::noipa]] void begin_cmsis() {}
[[gnu::noipa]] void end_of_frame() {}
}

namespace {

constexpr std::uint32_t length = 512;
constexpr std::uint32_t hop = 256;
constexpr std::uint32_t band_count = 40;
constexpr std::uint32_t count = 13;
constexpr std::uint32_t hops = 9;
using row = std::array<float, count>;

/// CMSIS-DSP sums magnitudes, so the root of each bin is taken here too.
static_pipeline<16'000, frames<length, hop>, window::hann, transform::magnitude,
                bands<scale::mel, band_count>, compress::log, dct<count>>
    ours;

/// The textbook's tables, in the form that CMSIS-DSP takes.
struct peer {
    std::array<float, length> window;
    std::array<float, count * band_count> cosines;
    std::array<float, length> weights;
    std::array<std::uint32_t, band_count> firsts;
    std::array<std::uint32_t, band_count> lengths;
    std::array<float, length> frame;
    std::array<float, 2 * length> scratch{};
    arm_mfcc_instance_f32 instance;

    peer() {
        constexpr float pi = std::numbers::pi_v<float>;
        for (std::uint32_t n = 0; n < length; ++n) {
            window[n] = (1 - std::cos(2 * pi * static_cast<float>(n) / length)) / 2;
        }
        for (std::uint32_t i = 0; i < cosines.size(); ++i) {
            const std::uint32_t steps = i / band_count * (2 * (i % band_count) + 1);
            cosines[i] = std::sqrt((i < band_count ? 1.0F : 2.0F) / band_count) *
                         std::cos(pi * static_cast<float>(steps) / (2 * band_count));
        }
        const auto corner = [](std::uint32_t i) {
            const float share = static_cast<float>(i) / (band_count + 1);
            return 700 * (std::pow(1 + 8'000.0F / 700, share) - 1) * length / 16'000;
        };
        float* next = weights.data();
        for (std::uint32_t band = 0; band < band_count; ++band) {
            const std::array at{corner(band), corner(band + 1), corner(band + 2)};
            firsts[band] = static_cast<std::uint32_t>(at[0]) + 1;
            lengths[band] = 0;
            for (auto k = static_cast<float>(firsts[band]); k < at[2] - 1e-3F; ++k) {
                *next++ = std::min((k - at[0]) / (at[1] - at[0]), (at[2] - k) / (at[2] - at[1]));
                ++lengths[band];
            }
        }
        arm_mfcc_init_512_f32(&instance, band_count, count, cosines.data(), firsts.data(),
                              lengths.data(), weights.data(), window.data());
    }
} theirs;

std::array<std::int16_t, hops * hop> words;
std::array<float, hops * hop> samples;
std::array<row, hops> expected;

/// The largest difference from CMSIS-DSP's rows. The first hop completes no frame.
template <class Sample>
float stream(std::span<const Sample> signal, void (*begin)()) {
    float worst = 0;
    row found{};
    const auto keep = [&found](const frame<float>& one) { std::ranges::copy(one, found.begin()); };
    ours.reset();
    ours.push(signal.first(hop), keep);
    for (std::uint32_t t = 1; t < hops; ++t) {
        begin();
        ours.push(signal.subspan(t * hop, hop), keep);
        end_of_frame();
        for (std::uint32_t k = 0; k < count; ++k) {
            const float apart = std::abs(found[k] - expected[t][k]);
            worst = apart < 1e3F ? std::max(worst, apart) : 1e3F;
        }
    }
    return worst;
}

}  // namespace

void run() {
    std::uint32_t state = 1;
    for (std::uint32_t n = 0; n < samples.size(); ++n) {
        state = state * 1'664'525 + 1'013'904'223;
        words[n] = static_cast<std::int16_t>(state >> 16U);
        samples[n] = static_cast<float>(words[n]) / 32'768;
    }
    for (std::uint32_t t = 1; t < hops; ++t) {
        std::copy_n(&samples[(t - 1) * hop], length, theirs.frame.begin());
        begin_cmsis();
        arm_mfcc_f32(&theirs.instance, theirs.frame.data(), expected[t].data(),
                     theirs.scratch.data());
        end_of_frame();
    }
    const float worst = std::max(stream<float>(samples, begin_cepstra),
                                 stream<std::int16_t>(words, begin_cepstra_16_bit));
    board::print("largest difference, in millionths\t");
    board::print(static_cast<std::uint32_t>(1e6F * worst));
    board::print("\n");
}
