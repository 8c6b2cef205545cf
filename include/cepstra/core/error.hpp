#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/decimal.hpp>
#include <cepstra/core/units.hpp>

#include <array>
#include <charconv>
#include <concepts>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>

namespace cepstra {

/// Bad settings or bad input. The message gives the value, the limit and the remedy.
class error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

namespace detail {

// Out of line: messages are many and rare, and inlining them slows every build.
CEPSTRA_NOINLINE inline void append(std::string& out, std::string_view words) { out += words; }

template <class Number>
    requires(std::is_arithmetic_v<Number> && !std::same_as<Number, char>)
CEPSTRA_NOINLINE void append(std::string& out, Number number) {
    if constexpr (std::floating_point<Number>) {
        out += seven_digits(static_cast<double>(number));
    } else {
        std::array<char, 32> digits{};
        char* const first = digits.data();
        out.append(first, std::to_chars(first, first + digits.size(), number).ptr);
    }
}

inline void append(std::string& out, hertz f) {
    append(out, f.value);
    out += " Hz";
}

inline void append(std::string& out, seconds t) {
    append(out, t.value);
    out += " s";
}

inline void append(std::string& out, decibels ratio) {
    append(out, ratio.value);
    out += " dB";
}

template <class Part>
concept printable = requires(std::string& out, const Part& part) { detail::append(out, part); };

}  // namespace detail

/// Joins words, numbers and units, whatever the process's locale.
template <detail::printable... Parts>
[[nodiscard]] std::string text(const Parts&... parts) {
    std::string out;
    (detail::append(out, parts), ...);
    return out;
}

/// Throws `error`. In a build without exceptions, prints the message and aborts.
template <detail::printable... Parts>
[[noreturn]] void fail(const Parts&... parts) {
#if defined(__cpp_exceptions)
    throw error(text(parts...));
#else
    std::fputs(text("cepstra: ", parts..., "\n").c_str(), stderr);
    std::abort();
#endif
}

}  // namespace cepstra
