// Orchestra or percussion, with the built-in model.

#include <cepstra/models/segments.hpp>

#include <cmath>
#include <cstdio>
#include <string_view>
#include <vector>

/// In place of your audio: a second of a reedy A, at 48 kHz.
std::vector<float> reedy_note() {
    std::vector<float> samples(48'000);
    for (std::size_t n = 0; n < samples.size(); ++n) {
        const double phase = 0.0576 * static_cast<double>(n);
        samples[n] = static_cast<float>(0.1 * std::sin(phase + 2 * std::sin(phase)));
    }
    return samples;
}

int main() {
    const std::vector<float> samples = reedy_note();
    std::string_view label;

    cepstra::models::segments::pipeline detector{cepstra::hertz{48'000}};
    detector.push(samples, [&](cepstra::decision answer) {  // blocks of any size; never allocates
        label = detector.label_of(answer);  // "orchestra", "percussion", or empty in silence
    });

    std::printf("%.*s\n", static_cast<int>(label.size()), label.data());
    return label == "orchestra" ? 0 : 1;
}
