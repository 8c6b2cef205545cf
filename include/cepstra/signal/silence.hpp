#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/loops.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra {

/// Drops the blocks of a signal that are silent by their energy and zero crossings, and joins the
/// rest. A block's energy is compared with the peak: that of the loudest block up to `look_ahead`
/// after it. Later stamps count only the samples that were kept.
struct remove_silence {
    seconds block{0.01};
    seconds look_ahead{1};
    decibels loud{30};    ///< A block this near the peak is sound.
    decibels weak{50};    ///< So is one this near, unless it is hiss.
    hertz hiss{3'000};    ///< Hiss crosses zero more often than a sine of this frequency.
    decibels floor{-90};  ///< A block under this mean square is silence, whatever the peak.

    static constexpr domain takes = domain::signal;

    static constexpr std::string_view type_name = "cepstra::remove_silence";
    static constexpr void fields(auto& self, auto visit) {
        visit("block", self.block);
        visit("look_ahead", self.look_ahead);
        visit("loud", self.loud);
        visit("weak", self.weak);
        visit("hiss", self.hiss);
        visit("floor", self.floor);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        const std::size_t length = to_samples(block, in.rate);
        if (length < 2 || length > limits::fft_size) {
            return in.refused("silence is judged in blocks of 2 to ", limits::fft_size,
                              " samples, and a block of ", block, " has ", length);
        }
        if (!(look_ahead.value >= 0) || to_samples(look_ahead, in.rate) > limits::matrix_cells) {
            return in.refused("look_ahead is from 0 to ", to_seconds(limits::matrix_cells, in.rate),
                              ", not ", look_ahead);
        }
        if (!(loud.value >= 0 && loud <= weak && weak.value <= 300)) {
            return in.refused("loud is ", loud, " and weak is ", weak,
                              "; they must rise in that order, from 0 to 300 dB");
        }
        if (!(hiss.value >= 0) || !(std::abs(floor.value) <= 300)) {
            return in.refused("hiss is ", hiss, " and floor is ", floor,
                              "; the first is 0 or more, and the second within 300 dB of 0");
        }
        layout out = in;
        out.latency += slots(in.rate) * length;
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel;

private:
    [[nodiscard]] std::size_t slots(hertz rate) const noexcept {
        return math::divide_up(to_samples(look_ahead, rate), to_samples(block, rate)) + 1;
    }
};

template <sample T, class>
class remove_silence::kernel {
public:
    kernel(const remove_silence& settings, const layout& in)
        : length_(to_samples(settings.block, in.rate)), blocks_(settings.slots(in.rate)),
          samples_(blocks_.size() * length_), loud_(std::pow(10, -settings.loud.value / 10)),
          weak_(std::pow(10, -settings.weak.value / 10)),
          floor_(std::pow(10, settings.floor.value / 10)),
          most_crossings_(2 * settings.hiss.value / in.rate.value) {}

    void push(std::span<const T> samples, auto&& emit) {
        while (!samples.empty()) {
            const std::size_t count = (std::min)(samples.size(), length_ - filled_);
            std::copy_n(samples.data(), count, start_of(measured_) + filled_);
            samples = samples.subspan(count);
            filled_ += count;
            if (filled_ == length_) {
                measure();
            }
            if (measured_ - judged_ == blocks_.size()) {
                judge(emit);
            }
        }
    }

    void flush(auto&& emit) {
        if (filled_ > 0) {
            measure();
        }
        while (judged_ < measured_) {
            judge(emit);
        }
    }

    void reset() noexcept {
        measured_ = judged_ = 0;
        filled_ = 0;
        peak_ = 0;
    }

private:
    /// Both tests look past the block's mean, so a constant offset is silence.
    struct measures {
        std::size_t size = 0;
        T mean = 0;
        double energy = 0;
    };

    [[nodiscard]] std::size_t slot_of(std::uint64_t number) const noexcept {
        return static_cast<std::size_t>(number % blocks_.size());
    }
    [[nodiscard]] T* start_of(std::uint64_t number) noexcept {
        return samples_.data() + slot_of(number) * length_;
    }

    void measure() noexcept {
        const std::span<const T> samples(start_of(measured_), filled_);
        const auto size = static_cast<T>(filled_);
        const T mean = simd::sum_of(samples, [](auto x) { return x; }) / size;
        const auto square = [mean]<class X>(X x) { return (x - X(mean)) * (x - X(mean)); };
        const double energy = simd::sum_of(samples, square, mean) / size;
        blocks_[slot_of(measured_++)] = {filled_, mean, energy};
        peak_ = (std::max)(peak_, energy);
        filled_ = 0;
    }

    void judge(auto& emit) {
        const measures oldest = blocks_[slot_of(judged_)];
        const std::span<const T> samples(start_of(judged_++), oldest.size);
        const bool sound = oldest.energy > floor_ && oldest.energy >= weak_ * peak_ &&
                           (oldest.energy >= loud_ * peak_ || !is_hiss(samples, oldest.mean));
        constexpr std::size_t most = 1024;  // what a stage of the signal may be handed
        for (std::size_t done = 0; sound && done < samples.size(); done += most) {
            emit(samples.subspan(done, (std::min)(most, samples.size() - done)));
        }
    }

    [[nodiscard]] bool is_hiss(std::span<const T> samples, T mean) const noexcept {
        std::uint32_t crossings = 0;
        for (std::size_t n = 1; n < samples.size(); ++n) {
            crossings += (samples[n] < mean) != (samples[n - 1] < mean) ? 1U : 0U;
        }
        return crossings > most_crossings_ * static_cast<double>(samples.size());
    }

    std::size_t length_;
    std::vector<measures> blocks_;
    buffer<T> samples_;
    double loud_;
    double weak_;
    double floor_;
    double most_crossings_;  ///< Per sample.
    std::uint64_t measured_ = 0;
    std::uint64_t judged_ = 0;
    std::size_t filled_ = 0;
    double peak_ = 0;
};

}  // namespace cepstra
