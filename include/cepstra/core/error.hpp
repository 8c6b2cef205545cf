#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/decimal.hpp>
#include <cepstra/core/units.hpp>

#include <bit>
#include <concepts>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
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

/// Words, a number or a unit in a message. Messages are many and rare, so the code that makes one
/// only lists its parts. Formatting them in line would slow every build.
class text_part {
public:
    text_part(std::string_view words) noexcept : words_(words) {}

    template <class Number>
        requires(std::is_arithmetic_v<Number> && !std::same_as<Number, char>)
    text_part(Number number, std::string_view unit = {}) noexcept : words_(unit) {
        if constexpr (std::floating_point<Number>) {
            number_ = kind::real;
            bits_ = std::bit_cast<std::uint64_t>(static_cast<double>(number));
        } else {
            number_ = std::is_signed_v<Number> ? kind::with_sign : kind::without_sign;
            bits_ = static_cast<std::uint64_t>(number);
        }
    }

    text_part(hertz f) noexcept : text_part(f.value, " Hz") {}
    text_part(seconds t) noexcept : text_part(t.value, " s") {}
    text_part(decibels ratio) noexcept : text_part(ratio.value, " dB") {}

    void append_to(std::string& out) const {
        if (number_ == kind::real) {
            out += seven_digits(std::bit_cast<double>(bits_));
        } else if (number_ == kind::with_sign) {
            out += std::to_string(static_cast<std::int64_t>(bits_));
        } else if (number_ == kind::without_sign) {
            out += std::to_string(bits_);
        }
        out += words_;
    }

private:
    enum class kind { none, real, with_sign, without_sign };

    std::string_view words_;
    std::uint64_t bits_ = 0;
    kind number_ = kind::none;
};

template <class Part>
concept printable = requires(const Part& part) { text_part(part); };

CEPSTRA_NOINLINE inline std::string joined(std::initializer_list<text_part> parts) {
    std::string out;
    for (const text_part& part : parts) {
        part.append_to(out);
    }
    return out;
}

[[noreturn]] CEPSTRA_COLD inline void fail_with(std::initializer_list<text_part> parts) {
#if defined(__cpp_exceptions)
    throw error(joined(parts));
#else
    std::fprintf(stderr, "cepstra: %s\n", joined(parts).c_str());
    std::abort();
#endif
}

}  // namespace detail

/// Joins words, numbers and units, whatever the process's locale.
template <detail::printable... Parts>
[[nodiscard]] std::string text(const Parts&... parts) {
    return detail::joined({detail::text_part(parts)...});
}

/// Throws `error`. In a build without exceptions, prints the message and aborts.
template <detail::printable... Parts>
[[noreturn]] void fail(const Parts&... parts) {
    detail::fail_with({detail::text_part(parts)...});
}

}  // namespace cepstra
