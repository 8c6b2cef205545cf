#pragma once

#include <cepstra/core/frame.hpp>
#include <cepstra/core/units.hpp>

#include <concepts>

namespace cepstra {

/// A run of decisions with one label, and their mean confidence.
struct stretch {
    seconds start{};
    seconds end{};
    int label = decision::none;
    float confidence = 0;
};

/// Joins a stream's decisions into stretches, which meet halfway between two decisions. Runs of
/// `decision::none` give no stretch. Safe in the audio thread.
class stretches {
public:
    template <std::invocable<stretch> Emit>
    void push(const decision& next, Emit&& emit) {
        if (count_ > 0 && next.label != label_) {
            close({(latest_.value + next.when.time.value) / 2}, emit);
        }
        label_ = next.label;
        latest_ = next.when.time;
        confidence_ += next.confidence;
        ++count_;
    }

    /// Ends the last stretch with the signal, and is ready for another.
    template <std::invocable<stretch> Emit>
    void flush(seconds duration, Emit&& emit) {
        close(duration, emit);
        start_ = {};
    }

private:
    template <class Emit>
    void close(seconds end, Emit& emit) {
        if (count_ > 0 && label_ != decision::none) {
            emit(stretch{start_, end, label_, static_cast<float>(confidence_ / count_)});
        }
        start_ = end;
        confidence_ = count_ = 0;
    }

    seconds start_{};
    seconds latest_{};
    int label_ = decision::none;
    double confidence_ = 0;
    double count_ = 0;
};

}  // namespace cepstra
