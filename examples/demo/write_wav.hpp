#pragma once

#include <sndfile.h>

#include <iterator>
#include <span>

namespace demo {

inline constexpr int rate = 48'000;

/// Mono, in 16 bits. Returns whether all of it was written.
inline bool write_wav(const char* name, std::span<const float> samples) {
    SF_INFO info{0, rate, 1, SF_FORMAT_WAV | SF_FORMAT_PCM_16, 0, 0};
    SNDFILE* const file = sf_open(name, SFM_WRITE, &info);
    if (file == nullptr) {
        return false;
    }
    const sf_count_t written = sf_write_float(file, samples.data(), std::ssize(samples));
    return sf_close(file) == 0 && written == std::ssize(samples);
}

}  // namespace demo
