#pragma once

// SVG charts: lines, outlines and heat maps over labelled axes.

#include <cepstra/io/chart_parts.hpp>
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

struct line_style {
    std::string name{};  ///< For the legend; empty for no entry.
    std::size_t colour = 0;
    bool dashed = false;
};

/// Of the area inside the axes, in pixels.
struct chart_size {
    double width = 600;
    double height = 356;
};

/// One panel. Draw on it, then take its `svg`. The title may have two lines.
class chart {
public:
    chart(std::string title, axis x, axis y, chart_size size = {})
        : title_(std::move(title)), x_(std::move(x)), y_(std::move(y)), size_(size),
          left_((std::max)(100.0, 50 + y_.widest_name())) {}

    void line(std::span<const double> xs, std::span<const double> ys,
              const line_style& style = {}) {
        const std::string stroke =
            text(R"(fill="none" stroke-width="2" stroke=")", colour_of(style),
                 style.dashed ? R"(" stroke-dasharray="6 4")" : "\"");
        std::string points;
        for (std::size_t i = 0; i < xs.size() && i < ys.size(); ++i) {
            points += point(xs[i], ys[i]);
        }
        body_ += text("<polyline ", stroke, " points=\"", points, "\"/>\n");
        add_to_legend(style.name, stroke);
    }

    /// Fills between the lows and the highs, as a waveform is drawn.
    void outline(std::span<const double> xs, std::span<const double> lows,
                 std::span<const double> highs) {
        const std::size_t count = (std::min)({xs.size(), lows.size(), highs.size()});
        std::string points;
        for (std::size_t i = 0; i < 2 * count; ++i) {
            const std::size_t back = 2 * count - 1 - i;
            points += i < count ? point(xs[i], highs[i]) : point(xs[back], lows[back]);
        }
        body_ += text(R"(<polygon fill="#333" stroke="#333" stroke-width="0.5" points=")", points,
                      "\"/>\n");
    }

    /// Tints stretches of the x axis, each a start and an end.
    void shade(std::span<const std::pair<double, double>> stretches, const line_style& style) {
        body_ += text(R"(<path opacity="0.4" fill=")", colour_of(style), "\" d=\"",
                      boxes(stretches, 0, 1), "\"/>\n");
        add_to_legend(style.name,
                      text(R"(opacity="0.4" stroke-width="12" stroke=")", colour_of(style), "\""));
    }

    /// A bar for each stretch of the x axis, from `low` to `high` on the y axis.
    void bars(std::span<const std::pair<double, double>> stretches, double low, double high,
              std::size_t colour) {
        body_ +=
            text(R"(<path stroke="white" stroke-width="0.5" fill=")", colour_of({.colour = colour}),
                 "\" d=\"", boxes(stretches, y_.share_of(low), y_.share_of(high)), "\"/>\n");
    }

    /// Fills the panel with `value(column, row)`, row 0 lowest, and adds a colour bar. NaN is
    /// blank.
    template <std::invocable<std::size_t, std::size_t> Value>
    void heat_map(std::size_t columns, std::size_t rows, Value value, const axis& bar) {
        body_ += detail::cells(columns, rows, {left_, up(0), size_.width, size_.height},
                               [&](std::size_t column, std::size_t row) {
                                   const double z = value(column, row);
                                   return cepstra::detail::is_nan(z) ? z : bar.share_of(z);
                               });
        body_ += detail::cells(1, detail::shades, {across(1) + 16, up(0), 16, size_.height},
                               [](std::size_t /*column*/, std::size_t row) {
                                   return static_cast<double>(row) / (detail::shades - 1);
                               });
        for (const auto& [share, name] : bar.ticks()) {
            body_ += words(across(1) + 38, up(share) + 4, "start", name);
        }
        body_ += words(across(1) + 100, up(0.5), "middle", bar.title, -90);
    }

    /// Small text over a heat map, in whichever ink shows on that `share` of the colour bar.
    void caption(double x, double y, std::string_view content, double share) {
        body_ += text(R"(<g font-size="11" fill=")", share < 0.5 ? "white" : "black", "\">",
                      words(across(x_.share_of(x)), up(y_.share_of(y)) + 4, "middle", content),
                      "</g>\n");
    }

    [[nodiscard]] std::string svg() const { return svg_of({this, 1}); }

    /// Several panels, one under another.
    [[nodiscard]] static std::string svg_of(std::span<const chart> panels) {
        double wide = 0;
        double tall = 0;
        std::string all;
        for (const chart& panel : panels) {
            all += text("<g transform=\"translate(0 ", tall, ")\">\n", panel.content(), "</g>\n");
            wide = (std::max)(wide, std::ceil(panel.across(1) + panel.right_));
            tall += std::ceil(panel.up(0) + panel.depth() + 40);
        }
        const std::string extent = text(R"(width=")", wide, R"(" height=")", tall, "\"");
        return text(R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 )", wide, " ", tall,
                    "\" ", extent, R"( font-family="sans-serif" font-size="13">)", "\n<rect ",
                    extent, " fill=\"white\"/>\n", all, "</svg>\n");
    }

