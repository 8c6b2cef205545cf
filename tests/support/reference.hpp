#pragma once

// Plain double-precision versions of the library's steps, straight from their definitions.

#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>
#include <ranges>
#include <vector>

namespace support::reference {

using row = std::vector<double>;

/// Every `step`-th bin of the DFT from 0 to size / 2, by the defining sum. Zeros follow the input.
std::vector<std::complex<double>> dft(const std::ranges::sized_range auto& samples,
                                      std::size_t size, std::size_t step = 1) {
    std::vector<std::complex<double>> roots(size);
    for (std::size_t n = 0; n < size; ++n) {
        roots[n] = std::polar(1.0, -2 * std::numbers::pi * static_cast<double>(n) /
                                       static_cast<double>(size));
    }
    std::vector<std::complex<double>> bins;
    for (std::size_t k = 0; k <= size / 2; k += step) {
        std::complex<double> total = 0;
        std::size_t turn = 0;
        for (const auto x : samples) {
            total += static_cast<double>(x) * roots[turn];
            turn += turn + k < size ? k : k - size;
        }
        bins.push_back(total);
    }
    return bins;
}

inline row hann_power(row samples, std::size_t size) {
    const auto length = static_cast<double>(samples.size());
    for (std::size_t n = 0; n < samples.size(); ++n) {
        samples[n] *= std::pow(std::sin(std::numbers::pi * static_cast<double>(n) / length), 2);
    }
    row power;
    for (const auto bin : dft(samples, size)) {
        power.push_back(std::norm(bin));
    }
    return power;
}

/// Triangles of height 1 between consecutive corners, which are in Hz like `bin_width`.
inline row triangles(const row& power, const row& corners, double bin_width) {
    row bands(corners.size() - 2);
    for (std::size_t b = 0; b < bands.size(); ++b) {
        for (std::size_t k = 0; k < power.size(); ++k) {
            const double f = static_cast<double>(k) * bin_width;
            const double rise = (f - corners[b]) / (corners[b + 1] - corners[b]);
            const double fall = (corners[b + 2] - f) / (corners[b + 2] - corners[b + 1]);
            bands[b] += power[k] * std::fmax(0, std::fmin(rise, fall));
        }
    }
    return bands;
}

inline row mel_corners(std::size_t bands, double high) {
    row corners;
    for (std::size_t i = 0; i < bands + 2; ++i) {
        const double share = static_cast<double>(i) / static_cast<double>(bands + 1);
        corners.push_back(700 * (std::pow(1 + high / 700, share) - 1));
    }
    return corners;
}

/// The orthonormal DCT-II.
inline row dct(const row& x, std::size_t count) {
    const auto size = static_cast<double>(x.size());
    row c(count);
    for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t m = 0; m < x.size(); ++m) {
            c[k] += x[m] * std::cos(std::numbers::pi * static_cast<double>(k) *
                                    (static_cast<double>(m) + 0.5) / size);
        }
        c[k] *= std::sqrt((k == 0 ? 1 : 2) / size);
    }
    return c;
}

inline row mfcc(const row& samples, double rate, std::size_t bands, std::size_t count) {
    row energies = triangles(hann_power(samples, samples.size()), mel_corners(bands, rate / 2),
                             rate / static_cast<double>(samples.size()));
    for (double& energy : energies) {
        energy = std::log(energy);
    }
    return dct(energies, count);
}

}  // namespace support::reference
