#pragma once

// The pages of an Ogg file (RFC 3533).

#include <cepstra/io/byte_source.hpp>
#include <cepstra/io/stream_marks.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace cepstra::io::detail {

struct ogg_page {
    std::int64_t size = 0;
    std::uint64_t serial = 0;  ///< Of its logical stream.
    std::uint64_t sequence = 0;
    bool first = false;
    bool last = false;

    /// Empty unless a whole and sound page is there.
    static std::optional<ogg_page> at(byte_source& source, std::int64_t position) {
        constexpr std::size_t fixed = 27;
        std::string_view bytes = source.view(position, fixed + 255);
        if (bytes.size() < fixed || !bytes.starts_with("OggS") || bytes[4] != 0) {
            return std::nullopt;
        }
        const auto segments = static_cast<std::size_t>(number_at(bytes, 26, 1));
        std::size_t size = fixed + segments;
        for (const char length : bytes.substr(fixed, segments)) {
            size += static_cast<unsigned char>(length);
        }
        bytes = source.view(position, size);
        if (bytes.size() < size || checksum(bytes) != number_at(bytes, 22, 4, false)) {
            return std::nullopt;
        }
        return ogg_page{.size = std::ssize(bytes),
                        .serial = number_at(bytes, 14, 4, false),
                        .sequence = number_at(bytes, 18, 4, false),
                        .first = (bytes[5] & 2) != 0,
                        .last = (bytes[5] & 4) != 0};
    }

    /// The page's own checksum counts as zeros.
    static std::uint32_t checksum(std::string_view page) noexcept {
        static constexpr auto remainders = [] {
            std::array<std::uint32_t, 256> table{};
            for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
                table[byte] = byte << 24U;
                for (int bit = 0; bit < 8; ++bit) {
                    table[byte] = table[byte] << 1U ^ (table[byte] >> 31U) * 0x04c1'1db7U;
                }
            }
            return table;
        }();
        std::uint32_t sum = 0;
        for (std::size_t i = 0; i < page.size(); ++i) {
            const unsigned byte = i >= 22 && i < 26 ? 0U : static_cast<unsigned char>(page[i]);
            sum = sum << 8U ^ remainders[sum >> 24U ^ byte];
        }
        return sum;
    }
};

}  // namespace cepstra::io::detail
