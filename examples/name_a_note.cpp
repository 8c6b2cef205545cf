// Names the instrument that plays a note, with the built-in model and cepstra::cepstra alone.

#include <cepstra/models/notes.hpp>

#include <cmath>
#include <cstddef>
#include <iostream>
#include <numbers>
#include <vector>

/// A second at 44.1 kHz, in place of your recording. The model knows only real instruments, so its
/// answer for this made-up pluck means nothing.
static std::vector<float> pluck() {
    std::vector<float> samples(44'100);
    for (std::size_t n = 0; n < samples.size(); ++n) {
        const double t = static_cast<double>(n) / 44'100;
        for (int k = 1; k <= 12; ++k) {
            const double phase = 2 * std::numbers::pi * 196 * k * t;
            samples[n] += static_cast<float>(0.3 / k * std::exp(-3 * k * t) * std::sin(phase));
        }
    }
    return samples;
}

int main() {
    using namespace cepstra::literals;
    const std::vector<float> samples = pluck();

    cepstra::models::notes::pipeline recogniser{44'100_Hz};
    for (const cepstra::decision& answer : recogniser.analyse(samples)) {  // none for silence
        std::cout << recogniser.label_of(answer) << ' ' << answer.confidence << '\n';
    }
    return 0;
}
