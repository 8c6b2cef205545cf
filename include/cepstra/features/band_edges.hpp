#pragma once

// What the stages that measure a spectrum band by band share. Each takes a whole spectrum, or the
// lower part of one that `spectral::crop` leaves.

#include <cepstra/core/layout.hpp>
#include <cepstra/core/limits.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::detail {

/// The bin nearest to a frequency, but at most one past the last.
inline std::size_t nearest_bin(const layout& in, hertz f) noexcept {
    const double bin = f.value > 0 ? std::round(f.value / in.frequency_of(1).value) : 0;
    return static_cast<std::size_t>((std::min)(bin, static_cast<double>(in.width())));
}

/// Bins that lie side by side.
struct bin_range {
    std::size_t first = 0;
    std::size_t count = 0;

    template <class T>
    [[nodiscard]] std::span<T> of(std::span<T> spectrum) const noexcept {
        return spectrum.subspan(first, count);
    }
};

/// Band b runs from the bin nearest to edge b up to, and without, the bin nearest to edge b + 1.
inline std::vector<bin_range> bins_between(const layout& in, std::span<const hertz> edges) {
    std::vector<bin_range> all;
    for (std::size_t b = 1; b < edges.size(); ++b) {
        const std::size_t first = nearest_bin(in, edges[b - 1]);
        all.push_back({first, nearest_bin(in, edges[b]) - first});
    }
    return all;
}

/// A numbered column for each band, unless the edges do not fit the spectrum.
inline layout band_columns(const layout& in, std::span<const hertz> edges, std::string_view name) {
    if (in.fft_size == 0) {
        return in.refused(name, " needs a spectrum; put a transform before it");
    }
    if (edges.size() < 2 || edges.size() > limits::bands + 1) {
        return in.refused(name, " takes 2 to ", limits::bands + 1, " edges, not ", edges.size());
    }
    const hertz top = in.frequency_of(in.width());
    for (std::size_t b = 1; b < edges.size(); ++b) {
        if (!(edges[b - 1].value >= 0) ||
            !(edges[b].value < top.value + in.frequency_of(1).value / 2) ||
            nearest_bin(in, edges[b - 1]) >= nearest_bin(in, edges[b])) {
            return in.refused(name, ": the band from ", edges[b - 1], " to ", edges[b],
                              " must lie from 0 to ", top, " and hold a bin; bins are ",
                              in.frequency_of(1), " apart");
        }
    }
    return in.numbered(name, edges.size() - 1);
}

}  // namespace cepstra::detail
