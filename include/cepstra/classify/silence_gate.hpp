#pragma once

#include <cepstra/core/concepts.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string_view>

namespace cepstra::classify {

/// Turns the decisions of silent frames into `decision::none`. Levels are a frame's mean square,
/// in dB of full scale. The dither of 16-bit audio, at -96 dB, does not open the gate, and yet a
/// very quiet sound is followed down to that level.
struct silence_gate {
    decibels open{-92};    ///< A louder frame keeps its label.
    decibels close{-100};  ///< A quieter frame does not.
    seconds hold{0.5};     ///< One in between does, for this long after a frame above `open`.
    /// A frame this far under the recent peak is the room between sounds, and also silent.
    decibels range{50};
    decibels release{3};  ///< How far that peak, which is at most full scale, sinks each second.

    static constexpr domain takes = domain::decision;
    static constexpr bool uses_energy = true;

    static constexpr std::string_view type_name = "cepstra::classify::silence_gate";
    static constexpr void fields(auto& self, auto visit) {
        visit("open", self.open);
        visit("close", self.close);
        visit("hold", self.hold);
        visit("range", self.range);
        visit("release", self.release);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(close.value >= -300 && close <= open && open.value <= 300)) {
            return in.refused("a gate opens at ", open, " and closes at ", close,
                              "; it must close at or under where it opens, within 300 dB of 0");
        }
        if (!(hold.value >= 0 && hold.value <= 60)) {
            return in.refused("a gate holds for 0 to 60 s, not ", hold);
        }
        if (!(range.value >= 0 && range.value <= 300 && release.value >= 0 &&
              release.value <= 300)) {
            return in.refused("a gate's range and release are from 0 to 300 dB, not ", range,
                              " and ", release);
        }
        return in;
    }

    template <sample T>
    class kernel {
    public:
        kernel(const silence_gate& settings, const layout& in)
            : open_(std::pow(10, settings.open.value / 10)),
              close_(std::pow(10, settings.close.value / 10)),
              hold_(to_samples(settings.hold, in.rate)),
              share_(std::pow(10, -settings.range.value / 10)),
              sinking_(-settings.release.value * std::numbers::ln10 / 10 / in.rate.value) {}

        void push(const decision& raw, auto&& emit) {
            const double energy = raw.when.energy;
            const double sunk =
                std::exp(sinking_ * static_cast<double>(raw.when.position - latest_));
            least_ = (std::max)({least_ * sunk, share_ * (std::min)(energy, 1.0), close_});
            latest_ = raw.when.position;
            if (energy > open_) {
                shuts_at_ = raw.when.position + hold_ + 1;
            }
            const bool sounds = energy > least_ && raw.when.position < shuts_at_;
            emit(sounds ? raw : decision{.when = raw.when});
        }

        void reset() noexcept {
            shuts_at_ = latest_ = 0;
            least_ = 0;
        }

    private:
        double open_;
        double close_;
        std::uint64_t hold_;
        double share_;
        double sinking_;  ///< In nepers of power for each sample.
        double least_ = 0;
        std::uint64_t latest_ = 0;
        std::uint64_t shuts_at_ = 0;
    };
};

}  // namespace cepstra::classify
