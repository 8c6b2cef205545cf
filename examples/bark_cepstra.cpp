// Bark cepstra of a whole signal, then of a stream.

#include <cepstra/cepstra.hpp>

#include <cstdio>
#include <vector>

using namespace cepstra;

int main() {
    std::vector<float> samples(44'100);
    samples[20'000] = 1;

    using bfcc = pipeline<frames<1024, 256>, window::hann, transform::power, bands<scale::bark, 47>,
                          compress::log, dct<13>>;

    bfcc features{44'100_Hz};                             // allocates, and checks the settings
    const table<float> rows = features.analyse(samples);  // many frames at a time

    std::size_t streamed = 0;
    features.push(samples, [&](const frame<float>& row) {  // any block size; no allocation
        std::printf("%.3f s: c1 = %.2f\n", row.when.time.value, static_cast<double>(row[1]));
        ++streamed;
    });
    return streamed == rows.rows() && streamed == 169 ? 0 : 1;
}
