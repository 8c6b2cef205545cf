#pragma once

// SVG charts: lines and heat maps over labelled axes.

#include <cepstra/io/escape.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io {

struct axis {
    std::string title{};  ///< With its unit.
    double low = 0;
    double high = 1;
    std::vector<std::string> names{};  ///< In place of numbers: one for each equal part.

    [[nodiscard]] double share_of(double value) const noexcept {
        return high > low ? (value - low) / (high - low) : 0.5;
    }

    /// Each tick's share of the axis, and its text.
    [[nodiscard]] std::vector<std::pair<double, std::string>> ticks() const {
        std::vector<std::pair<double, std::string>> all;
        all.reserve(names.size());
        for (const std::string& name : names) {
            all.emplace_back(
                (static_cast<double>(all.size()) + 0.5) / static_cast<double>(names.size()), name);
        }
        if (names.empty() && high > low) {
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

struct line_style {
    std::string name{};  ///< For the legend; empty for no entry.
    std::size_t colour = 0;
    bool dashed = false;
};

/// One panel. Draw on it, then take its `svg`.
class chart {
public:
    chart(std::string title, axis x, axis y)
        : title_(std::move(title)), x_(std::move(x)), y_(std::move(y)) {}

    void line(std::span<const double> xs, std::span<const double> ys,
              const line_style& style = {}) {
        constexpr std::array<std::string_view, 7> palette{
            "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"};
        const std::string stroke =
            text(R"(fill="none" stroke-width="2" stroke=")", palette[style.colour % palette.size()],
                 style.dashed ? R"(" stroke-dasharray="6 4")" : "\"");
        std::string points;
        for (std::size_t i = 0; i < xs.size() && i < ys.size(); ++i) {
            points += text(fixed(across(x_.share_of(xs[i])), 1), ",",
                           fixed(up(y_.share_of(ys[i])), 1), " ");
        }
        body_ += text("<polyline ", stroke, " points=\"", points, "\"/>\n");
        if (!style.name.empty()) {
            const double y = top + 10 + 20 * entries_++;
            body_ += text("<path ", stroke, " d=\"M", across(1) + 12, " ", y, "h22\"/>\n",
                          words(across(1) + 40, y + 4, "start", style.name));
        }
    }

    /// Fills the panel with `value(column, row)`, row 0 lowest, and adds a colour bar. NaN is
    /// blank.
    template <std::invocable<std::size_t, std::size_t> Value>
    void heat_map(std::size_t columns, std::size_t rows, Value value, const axis& bar) {
        const double wide = width / static_cast<double>(columns);
        const double tall = height / static_cast<double>(rows);
        for (std::size_t cell = 0; cell < columns * rows; ++cell) {
            const std::size_t column = cell % columns;
            const std::size_t row = cell / columns;
            if (const double z = value(column, row); !std::isnan(z)) {
                fill(left + wide * static_cast<double>(column),
                     up(0) - tall * static_cast<double>(row + 1), wide, tall, bar.share_of(z));
            }
        }
        constexpr int steps = 64;
        for (int i = 0; i < steps; ++i) {
            fill(across(1) + 16, up((i + 1.0) / steps), 16, height / steps, i / (steps - 1.0));
        }
        for (const auto& [share, name] : bar.ticks()) {
            body_ += words(across(1) + 38, up(share) + 4, "start", name);
        }
        body_ += words(across(1) + 100, up(0.5), "middle", bar.title, -90);
    }

    [[nodiscard]] std::string svg() const {
        std::string out =
            text(R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 460" width="900" )",
                 R"(height="460" font-family="sans-serif" font-size="13">)", "\n",
                 R"(<rect width="900" height="460" fill="white"/>)", "\n");
        for (const auto& [share, name] : x_.ticks()) {
            out += text(R"(<path stroke="#ddd" d="M)", across(share), " ", top, "v", height + 5,
                        "\"/>\n", words(across(share), up(0) + 20, "middle", name));
        }
        for (const auto& [share, name] : y_.ticks()) {
            out += text(R"(<path stroke="#ddd" d="M)", left - 5, " ", up(share), "h", width + 5,
                        "\"/>\n", words(left - 9, up(share) + 4, "end", name));
        }
        return text(out, body_, words(across(0.5), 26, "middle", title_),
                    words(across(0.5), up(0) + 44, "middle", x_.title),
                    words(22, up(0.5), "middle", y_.title, -90), "</svg>\n");
    }

private:
    static constexpr double left = 100;
    static constexpr double top = 44;
    static constexpr double width = 600;
    static constexpr double height = 356;

    static double across(double share) noexcept { return left + width * share; }
    static double up(double share) noexcept { return top + height * (1 - share); }

    static std::string words(double x, double y, std::string_view anchor, std::string_view content,
                             int degrees = 0) {
        return text("<text transform=\"translate(", fixed(x, 1), " ", fixed(y, 1), ") rotate(",
                    degrees, ")\" text-anchor=\"", anchor, "\">", xml_text(content), "</text>\n");
    }

    void fill(double x, double y, double wide, double tall, double share) {
        const auto [red, green, blue] = colour_at(share);
        body_ += text("<path d=\"M", fixed(x, 1), " ", fixed(y, 1), "h", fixed(wide + 0.5, 1), "v",
                      fixed(tall + 0.5, 1), "H", fixed(x, 1), "\" fill=\"rgb(", red, ",", green,
                      ",", blue, ")\"/>\n");
    }

    std::string title_;
    axis x_;
    axis y_;
    std::string body_;
    int entries_ = 0;
};

}  // namespace cepstra::io
