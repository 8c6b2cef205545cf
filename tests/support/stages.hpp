#pragma once

// Running stages on rows, with no pipeline around them.

#include <cepstra/core/table.hpp>
#include <cepstra/pipeline/section.hpp>

#include <cstddef>
#include <span>
#include <vector>

namespace support {

inline cepstra::layout spectrum_layout(cepstra::hertz rate, std::size_t fft_size) {
    return cepstra::layout{.rate = rate, .fft_size = fft_size}.numbered("bin", fft_size / 2 + 1);
}

/// Pushes rows of `shape.width()` values one by one, then flushes.
template <cepstra::domain In = cepstra::domain::features, class Settings>
cepstra::table<float> through(const Settings& settings, const cepstra::layout& shape,
                              std::span<const float> values) {
    cepstra::section<float, In, Settings> stages(settings, shape);
    cepstra::table<float> out;
    const auto keep = [&out](const cepstra::frame<float>& row) { out.push_back(row); };
    for (std::size_t t = 0; t < values.size() / shape.width(); ++t) {
        stages.push(cepstra::frame<float>(values.subspan(t * shape.width(), shape.width()), {t}),
                    keep);
    }
    stages.flush(keep);
    return out;
}

/// What a stage makes of one row.
template <cepstra::domain In = cepstra::domain::features, class Settings>
std::vector<float> mapped(const Settings& settings, const std::vector<float>& row) {
    const auto out = through<In>(settings, cepstra::layout{}.numbered("x", row.size()), row);
    return {out.values().begin(), out.values().end()};
}

}  // namespace support
