// Prints the built-in model's label for a sustained note.

#include <cepstra/models/segments.hpp>

#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

int main() {
    std::vector<float> note(48'000);
    for (std::size_t n = 0; n < note.size(); ++n) {
        for (int k = 1; k <= 12; ++k) {
            note[n] += static_cast<float>(0.1 * std::sin(0.05 * k * static_cast<double>(n)) / k);
        }
    }
    cepstra::models::segments::pipeline detector{cepstra::hertz{48'000}};
    std::puts(std::string(detector.label_of(detector.analyse(note).at(30))).c_str());
    return 0;
}
