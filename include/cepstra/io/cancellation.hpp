#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/core/units.hpp>

#include <cstddef>
#include <span>

namespace cepstra::io::detail {

/// Measures for how long channels cancel in their average, a second at a time. The square of the
/// sum of unrelated channels is the sum of their squares; here it is 13 dB or more under that.
class cancellation_watch {
public:
    /// Before each stream.
    void start(std::size_t channels, hertz rate) noexcept {
        judge();
        channels_ = channels;
        rate_ = rate.value;
        next_ = 0;
    }

    template <input_sample Sample>
    void push(std::span<const Sample> frames) noexcept {
        constexpr double unit = sample<Sample> ? 1 : 0x1p-15;
        for (; next_ < frames.size(); next_ += stride * channels_) {
            double sum = 0;
            for (const Sample x : frames.subspan(next_, channels_)) {
                sum += unit * x;
                apart_ += (unit * x) * (unit * x);
            }
            together_ += sum * sum;
            frames_ += stride;
            if (frames_ >= rate_) {
                judge();
            }
        }
        next_ -= frames.size();
    }

    /// Complete after the next `start`.
    [[nodiscard]] seconds cancelled() const noexcept { return cancelled_; }

private:
    /// It looks at one frame in so many: a prime, which few tones keep step with.
    static constexpr std::size_t stride = 13;

    void judge() noexcept {
        constexpr double audible = 1e-7;  // -70 dB
        // A last scrap of a stream is too short to tell, unless nothing else has sounded.
        const bool sounds = apart_ * stride > audible * frames_;
        if (sounds && (frames_ >= rate_ / 4 || !has_sounded_) && together_ < apart_ / 20) {
            cancelled_.value += frames_ / rate_;
        }
        has_sounded_ = has_sounded_ || sounds;
        apart_ = together_ = frames_ = 0;
    }

    std::size_t channels_ = 1;
    double rate_ = 1;
    std::size_t next_ = 0;
    double frames_ = 0;
    double apart_ = 0;
    double together_ = 0;
    bool has_sounded_ = false;
    seconds cancelled_{};
};

}  // namespace cepstra::io::detail
