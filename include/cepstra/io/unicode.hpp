#pragma once

// CMake defines CEPSTRA_UTF8PROC for cepstra::io where it finds that library.

#include <cepstra/io/text.hpp>

#if defined(CEPSTRA_UTF8PROC)
#include <utf8proc.h>
#endif

#include <cstdlib>
#include <memory>
#include <string>
#include <string_view>

namespace cepstra::io {

/// One spelling for labels that print alike: Unicode's composed form (NFC), with a plain space for
/// every kind, and none of zero width. Without utf8proc, the label as it is.
CEPSTRA_NOINLINE inline std::string canonical_label(std::string_view label) {
#if defined(CEPSTRA_UTF8PROC)
    if (detail::ascii_length(label) == label.size()) {
        return std::string(label);
    }
    // The joiners are not among these: they change how Persian and emoji look.
    constexpr std::u32string_view invisible = U"\u00ad\u200b\u200e\u200f\u2060\ufeff";
    const std::string valid = as_utf8(label);
    std::string spaced;
    for (std::string_view rest = valid; !rest.empty();) {
        utf8proc_int32_t code = 0;
        utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(rest.data()), std::ssize(rest),
                         &code);
        const std::string_view letter = rest.substr(0, utf8_length(rest));
        if (invisible.find(static_cast<char32_t>(code)) == invisible.npos) {
            spaced += utf8proc_category(code) == UTF8PROC_CATEGORY_ZS ? " " : letter;
        }
        rest.remove_prefix(letter.size());
    }
    const auto release = [](utf8proc_uint8_t* bytes) { std::free(bytes); };
    const std::unique_ptr<utf8proc_uint8_t, decltype(release)> composed(
        utf8proc_NFC(reinterpret_cast<const utf8proc_uint8_t*>(spaced.c_str())), release);
    return std::string(
        trimmed(composed ? reinterpret_cast<const char*>(composed.get()) : spaced.c_str()));
#else
    return std::string(label);
#endif
}

}  // namespace cepstra::io
