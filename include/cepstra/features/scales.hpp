#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/constant_math.hpp>
#include <cepstra/core/fields.hpp>
#include <cepstra/core/units.hpp>

#include <string>
#include <string_view>

namespace cepstra::scale {

/// The unit is the hertz.
struct linear {
    static constexpr std::string_view type_name = "cepstra::scale::linear";

    static constexpr double from_hertz(hertz f) noexcept { return f.value; }
    static constexpr hertz to_hertz(double f) noexcept { return {f}; }
};

/// O'Shaughnessy's formula, as in HTK, Kaldi and torchaudio. 1000 Hz is 1000 mel.
struct mel {
    static constexpr std::string_view type_name = "cepstra::scale::mel";

    static constexpr double from_hertz(hertz f) noexcept {
        return 2595 * cepstra::detail::constant::log10(1 + f.value / 700);
    }
    static constexpr hertz to_hertz(double m) noexcept {
        return {700 * (cepstra::detail::constant::pow(10.0, m / 2595) - 1)};
    }
};

/// Slaney's mel, as in librosa and Whisper: linear up to 15 at 1000 Hz, then 27 for each factor of
/// 6.4.
struct slaney {
    static constexpr std::string_view type_name = "cepstra::scale::slaney";

    static constexpr double from_hertz(hertz f) noexcept {
        return f.value < 1000 ? 3 * f.value / 200
                              : 15 + 27 * cepstra::detail::constant::log(f.value / 1000) /
                                         cepstra::detail::constant::log(6.4);
    }
    static constexpr hertz to_hertz(double m) noexcept {
        return {m < 15 ? 200 * m / 3 : 1000 * cepstra::detail::constant::pow(6.4, (m - 15) / 27)};
    }
};

/// Traunmüller's fit to Zwicker's critical bands. Audible frequencies span about 0 to 24 Bark.
struct bark {
    static constexpr std::string_view type_name = "cepstra::scale::bark";

    static constexpr double from_hertz(hertz f) noexcept {
        return 26.81 * f.value / (1960 + f.value) - 0.53;
    }
    static constexpr hertz to_hertz(double z) noexcept { return {1960 * (z + 0.53) / (26.28 - z)}; }
};

/// Glasberg and Moore's count of equivalent rectangular bandwidths, about 42 at 20 kHz. It is
/// finer than mel in the bass.
struct erb {
    static constexpr std::string_view type_name = "cepstra::scale::erb";

    static constexpr double from_hertz(hertz f) noexcept {
        return 21.4 * cepstra::detail::constant::log10(1 + 0.00437 * f.value);
    }
    static constexpr hertz to_hertz(double n) noexcept {
        return {(cepstra::detail::constant::pow(10.0, n / 21.4) - 1) / 0.00437};
    }
};

enum class kind { linear, mel, slaney, bark, erb };

constexpr spelling<5> spelling_of(kind /*any*/) noexcept {
    return {"cepstra::scale::kind", {"linear", "mel", "slaney", "bark", "erb"}};
}

/// One of the scales above, chosen at run time. Only set-up pays for the choice.
struct any {
    kind which = kind::mel;

    static constexpr std::string_view type_name = "cepstra::scale::any";
    static constexpr void fields(auto& self, auto visit) { visit("which", self.which); }

    [[nodiscard]] constexpr double from_hertz(hertz f) const noexcept {
        switch (which) {
        case kind::linear: return linear::from_hertz(f);
        case kind::slaney: return slaney::from_hertz(f);
        case kind::bark: return bark::from_hertz(f);
        case kind::erb: return erb::from_hertz(f);
        default: return mel::from_hertz(f);
        }
    }

    [[nodiscard]] constexpr hertz to_hertz(double unit) const noexcept {
        switch (which) {
        case kind::linear: return linear::to_hertz(unit);
        case kind::slaney: return slaney::to_hertz(unit);
        case kind::bark: return bark::to_hertz(unit);
        case kind::erb: return erb::to_hertz(unit);
        default: return mel::to_hertz(unit);
        }
    }
};

/// A scale that takes every frequency for `factor` times what it is.
template <frequency_scale Scale>
struct stretched {
    double factor = 1;
    Scale scale{};

    static constexpr std::string_view type_name = "cepstra::scale::stretched";
    static constexpr void fields(auto& self, auto visit) {
        visit("factor", self.factor);
        visit("scale", self.scale);
    }
    [[nodiscard]] std::string static_type(auto spell) const {
        return "::cepstra::scale::stretched<" + spell(scale) + ">";
    }

    [[nodiscard]] constexpr double from_hertz(hertz f) const noexcept {
        return scale.from_hertz(hertz{f.value * factor});
    }
    [[nodiscard]] constexpr hertz to_hertz(double unit) const noexcept {
        return {scale.to_hertz(unit).value / factor};
    }
};

static_assert(frequency_scale<linear> && frequency_scale<mel> && frequency_scale<slaney> &&
              frequency_scale<bark> && frequency_scale<erb> && frequency_scale<any>);

}  // namespace cepstra::scale
