// An ordinary program. cepstra_dispatch, in CMakeLists.txt, makes it portable and fast.

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <vector>

using namespace cepstra;

namespace {

// Only the chosen build's global constructors run.
pipeline<frames<>, window::hann, transform::power> spectrum{48'000_Hz, frames<>{960, 480}};

}  // namespace

int main() {
    std::vector<float> tone(4800);
    for (std::size_t n = 0; n < tone.size(); ++n) {
        tone[n] = static_cast<float>(std::sin(2 * std::numbers::pi * static_cast<double>(n) / 48));
    }
    std::size_t strongest = 0;
    spectrum.push(tone, [&](const frame<float>& bins) {
        strongest = static_cast<std::size_t>(std::ranges::max_element(bins) - bins.begin());
    });
    const double found = spectrum.output().frequency_of(strongest).value;
    std::printf("%zu lanes: %g Hz\n", simd::lanes<float>, found);
    return found == 1000 ? 0 : 1;
}
