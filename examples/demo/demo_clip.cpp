// Synthesises the clip that `./run demo` labels: strings, then drums, then strings.

#include "write_wav.hpp"

#include <cepstra/core/random.hpp>

#include <cmath>
#include <cstdio>
#include <numbers>
#include <span>
#include <vector>

namespace {

using demo::rate;
constexpr double turn = 2 * std::numbers::pi;

/// A bowed note: harmonics under a body resonance, with vibrato and a little bow noise.
void add_string(std::span<float> out, double pitch, cepstra::random_source& random) {
    double phase = 0;
    for (std::size_t n = 0; n < out.size(); ++n) {
        const double t = static_cast<double>(n) / rate;
        const double left = static_cast<double>(out.size() - n) / rate;
        phase += turn * pitch * (1 + 0.004 * std::sin(turn * 5.5 * t)) / rate;
        double x = 0.002 * random.normal();
        for (int k = 1; k * pitch < 9000; ++k) {
            x += std::sin(k * phase) / k / (1 + std::pow(k * pitch / 2500, 3));
        }
        out[n] += static_cast<float>(0.05 * x * std::fmin(1, 25 * std::fmin(t, left)));
    }
}

/// A drum head's falling tone, and the noise of snares or a cymbal.
void add_hit(std::span<float> out, double pitch, double rattle, cepstra::random_source& random) {
    for (std::size_t n = 0; n < out.size(); ++n) {
        const double t = static_cast<double>(n) / rate;
        const double head = std::sin(turn * pitch * (t + 0.02 * (1 - std::exp(-40 * t))));
        out[n] += static_cast<float>(0.3 * head * std::exp(-25 * t) +
                                     rattle * random.normal() * std::exp(-14 * t));
    }
}

}  // namespace

int main(int argc, char** argv) {
    cepstra::random_source random(1);
    std::vector<float> clip(9 * rate);
    for (const std::size_t start : {0U, 6U}) {
        std::size_t second = start;
        for (const double pitch : {293.66, 369.99, 440.0}) {
            add_string(std::span(clip).subspan(second++ * rate, rate), pitch, random);
        }
    }
    for (std::size_t beat = 0; beat < 12; ++beat) {
        const bool snare = beat % 2 == 1;
        add_hit(std::span(clip).subspan(3 * rate + beat * rate / 4, rate / 4), snare ? 190 : 60,
                snare ? 0.12 : 0.04, random);
    }

    if (argc != 2 || !demo::write_wav(argv[1], clip)) {
        std::fputs("usage: demo_clip OUT.wav, in a folder that can be written\n", stderr);
        return 1;
    }
    std::printf("%s: strings until 3 s, drums until 6 s, strings until 9 s\n", argv[1]);
    return 0;
}
