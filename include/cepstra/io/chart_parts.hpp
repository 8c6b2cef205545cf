#pragma once

// What a chart is made of: axes, the colour map, and grids of coloured cells.

#include <cepstra/core/error.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io {

namespace detail {

/// In pixels, a little more than most fonts need.
inline double text_width(std::string_view words) noexcept {
    return 7.5 * static_cast<double>(words.size());
}

}  // namespace detail

struct axis {
    std::string title{};  ///< With its unit.
    double low = 0;
    double high = 1;
    std::vector<std::string> names{};  ///< In place of numbers: one for each equal part.
    std::vector<std::pair<double, std::string>> marks{};  ///< Or at these values.

    [[nodiscard]] double share_of(double value) const noexcept {
        return high > low ? (value - low) / (high - low) : 0.5;
    }

    /// In pixels.
    [[nodiscard]] double widest_name() const noexcept {
        double widest = 0;
        for (const std::string& name : names) {
            widest = (std::max)(widest, detail::text_width(name));
        }
        return widest;
    }

    /// Each tick's share of the axis, and its text.
    [[nodiscard]] std::vector<std::pair<double, std::string>> ticks() const {
        std::vector<std::pair<double, std::string>> all;
        all.reserve(names.size() + marks.size());
        for (const std::string& name : names) {
            all.emplace_back(
                (static_cast<double>(all.size()) + 0.5) / static_cast<double>(names.size()), name);
        }
        for (const auto& [value, name] : marks) {
            all.emplace_back(share_of(value), name);
        }
        if (all.empty() && high > low) {
            double step = std::pow(10, std::floor(std::log10((high - low) / 8)));
            for (const double factor : {2.0, 2.5, 2.0}) {
                step *= (high - low) / step > 8 ? factor : 1;
            }
            const double first = std::ceil(low / step - 1e-9);
            for (int i = 0; i < 10 && (first + i) * step <= high + 1e-9 * step; ++i) {
                all.emplace_back(share_of((first + i) * step), text((first + i) * step + 0.0));
            }
        }
        return all;
    }
};

/// A perceptually even map from 0 to 1: lightness rises linearly in Oklab, from violet to yellow.
inline std::array<int, 3> colour_at(double share) {
    const double t = share > 0 ? (std::min)(share, 1.0) : 0;
    const double lightness = 0.28 + 0.64 * t;
    const double chroma = 0.09 + 0.09 * t * t * t;
    const double hue = 5.4 - 3.6 * t;
    const double a = chroma * std::cos(hue);
    const double b = chroma * std::sin(hue);
    const double l = std::pow(lightness + 0.3963378 * a + 0.2158038 * b, 3);
    const double m = std::pow(lightness - 0.1055613 * a - 0.0638542 * b, 3);
    const double s = std::pow(lightness - 0.0894842 * a - 1.2914855 * b, 3);
    const auto encode = [](double linear) {
        const double x = std::clamp(linear, 0.0, 1.0);
        return static_cast<int>(
            std::lround(255 * (x < 0.0031308 ? 12.92 * x : 1.055 * std::pow(x, 1 / 2.4) - 0.055)));
    };
    return {encode(4.0767417 * l - 3.3077116 * m + 0.2309699 * s),
            encode(-1.2684380 * l + 2.6097574 * m - 0.3413194 * s),
            encode(-0.0041961 * l - 0.7034186 * m + 1.7076147 * s)};
}

namespace detail {

inline constexpr std::size_t shades = 64;

struct area {
    double left;
    double bottom;
    double width;
    double height;
};

/// A grid coloured by `share(column, row)`, from 0 to 1 or NaN for none. To keep files small, each
/// shade is one path, in which a run of cells is one stroke.
template <std::invocable<std::size_t, std::size_t> Share>
std::string cells(std::size_t columns, std::size_t rows, const area& place, Share share) {
    if (columns == 0 || rows == 0) {
        return {};
    }
    const auto shade_at = [&](std::size_t column, std::size_t row) {
        const double z = share(column, row);
        return cepstra::detail::is_nan(z)
                   ? shades
                   : static_cast<std::size_t>(std::lround(std::clamp(z, 0.0, 1.0) * (shades - 1)));
    };
    std::array<std::string, shades + 1> paths;
    for (std::size_t row = 0; row < rows; ++row) {
        for (std::size_t start = 0, end = 1; start < columns; start = end++) {
            const std::size_t shade = shade_at(start, row);
            while (end < columns && shade_at(end, row) == shade) {
                ++end;
            }
            paths[shade] += text("M", start, " ", row, "h", end - start);
        }
    }
    const double tall = place.height / static_cast<double>(rows);
    std::string out = text(R"(<g shape-rendering="crispEdges" transform="matrix()",
                           place.width / static_cast<double>(columns), " 0 0 ", -tall, " ",
                           place.left, " ", place.bottom - tall / 2, ")\">\n");
    for (std::size_t shade = 0; shade < shades; ++shade) {
        if (!paths[shade].empty()) {
            const auto [red, green, blue] = colour_at(static_cast<double>(shade) / (shades - 1));
            out += text("<path stroke=\"rgb(", red, ",", green, ",", blue, ")\" d=\"", paths[shade],
                        "\"/>\n");
        }
    }
    return out + "</g>\n";
}

}  // namespace detail
}  // namespace cepstra::io
