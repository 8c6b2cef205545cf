#pragma once

// Running a pipeline as an audio callback would.

#include <cepstra/core/random.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

namespace support {

/// Pushes blocks whose sizes `next_size()` gives, then flushes.
template <class Pipeline, class Samples>
auto stream_with(Pipeline& pipeline, const Samples& samples, std::invocable auto next_size) {
    typename Pipeline::result all;
    const auto keep = [&all](const auto& item) { all.push_back(item); };
    for (std::span rest(samples); !rest.empty();) {
        const std::size_t size = (std::min<std::size_t>)(next_size(), rest.size());
        pipeline.push(rest.first(size), keep);
        rest = rest.subspan(size);
    }
    pipeline.flush(keep);
    return all;
}

template <class Pipeline, class Samples>
auto stream(Pipeline& pipeline, const Samples& samples, std::size_t block = 64) {
    return stream_with(pipeline, samples, [block] { return block; });
}

/// Blocks of 0 to 4095 samples, short ones most often.
template <class Pipeline, class Samples>
auto stream_unevenly(Pipeline& pipeline, const Samples& samples, std::uint64_t seed) {
    cepstra::random_source random(seed);
    return stream_with(pipeline, samples,
                       [&] { return random.below(std::size_t{2} << random.below(12)); });
}

}  // namespace support
