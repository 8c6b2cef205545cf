#pragma once

#include <cepstra/core/units.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::io::detail {

/// Subtracts the level at which a recording rests, so that a constant is silence. Unlike a
/// high-pass filter, it changes no sample until the signal has stayed flat, away from zero, for
/// 50 ms.
class offset_remover {
public:
    explicit offset_remover(hertz rate)
        : window_((std::max<std::size_t>)(to_samples(seconds{0.05}, rate), 16)) {}

    /// In place; an empty block is the end. A flat start is held back until it has been judged, so
    /// the result may be empty, or longer than `block`.
    std::span<const float> push(std::span<float> block) {
        if (started_) {
            follow(block);
            return block;
        }
        const std::size_t seen = held_.size();
        held_.insert(held_.end(), block.begin(), block.end());
        for (std::size_t n = seen; n < held_.size() && n < window_ && flat_; ++n) {
            take(held_[n]);
        }
        if (flat_ && count_ < window_ && !block.empty()) {
            return {};
        }
        // A recording may be shorter than the window, but a few samples are no constant.
        from_ = to_ = flat_ && count_ >= window_ / 4 ? mean() : 0;
        started_ = true;
        restart();
        follow(held_);
        return held_;
    }

private:
    void take(float x) noexcept {
        constexpr float faintest = 1e-5F;  // -100 dB
        low_ = count_ == 0 ? x : (std::min)(low_, x);
        high_ = count_ == 0 ? x : (std::max)(high_, x);
        sum_ += x;
        ++count_;
        const float distance = (std::max)(low_ - to_, to_ - high_);
        flat_ = distance > faintest && 8 * (high_ - low_) < distance;
    }

    [[nodiscard]] float mean() const noexcept {
        return static_cast<float>(sum_ / static_cast<double>(count_));
    }

    void restart() noexcept {
        position_ = count_ = 0;
        sum_ = 0;
        flat_ = true;
    }

    /// A new level fades in over a window, since a step would be an attack.
    void follow(std::span<float> rest) noexcept {
        while (!rest.empty()) {
            const std::span<float> part = rest.first((std::min)(rest.size(), window_ - position_));
            for (std::size_t n = 0; n < part.size() && flat_; ++n) {
                take(part[n]);
            }
            for (std::size_t n = 0; n < part.size() && (from_ != 0 || to_ != 0); ++n) {
                const float t = static_cast<float>(position_ + n) / static_cast<float>(window_);
                part[n] -= from_ + (to_ - from_) * t * t * t * (10 + t * (6 * t - 15));
            }
            rest = rest.subspan(part.size());
            position_ += part.size();
            if (position_ == window_) {
                from_ = to_;
                to_ = flat_ ? mean() : to_;
                restart();
            }
        }
    }

    std::size_t window_;
    std::vector<float> held_;
    bool started_ = false;
    float from_ = 0;
    float to_ = 0;
    std::size_t position_ = 0;  ///< In the window.
    std::size_t count_ = 0;     ///< Of its samples that were taken; the rest cannot make it flat.
    bool flat_ = true;
    float low_ = 0;
    float high_ = 0;
    double sum_ = 0;
};

}  // namespace cepstra::io::detail
