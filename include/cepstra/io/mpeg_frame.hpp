#pragma once

// The frames of MP3 and its kin (ISO 11172-3, 13818-3) and of AAC in ADTS (13818-7). Such a stream
// has no container: it is wherever one frame follows another.

#include <cepstra/io/stream_marks.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace cepstra::io::detail {

struct mpeg_frame {
    static constexpr std::size_t longest = 8'192;
    static constexpr std::size_t telling = 52;  ///< Bytes that hold all that is read here.

    std::size_t size = 0;
    std::uint64_t kind = 0;  ///< Differs with the codec, the rate and the number of channels.
    bool aac = false;
    bool continues = false;    ///< Its data starts in earlier frames, so it opens no stream.
    bool is_info = false;      ///< A Xing or Info frame, which opens a stream and holds no sound.
    std::size_t count_at = 0;  ///< Of such a frame's count of the others; 0 if it has none.

    /// Empty if no frame starts here, or one of a free bit rate, which does not tell its size.
    static std::optional<mpeg_frame> at_start_of(std::string_view bytes) noexcept {
        if (bytes.size() < 7 || bytes[0] != '\xff' || number_at(bytes, 0, 2) < 0xffe0) {
            return std::nullopt;
        }
        return (number_at(bytes, 1, 1) & 0xf6U) == 0xf0 ? of_aac(bytes) : of_layers(bytes);
    }

private:
    static std::optional<mpeg_frame> of_aac(std::string_view bytes) noexcept {
        const std::uint64_t word = number_at(bytes, 0, 4);
        const auto size = static_cast<std::size_t>(number_at(bytes, 3, 3) >> 5U & 0x1fffU);
        if (size < 8 || (word >> 10U & 15U) > 12) {
            return std::nullopt;
        }
        return mpeg_frame{.size = size, .kind = word & 0xfff6'fdc0U, .aac = true};
    }

    static std::optional<mpeg_frame> of_layers(std::string_view bytes) noexcept {
        // In kbit/s: layers I, II and III of MPEG-1, then I and the other two of MPEG-2.
        static constexpr std::array<std::array<std::uint16_t, 15>, 5> bit_rates{
            {{0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
             {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
             {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
             {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
             {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}}};
        constexpr std::array<std::size_t, 3> rates{44'100, 48'000, 32'000};
        const auto word = static_cast<std::size_t>(number_at(bytes, 0, 4));
        const std::size_t version = word >> 19U & 3U;  // 3 is MPEG-1, 2 MPEG-2, and 0 MPEG-2.5
        const std::size_t layer = 4 - (word >> 17U & 3U);
        const std::size_t speed = word >> 12U & 15U;
        if (version == 1 || layer == 4 || speed == 0 || speed == 15 || (word >> 10U & 3U) == 3) {
            return std::nullopt;
        }
        const bool first = version == 3;
        const bool mono = (word >> 6U & 3U) == 3;
        const std::size_t rate = rates[word >> 10U & 3U] / (first ? 1 : (version == 2 ? 2 : 4));
        const std::size_t bits = bit_rates[first ? layer - 1 : (layer == 1 ? 3 : 4)][speed];
        const std::size_t padding = word >> 9U & 1U;
        mpeg_frame frame{.kind = (word & 0xfffe'0c00U) | (mono ? 1U : 0U)};
        frame.size = layer == 1 ? 4 * (12'000 * bits / rate + padding)
                                : (layer == 3 && !first ? 72'000 : 144'000) * bits / rate + padding;
        if (layer == 3) {
            const std::size_t side = (word >> 16U & 1U) == 0 ? 6 : 4;  // after any checksum
            frame.continues = number_at(bytes, side, 2) >> (first ? 7U : 8U) != 0;
            const std::size_t tag = 4U + (first ? (mono ? 17U : 32U) : (mono ? 9U : 17U));
            frame.is_info = bytes_at(bytes, tag, 4) == "Xing" || bytes_at(bytes, tag, 4) == "Info";
            const bool counts = (number_at(bytes, tag + 4, 4) & 1U) != 0 && tag + 12 <= frame.size;
            frame.count_at = frame.is_info && counts ? tag + 8 : 0;
        }
        return frame;
    }
};

/// Whether `bytes` starts with `count` frames of one kind.
inline bool frames_follow(std::string_view bytes, std::size_t count) noexcept {
    const auto first = mpeg_frame::at_start_of(bytes);
    for (auto frame = first; frame && frame->kind == first->kind;
         frame = mpeg_frame::at_start_of(bytes)) {
        if (--count == 0) {
            return true;
        }
        bytes = bytes_at(bytes, frame->size);
    }
    return false;
}

/// So many frames in a row are no accident, even among samples.
inline constexpr std::size_t sure_frames = 5;

/// The first such run that starts before `before`; npos if there is none.
inline std::size_t find_frames(std::string_view bytes, std::size_t before) noexcept {
    for (std::size_t at = bytes.find('\xff'); at < before; at = bytes.find('\xff', at + 1)) {
        if (frames_follow(bytes.substr(at), sure_frames)) {
            return at;
        }
    }
    return std::string_view::npos;
}

/// Enough of a file's start to find such a run in.
inline constexpr std::size_t telling_bytes = (sure_frames + 1) * mpeg_frame::longest;

inline bool looks_like_audio(std::string_view head) noexcept {
    return !container_of(head).name.empty() ||
           find_frames(head, mpeg_frame::longest) != head.npos ||
           (head.starts_with("ID3") && number_at(head, 3, 1) < 5);
}

}  // namespace cepstra::io::detail
