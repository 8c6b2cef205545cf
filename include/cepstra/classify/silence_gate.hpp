#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/constant_math.hpp>
#include <cepstra/core/soft_double.hpp>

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

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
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
        using real = cepstra::detail::precise;

    public:
        template <any_layout Layout = layout>
        constexpr kernel(const silence_gate& settings, const Layout& in)
            : open_(power_of(settings.open.value, in)), close_(power_of(settings.close.value, in)),
              hold_(to_samples(settings.hold, in.rate)),
              share_(power_of(-settings.range.value, in)),
              sinking_(static_cast<real>(-settings.release.value * std::numbers::ln10 / 10 /
                                         in.rate.value)) {}

        void push(const decision& raw, auto&& emit) {
            const real energy = raw.when.energy;
            const real sunk = std::exp(sinking_ * static_cast<real>(raw.when.position - latest_));
            least_ = (std::max)({least_ * sunk, share_ * (std::min)(energy, real{1}), close_});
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
        static constexpr real power_of(double level, const any_layout auto& in) {
            return cepstra::detail::worked_out<real>(cepstra::detail::memory_of(in), [level] {
                return cepstra::detail::constant::pow(10, level / 10);
            });
        }

        real open_;
        real close_;
        std::uint64_t hold_;
        real share_;
        real sinking_;  ///< In nepers of power for each sample.
        real least_ = 0;
        std::uint64_t latest_ = 0;
        std::uint64_t shuts_at_ = 0;
    };
};

}  // namespace cepstra::classify
