// One MFCC job, done so many times by a pipeline or by a hand-written loop over the same kernels,
// for whole_programs.py to count instructions. Usage: overhead pipeline|loop TIMES

#include "support/signals.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/mfcc.hpp>

#include <array>
#include <cstdio>
#include <string>
#include <string_view>

using namespace cepstra;

namespace {

constexpr std::size_t length = 400;
constexpr std::size_t hop = 160;
constexpr std::size_t frame_count = 400;
constexpr std::size_t lanes = simd::lanes<float>;

float by_pipeline(std::span<const float> samples, int times) {
    pipeline<frames<length, hop>, window::hann, transform::padded_power<512>, bands<scale::mel, 40>,
             compress::log, dct<13>>
        mfcc{16'000_Hz};
    table<float> rows;
    for (int time = 0; time < times; ++time) {
        mfcc.analyse(samples, rows);
    }
    return rows.values().back();
}

float by_loop(std::span<const float> samples, int times) {
    using vector = simd::batch<float>;
    const layout framed = frames<length, hop>{}.describe({.rate = 16'000_Hz});
    const layout spectral = transform::power{512}.describe(framed);
    transform::power::kernel<float> power({512}, framed);
    power.absorb(detail::weights_of<float>(window::hann{}, length));
    const bands<scale::mel, 40>::kernel<float> bank({}, spectral);
    const dct<13>::kernel<float> cosines({}, bands<scale::mel, 40>{}.describe(spectral));
    buffer<vector> bins(257);
    buffer<vector> energies(40);
    buffer<vector> coefficients(13);
    buffer<float> group(lanes * 16);
    std::array<stamp, lanes> stamps{};
    std::vector<float> rows(frame_count * 13);
    for (int time = 0; time < times && simd::all_zero_or_above(samples, 1e-15F); ++time) {
        for (std::size_t t = 0; t < frame_count; t += lanes) {
            power(frame_group<float>{&samples[t * hop], hop, length, stamps}, bins);
            bank(bins, energies);
            compress::log{}.operator()<vector>(energies, energies);
            cosines(energies, coefficients);
            simd::from_lanes<float>(coefficients, group.data(), 16);
            for (std::size_t i = 0; i < lanes; ++i) {
                std::copy_n(&group[i * 16], 13, &rows[(t + i) * 13]);
            }
        }
    }
    return rows.back();
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 3) {
        return 2;
    }
    const std::vector<float> samples = support::noise(length + (frame_count - 1) * hop);
    const auto job = std::string_view(argv[1]) == "loop" ? by_loop : by_pipeline;
    std::printf("%.4f\n", static_cast<double>(job(samples, std::stoi(argv[2]))));
    return 0;
}
