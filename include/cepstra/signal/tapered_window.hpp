#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/constant_math.hpp>

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <string_view>

namespace cepstra::window {

/// Flat, with half a Hann window at each end: Tukey's, with unequal ends. It suits a frame that
/// starts at an attack, where a bell would hide the samples that matter. No weight is zero.
struct tapered {
    double rise = 0.25;  ///< The share of the frame that rises.
    double fall = 0.25;

    static constexpr std::string_view type_name = "cepstra::window::tapered";
    static constexpr void fields(auto& self, auto visit) {
        visit("rise", self.rise);
        visit("fall", self.fall);
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (!(rise >= 0 && rise <= 1 && fall >= 0 && fall <= 1)) {
            return in.refused("a window's rise and fall are from 0 to 1, not ", rise, " and ",
                              fall);
        }
        return in;
    }

    [[nodiscard]] constexpr double weight(std::size_t n, std::size_t length) const {
        const double t = (static_cast<double>(n) + 0.5) / static_cast<double>(length);
        const auto edge = [](double inside, double share) {
            return inside < share
                       ? (1 - cepstra::detail::constant::cos(std::numbers::pi * inside / share)) / 2
                       : 1;
        };
        return edge(t, rise) * edge(1 - t, fall);
    }
};

}  // namespace cepstra::window
