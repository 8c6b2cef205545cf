#pragma once

#include <cepstra/core/loops.hpp>
#include <cepstra/train/hearing.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::train::detail::inline CEPSTRA_ISA {

/// Cuts each span that is at least twice `length` into windows, and keeps those within 15 dB of its
/// loudest. Gives at most `most` of them, evenly spread.
inline std::vector<label_span> excerpts_of(const example& one, hertz rate, seconds length,
                                           std::size_t most) {
    const std::size_t size = to_samples(length, rate);
    std::vector<label_span> loud;
    for (const label_span& span : one.spans) {
        const std::span<const float> whole = part_of(one, span, rate);
        std::vector<float> powers;
        while (most > 0 && whole.size() >= (std::max<std::size_t>)(powers.size() + 1, 2) * size) {
            const auto window = whole.subspan(powers.size() * size, size);
            const float power = simd::sum_of_squares<float>(window) / static_cast<float>(size);
            powers.push_back(math::is_finite(power) ? power : 0);
        }
        const float least = powers.empty() ? 0 : 0.03F * (std::ranges::max)(powers);
        for (std::size_t k = 0; k < powers.size(); ++k) {
            if (powers[k] > (std::max)(least, 1e-8F)) {
                const double start = span.start.value + static_cast<double>(k) * length.value;
                loud.push_back({{start}, {start + length.value}, span.label});
            }
        }
    }
    std::vector<label_span> chosen;
    for (std::size_t k = 0, count = (std::min)(most, loud.size()); k < count; ++k) {
        chosen.push_back(loud[(2 * k + 1) * loud.size() / (2 * count)]);
    }
    return chosen;
}

}  // namespace cepstra::train::detail::inline CEPSTRA_ISA
