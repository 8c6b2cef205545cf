#pragma once

// Labels and file names as text in each output format.

#include <cepstra/io/text.hpp>

#include <string>
#include <string_view>

namespace cepstra::io {

namespace detail {
inline bool is_control(char c) noexcept {
    return static_cast<unsigned char>(c) < 0x20 || c == 0x7f;
}
}  // namespace detail

/// A CSV field. One that a spreadsheet would run as a formula gets an apostrophe before it.
inline std::string csv_text(std::string_view words) {
    const auto starts = [](std::string_view with, std::string_view any) {
        return !with.empty() && any.find(with[0]) != any.npos;
    };
    const bool formula = starts(trimmed(words), "=+-@") || starts(words, "\t\r");
    std::string field = (formula ? "'" : "") + as_utf8(words);
    if (field.find_first_of(",;\"\t\r\n") == std::string::npos && trimmed(field) == field) {
        return field;
    }
    std::string out = "\"";
    for (const char c : field) {
        out.append(c == '"' ? 2 : 1, c);
    }
    return out + '"';
}

/// Text that cannot break its line or its tab-separated field.
inline std::string line_text(std::string_view words) {
    std::string out = as_utf8(words);
    for (char& c : out) {
        c = detail::is_control(c) ? ' ' : c;
    }
    return out;
}

/// A JSON string.
inline std::string json_text(std::string_view words) {
    constexpr std::string_view hex = "0123456789abcdef";
    std::string out = "\"";
    for (const char c : as_utf8(words)) {
        const unsigned byte = static_cast<unsigned char>(c);
        if (detail::is_control(c)) {
            out += {'\\', 'u', '0', '0', hex[byte / 16], hex[byte % 16]};
        } else {
            out.append(c == '"' || c == '\\' ? 1 : 0, '\\') += c;
        }
    }
    return out + '"';
}

/// The content of an XML element or attribute.
inline std::string xml_text(std::string_view words) {
    std::string out;
    for (const char c : line_text(words)) {
        switch (c) {
        case '<': out += "&lt;"; break;
        case '>': out += "&gt;"; break;
        case '&': out += "&amp;"; break;
        case '"': out += "&quot;"; break;
        case '\'': out += "&#39;"; break;
        default: out += c;
        }
        if (out.ends_with("\xef\xbf\xbe") || out.ends_with("\xef\xbf\xbf")) {
            out.back() = '\xbd';  // XML forbids U+FFFE and U+FFFF; this is U+FFFD
        }
    }
    return out;
}

/// A C++ string literal in plain ASCII, so that no compiler's source encoding can change it.
inline std::string cpp_text(std::string_view words) {
    std::string out = "\"";
    for (const char c : words) {
        const unsigned byte = static_cast<unsigned char>(c);
        if (c == '"' || c == '\\' || c == '?') {
            out += {'\\', c};
        } else if (detail::is_control(c) || byte > 0x7f) {
            out += text("\\", byte / 64, byte / 8 % 8, byte % 8);
        } else {
            out += c;
        }
    }
    return out + '"';
}

}  // namespace cepstra::io
