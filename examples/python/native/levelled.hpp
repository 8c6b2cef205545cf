#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/offset_remover.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::python {

/// A recording as `io::audio_reader` hands it to a model: finite, within the limit of amplitude,
/// and without a constant that it rests at.
inline std::vector<float> levelled(std::span<const float> samples, hertz rate,
                                   std::string_view name, std::vector<std::string>& warnings) {
    if (samples.empty()) {
        fail(name, ": holds no audio");
    }
    std::vector<float> clean(samples.size());
    if (const std::size_t count = interleaved(samples).read(0, std::span(clean)); count > 0) {
        warnings.push_back(text(name, ": read ", count, " NaN or infinite samples as zero"));
    }
    const auto too_loud = [](float x) { return std::abs(x) > limits::amplitude; };
    if (const auto found = std::ranges::find_if(clean, too_loud); found != clean.end()) {
        fail(name, ": has a sample of ", *found, ", over the limit of 2^32; full scale is 1");
    }
    io::detail::offset_remover offset(rate);
    std::span<const float> level = offset.push(clean);
    std::ranges::copy(level.empty() ? offset.push({}) : level, clean.begin());
    return clean;
}

}  // namespace cepstra::python
