#pragma once

#include <cepstra/signal/frames.hpp>

#include <algorithm>
#include <cstddef>
#include <initializer_list>

namespace cepstra {

/// `frames` by their duration, for whatever rate the audio has. The length is rounded to the
/// nearest even number with no prime factor above 5, which keeps the FFT fast.
struct frames_of {
    seconds length{};
    seconds hop{};
    edges edge = edges::zeros;

    static constexpr bool heap_free = true;

    /// Bare numbers convert to seconds, so counts of samples compile, and are caught here.
    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (to_samples((std::max)(length, hop), in.rate) > limits::fft_size) {
            return in.refused("frames_of takes times, and a length of ", length, " with a hop of ",
                              hop,
                              " is too long; write frames_of{32_ms, 16_ms}, or count samples "
                              "with frames<>{512, 256}");
        }
        return in;
    }

    [[nodiscard]] constexpr frames<> stages(hertz rate) const noexcept {
        const std::size_t exact = to_samples(length, rate);
        std::size_t off = 0;
        while (exact > 1 && exact <= limits::fft_size && !is_fast(exact + off) &&
               !is_fast(exact - off)) {
            ++off;
        }
        return {off == 0 || is_fast(exact + off) ? exact + off : exact - off, to_samples(hop, rate),
                edge};
    }

private:
    static constexpr bool is_fast(std::size_t size) noexcept {
        const bool even = size % 2 == 0;
        for (const std::size_t prime : {2U, 3U, 5U}) {
            while (size > 1 && size % prime == 0) {
                size /= prime;
            }
        }
        return even && size == 1;
    }
};

}  // namespace cepstra
