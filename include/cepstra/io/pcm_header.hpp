#pragma once

// Where the samples of an uncompressed WAV or AIFF file start. libsndfile believes the length in a
// header, which is wrong in a live stream and after a recorder has crashed; given the bare samples,
// it decodes all that there are.

#include <cepstra/io/byte_source.hpp>

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace cepstra::io::detail {

struct pcm_header {
    static constexpr std::uint64_t endless = UINT64_MAX;

    SF_INFO info{};
    std::size_t start = 0;    ///< Of the samples, in bytes.
    std::uint64_t bytes = 0;  ///< Of the samples, as promised.
    bool big_endian = false;

    /// The number in `count` bytes at `at`, or in those of them that exist.
    [[nodiscard]] std::uint64_t number(std::string_view from, std::size_t at,
                                       std::size_t count) const noexcept {
        const std::string_view digits = from.substr((std::min)(at, from.size()), count);
        std::uint64_t value = 0;
        for (std::size_t i = 0; i < digits.size(); ++i) {
            const char digit = digits[big_endian ? i : digits.size() - 1 - i];
            value = value << 8U | static_cast<unsigned char>(digit);
        }
        return value;
    }

    /// Whether the bytes after the promised samples are a chunk or a tag, and not more samples.
    [[nodiscard]] bool is_trailer(std::string_view next) const noexcept {
        constexpr std::uint64_t longest_chunk = 64U << 20U;
        const auto printable = [](char c) { return c >= ' ' && c <= 'z'; };
        return next.size() < 8 || next.starts_with("ID3") || next.starts_with("TAG") ||
               next.starts_with("APETAGEX") || next.starts_with("RIFF") ||
               (std::ranges::all_of(next.substr(0, 4), printable) &&
                number(next, 4, 4) < longest_chunk);
    }
};

/// 0 for a size that has no format.
inline int integer_format(std::uint64_t bits, int of_one_byte) noexcept {
    const std::array formats{0, of_one_byte, int{SF_FORMAT_PCM_16}, int{SF_FORMAT_PCM_24},
                             int{SF_FORMAT_PCM_32}};
    return bits <= 32 ? formats[(bits + 7) / 8] : 0;
}

inline void read_wav_format(pcm_header& header, std::string_view chunk) noexcept {
    constexpr std::uint64_t extensible = 0xfffe;
    const std::uint64_t tag =
        header.number(chunk, header.number(chunk, 0, 2) == extensible ? 24 : 0, 2);
    const std::uint64_t count = header.number(chunk, 2, 2);
    const std::uint64_t bits = header.number(chunk, 14, 2);
    int format = 0;
    if (tag == 1) {
        format = integer_format(bits, SF_FORMAT_PCM_U8);
    } else if (tag == 3 && (bits == 32 || bits == 64)) {
        format = bits == 32 ? SF_FORMAT_FLOAT : SF_FORMAT_DOUBLE;
    } else if ((tag == 6 || tag == 7) && bits == 8) {
        format = tag == 6 ? SF_FORMAT_ALAW : SF_FORMAT_ULAW;
    }
    const bool packed = header.number(chunk, 12, 2) == count * ((bits + 7) / 8);
    header.info.format = packed ? format : 0;
    header.info.channels = static_cast<int>(count);
    header.info.samplerate =
        static_cast<int>((std::min<std::uint64_t>)(header.number(chunk, 4, 4), INT32_MAX));
}

inline void read_aiff_format(pcm_header& header, std::string_view chunk) noexcept {
    // The rate is an 80-bit float; these are its exponent and the top half of its significand.
    const int exponent = static_cast<int>(header.number(chunk, 8, 2)) - 16'383 - 31;
    const auto significand = static_cast<double>(header.number(chunk, 10, 4));
    header.info.samplerate = exponent < 0 ? static_cast<int>(std::ldexp(significand, exponent)) : 0;
    header.info.channels = static_cast<int>(header.number(chunk, 0, 2));
    header.info.format = integer_format(header.number(chunk, 6, 2), SF_FORMAT_PCM_S8);
}

/// What sox, arecord and ffmpeg write when they cannot know the length.
inline bool is_placeholder(std::uint64_t size) noexcept {
    const auto is_about = [&](std::uint64_t mark) { return size + 4'096 - mark <= 8'192; };
    return is_about(0x7f00'0000) || is_about(0x7fff'f000) || is_about(0xffff'ffff);
}

/// Takes no bytes from `source`. Empty for any other kind of file.
inline std::optional<pcm_header> peek_pcm_header(byte_source& source) {
    constexpr std::uint64_t longest_header = 16U << 20U;
    const std::string_view magic = source.peek(12);
    const bool aiff = magic.starts_with("FORM") && magic.ends_with("AIFF");
    const bool wide = magic.starts_with("RF64") || magic.starts_with("BW64");
    if (!aiff && !((wide || magic.starts_with("RIFF")) && magic.ends_with("WAVE"))) {
        return std::nullopt;
    }
    pcm_header header{.big_endian = aiff};
    std::uint64_t wide_size = 0;
    for (std::uint64_t at = 12; at < longest_header && source.peek(at + 8).size() == at + 8;) {
        const std::string id(source.peek(at + 4).substr(at));
        const std::uint64_t size = header.number(source.peek(at + 8), at + 4, 4);
        const auto content = [&](std::uint64_t most) {
            return source.peek(at + 8 + (std::min)(size, most)).substr(at + 8);
        };
        if (id == "ds64") {
            wide_size = header.number(content(16), 8, 8);
        } else if (id == (aiff ? "COMM" : "fmt ")) {
            (aiff ? read_aiff_format : read_wav_format)(header, content(40));
        } else if (id == (aiff ? "SSND" : "data")) {
            const std::uint64_t lead = aiff ? 8 + header.number(content(4), 0, 4) : 0;
            header.start = at + 8 + lead;
            header.bytes =
                is_placeholder(size) ? pcm_header::endless : size - (std::min)(size, lead);
            header.bytes = wide && size == UINT32_MAX ? wide_size : header.bytes;
            const bool known = header.info.format != 0;
            header.info.format |= SF_FORMAT_RAW;
            header.info.format |= aiff ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE;
            return known ? std::optional(header) : std::nullopt;
        }
        at += 8 + size + size % 2;
    }
    return std::nullopt;
}

}  // namespace cepstra::io::detail
