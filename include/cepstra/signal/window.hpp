#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/constant_math.hpp>
#include <cepstra/core/fields.hpp>

#include <cstddef>
#include <initializer_list>
#include <numbers>
#include <string>
#include <string_view>

/// Windows are periodic, as spectral analysis wants, unless wrapped in `symmetric`.
namespace cepstra::window {

namespace detail {

/// a0 - a1 cos x + a2 cos 2x - ..., with x going once round the circle.
constexpr double cosine_sum(std::initializer_list<double> terms, std::size_t n,
                            std::size_t length) {
    const double x = 2 * std::numbers::pi * static_cast<double>(n) / static_cast<double>(length);
    double total = 0;
    int k = 0;
    for (const double term : terms) {
        total += (k % 2 == 0 ? term : -term) * cepstra::detail::constant::cos(k * x);
        ++k;
    }
    return total;
}

/// The modified Bessel function I0, by its power series.
constexpr double bessel_i0(double x) {
    double total = 1;
    double term = 1;
    for (int k = 1; term > 1e-18 * total; ++k) {
        term *= x * x / (4.0 * k * k);
        total += term;
    }
    return total;
}

}  // namespace detail

struct rectangular {
    static constexpr std::string_view type_name = "cepstra::window::rectangular";

    static constexpr double weight(std::size_t /*n*/, std::size_t /*length*/) { return 1; }
};

/// Highest sidelobe -31.5 dB.
struct hann {
    static constexpr std::string_view type_name = "cepstra::window::hann";

    static constexpr double weight(std::size_t n, std::size_t length) {
        return detail::cosine_sum({0.5, 0.5}, n, length);
    }
};

/// Highest sidelobe -42.7 dB.
struct hamming {
    static constexpr std::string_view type_name = "cepstra::window::hamming";

    static constexpr double weight(std::size_t n, std::size_t length) {
        return detail::cosine_sum({0.54, 0.46}, n, length);
    }
};

/// Highest sidelobe -58.1 dB.
struct blackman {
    static constexpr std::string_view type_name = "cepstra::window::blackman";

    static constexpr double weight(std::size_t n, std::size_t length) {
        return detail::cosine_sum({0.42, 0.5, 0.08}, n, length);
    }
};

/// Harris's four terms. Highest sidelobe -92 dB.
struct blackman_harris {
    static constexpr std::string_view type_name = "cepstra::window::blackman_harris";

    static constexpr double weight(std::size_t n, std::size_t length) {
        return detail::cosine_sum({0.35875, 0.48829, 0.14128, 0.01168}, n, length);
    }
};

struct kaiser {
    double beta = 8.6;  ///< 0 is rectangular; more lowers the sidelobes and widens the main lobe.

    static constexpr std::string_view type_name = "cepstra::window::kaiser";
    static constexpr void fields(auto& self, auto visit) { visit("beta", self.beta); }

    [[nodiscard]] constexpr double weight(std::size_t n, std::size_t length) const {
        const double x = 2 * static_cast<double>(n) / static_cast<double>(length) - 1;
        return detail::bessel_i0(beta * cepstra::detail::constant::sqrt(1 - x * x)) /
               detail::bessel_i0(beta);
    }
};

/// Kaldi's default, once made `symmetric`: Hann to the power 0.85.
struct povey {
    static constexpr std::string_view type_name = "cepstra::window::povey";

    static constexpr double weight(std::size_t n, std::size_t length) {
        return cepstra::detail::constant::pow(
            cepstra::detail::constant::abs(hann::weight(n, length)), 0.85);
    }
};

enum class kind { rectangular, hann, hamming, blackman, blackman_harris, kaiser, povey };

constexpr spelling<7> spelling_of(kind /*any*/) noexcept {
    return {"cepstra::window::kind",
            {"rectangular", "hann", "hamming", "blackman", "blackman_harris", "kaiser", "povey"}};
}

/// One of the windows above, chosen at run time. Only set-up pays for the choice.
struct any {
    kind which = kind::hann;

    static constexpr std::string_view type_name = "cepstra::window::any";
    static constexpr void fields(auto& self, auto visit) { visit("which", self.which); }

    [[nodiscard]] constexpr double weight(std::size_t n, std::size_t length) const {
        switch (which) {
        case kind::rectangular: return rectangular::weight(n, length);
        case kind::hamming: return hamming::weight(n, length);
        case kind::blackman: return blackman::weight(n, length);
        case kind::blackman_harris: return blackman_harris::weight(n, length);
        case kind::kaiser: return kaiser{}.weight(n, length);
        case kind::povey: return povey::weight(n, length);
        default: return hann::weight(n, length);
        }
    }
};

/// The form whose last weight equals its first.
template <window_function Shape>
struct symmetric {
    Shape shape{};

    static constexpr std::string_view type_name = "cepstra::window::symmetric";
    static constexpr void fields(auto& self, auto visit) { visit("shape", self.shape); }
    [[nodiscard]] std::string static_type(auto spell) const {
        return "::cepstra::window::symmetric<" + spell(shape) + ">";
    }

    [[nodiscard]] constexpr double weight(std::size_t n, std::size_t length) const {
        return length == 1 ? 1 : shape.weight(n, length - 1);
    }
};

/// A window shorter than its frame, with zeros on both sides, as librosa and PyTorch place it.
template <window_function Shape>
struct centred {
    std::size_t length = 0;  ///< 0 is the frame's length.
    Shape shape{};

    static constexpr std::string_view type_name = "cepstra::window::centred";
    static constexpr void fields(auto& self, auto visit) {
        visit("length", self.length);
        visit("shape", self.shape);
    }
    [[nodiscard]] std::string static_type(auto spell) const {
        return "::cepstra::window::centred<" + spell(shape) + ">";
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (length > in.width()) {
            return in.refused("a window of ", length, " samples does not fit an FFT of ",
                              in.width(), " points; use a longer FFT or a shorter frame");
        }
        return in;
    }

    [[nodiscard]] constexpr double weight(std::size_t n, std::size_t frame_length) const {
        const std::size_t own = length == 0 ? frame_length : length;
        const std::size_t first = (frame_length - own) / 2;
        return n >= first && n < first + own ? shape.weight(n - first, own) : 0;
    }
};

}  // namespace cepstra::window