private:
    static constexpr double top = 44;

    [[nodiscard]] double across(double share) const noexcept { return left_ + size_.width * share; }
    [[nodiscard]] double up(double share) const noexcept {
        return top + size_.height * (1 - share);
    }

    [[nodiscard]] std::string point(double x, double y) const {
        return text(fixed(across(x_.share_of(x)), 1), ",", fixed(up(y_.share_of(y)), 1), " ");
    }

    /// A path around each stretch, between two shares of the height.
    [[nodiscard]] std::string boxes(std::span<const std::pair<double, double>> stretches,
                                    double low, double high) const {
        std::string path;
        for (const auto& [start, end] : stretches) {
            const double x = across(x_.share_of(start));
            path += text("M", fixed(x, 1), " ", up(high), "v", size_.height * (high - low), "h",
                         fixed((std::max)(across(x_.share_of(end)) - x, 2.0), 1), "V", up(high));
        }
        return path;
    }

    /// Names on the x axis stand upright when they do not fit side by side.
    [[nodiscard]] bool upright() const {
        return x_.widest_name() * static_cast<double>(x_.names.size()) > size_.width;
    }
    [[nodiscard]] double depth() const { return upright() ? x_.widest_name() + 10 : 20; }

    [[nodiscard]] std::string content() const {
        std::string out;
        const bool turned = upright();
        for (const auto& [share, name] : x_.ticks()) {
            out += text(R"(<path stroke="#ddd" d="M)", across(share), " ", top, "v",
                        size_.height + 5, "\"/>\n",
                        turned ? words(across(share) + 4, up(0) + 9, "end", name, -90)
                               : words(across(share), up(0) + 20, "middle", name));
        }
        for (const auto& [share, name] : y_.ticks()) {
            out += text(R"(<path stroke="#ddd" d="M)", left_ - 5, " ", up(share), "h",
                        size_.width + 5, "\"/>\n", words(left_ - 9, up(share) + 4, "end", name));
        }
        const std::size_t split = title_.find('\n');
        const bool two_lines = split != std::string::npos;
        return text(out, body_,
                    words(across(0.5), two_lines ? 18 : 26, "middle", title_.substr(0, split)),
                    two_lines ? words(across(0.5), 35, "middle", title_.substr(split + 1)) : "",
                    words(across(0.5), up(0) + depth() + 24, "middle", x_.title),
                    words(22, up(0.5), "middle", y_.title, -90));
    }

    static std::string colour_of(const line_style& style) {
        // Okabe and Ito's colours, which colour-blind readers can tell apart, then darker ones.
        constexpr std::array<std::string_view, 14> palette{
            "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555",
            "#f0e442", "#332288", "#882255", "#999933", "#44ffcc", "#663300", "#ff2222"};
        return std::string(palette[style.colour % palette.size()]);
    }

    void add_to_legend(std::string_view name, std::string_view stroke) {
        if (!name.empty()) {
            const double y = top + 10 + 20 * entries_++;
            body_ += text("<path ", stroke, " d=\"M", across(1) + 12, " ", y, "h22\"/>\n",
                          words(across(1) + 40, y + 4, "start", name));
            right_ = (std::max)(right_, 50 + detail::text_width(name));
        }
    }

    static std::string words(double x, double y, std::string_view anchor, std::string_view content,
                             int degrees = 0) {
        return text("<text transform=\"translate(", fixed(x, 1), " ", fixed(y, 1),
                    degrees == 0 ? "" : text(") rotate(", degrees), ")\" text-anchor=\"", anchor,
                    "\">", xml_text(content), "</text>\n");
    }

    std::string title_;
    axis x_;
    axis y_;
    chart_size size_;
    double left_;
    double right_ = 130;
    std::string body_;
    int entries_ = 0;
};

}  // namespace cepstra::io
