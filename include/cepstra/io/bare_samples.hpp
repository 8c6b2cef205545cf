#pragma once

// Where the samples under a header really end.

#include <cepstra/io/byte_source.hpp>
#include <cepstra/io/mpeg_frame.hpp>
#include <cepstra/io/pcm_header.hpp>
#include <cepstra/io/stream_marks.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace cepstra::io::detail {

inline constexpr std::size_t trailer_bytes = 32;  ///< Enough to tell what follows the samples.

/// As the name of a chunk or a box is.
inline bool is_printable(std::string_view name) noexcept {
    return std::all_of(name.begin(), name.end(), [](char c) { return c >= ' ' && c <= 'z'; });
}

inline bool is_chunk(std::string_view next, const chunk_style& style) noexcept {
    constexpr std::uint64_t longest_chunk = 64U << 20U;
    // W64 names a chunk by a GUID; those of its markers and summaries open with no letters.
    const bool named = is_printable(next.substr(0, 4)) ||
                       (style.id_bytes == 16 && bytes_at(next, 6, 2) == "\xd2\x11");
    return style.first != 0 && next.size() >= style.head() && named &&
           style.size_in(next) < longest_chunk;
}

inline bool is_stream_or_tag(std::string_view next) noexcept {
    return stream_marks::find(next.substr(0, stream_marks::longest)) == 0 || tag_length(next) > 0;
}

/// At the end of the promised samples: whether a chunk, a tag or another stream follows, and not
/// more samples. If so, takes any padding before it.
inline bool reach_trailer(byte_source& source, const pcm_header& header) {
    for (const std::size_t padding : {std::size_t{0}, header.chunks.padding_after(header.bytes)}) {
        const std::string_view next = bytes_at(source.peek(padding + trailer_bytes), padding);
        if (next.size() < 8 || is_stream_or_tag(next) || is_chunk(next, header.chunks) ||
            (mpeg_frame::at_start_of(next) &&
             frames_follow(bytes_at(source.peek(sure_frames * mpeg_frame::longest), padding),
                           sure_frames))) {
            source.skip(padding);
            return true;
        }
    }
    return false;
}

inline void skip_chunks(byte_source& source, const chunk_style& style) {
    for (std::string_view next = source.peek(trailer_bytes);
         !is_stream_or_tag(next) && is_chunk(next, style); next = source.peek(trailer_bytes)) {
        const auto size = static_cast<std::size_t>(style.size_in(next));
        source.skip(style.head() + size);
        const std::string_view padding = source.peek(style.padding_after(size));
        source.skip(padding.find_first_not_of('\0') == padding.npos ? padding.size() : 0);
    }
}

/// Uncompressed samples as they arrive, from a file or a pipe. After the last, `source` is past
/// all that belongs to them.
class bare_samples {
public:
    /// `source` is at the header.
    bare_samples(byte_source& source, const pcm_header& header)
        : source_(&source), header_(header), unbounded_(header.bytes == pcm_header::endless) {
        source.skip(header.start);
    }

    std::size_t read(char* out, std::size_t count) {
        std::size_t got = 0;
        if (!ended_ && !unbounded_) {
            got = source_->read(out, (std::min<std::uint64_t>)(count, header_.bytes - taken_));
            if (got < count && taken_ + got == header_.bytes) {
                ended_ = reach_trailer(*source_, header_);
                unbounded_ = !ended_;
            }
            if (ended_) {
                skip_chunks(*source_, header_.chunks);
            }
        }
        if (!ended_ && unbounded_) {
            got += source_->read(out + got, before_next_stream(count - got));
        }
        taken_ += got;
        return got;
    }

    [[nodiscard]] std::uint64_t taken() const noexcept { return taken_; }

    /// These are known at the end.
    [[nodiscard]] bool fell_short() const noexcept { return !unbounded_ && taken_ < header_.bytes; }
    [[nodiscard]] bool overran() const noexcept {
        return taken_ > header_.bytes && header_.bytes > 0;
    }

private:
    /// At most `count`. It seldom looks past them, so a live stream is not held up.
    std::size_t before_next_stream(std::size_t count) {
        for (std::size_t at = stream_marks::candidate(source_->peek(count), 0); at < count;
             at = stream_marks::candidate(source_->peek(count), at + 1)) {
            const std::size_t start =
                stream_marks::confirmed(source_->peek(at + stream_marks::longest), at);
            if (start < count) {
                ended_ = true;
                return start;
            }
        }
        return count;
    }

    byte_source* source_;
    pcm_header header_;
    bool unbounded_;
    bool ended_ = false;
    std::uint64_t taken_ = 0;
};

}  // namespace cepstra::io::detail
