#pragma once

// Sonic Visualiser's layer file (.svl): a model that gives the rate, and points that count samples.
// The program writes one tag after another, with escaped attributes in double quotation marks.

#include <cepstra/io/escape.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/span_reader.hpp>

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io::detail {

inline bool is_svl_layer(std::string_view content) noexcept {
    return content.starts_with('<') && content.substr(0, 200).find("<sv>") != content.npos;
}

/// Empty if the tag has none of that name.
inline std::string xml_attribute(std::string_view tag, std::string_view name) {
    constexpr std::array<std::pair<std::string_view, char>, 5> entities{
        {{"&amp;", '&'}, {"&lt;", '<'}, {"&gt;", '>'}, {"&quot;", '"'}, {"&apos;", '\''}}};
    const std::string opening = text(" ", name, "=\"");
    std::string_view rest = bytes_at(bytes_at(tag, tag.find(opening)), opening.size());
    rest = rest.substr(0, rest.find('"'));
    std::string value;
    while (!rest.empty()) {
        std::pair<std::string_view, char> next(rest.substr(0, 1), rest.front());
        for (const auto& entity : entities) {
            next = rest.starts_with(entity.first) ? entity : next;
        }
        value += next.second;
        rest.remove_prefix(next.first.size());
    }
    return value;
}

/// Those without text are among them.
CEPSTRA_COLD inline std::vector<label_span> svl_spans(std::string_view content,
                                                      std::string_view source) {
    std::vector<label_span> spans;
    std::size_t layers = 0;
    double rate = 0;
    for (std::size_t at = content.find('<'), end = 0; at != content.npos;
         at = content.find('<', end)) {
        end = content.find('>', at);
        const std::string_view tag = content.substr(at, end - at);
        const auto place = [&] { return place_of(source, content, at); };
        const auto number = [&](std::string_view name) {
            const std::optional<double> value = number_in(xml_attribute(tag, name));
            if (!value || !math::is_finite(*value)) {
                fail(place(), "expected a number for ", name);
            }
            return *value;
        };
        if (tag.starts_with("<model ")) {
            rate = number("sampleRate");
        } else if (tag.starts_with("<dataset ") && ++layers > 1) {
            fail(place(), "holds several layers; export one");
        } else if (tag.starts_with("<point ")) {
            if (rate < 1) {
                fail(place(), "no model before this point gives a sample rate");
            }
            check_row_count(source, spans.size() + 1);
            const double start = number("frame");
            const double length = xml_attribute(tag, "duration").empty() ? 0 : number("duration");
            spans.push_back(checked_span(start / rate, (start + length) / rate,
                                         trimmed(line_text(xml_attribute(tag, "label"))), place));
        }
    }
    if (content.rfind("</sv>") == content.npos) {
        fail(source, ": is cut short");
    }
    return spans;
}

}  // namespace cepstra::io::detail
