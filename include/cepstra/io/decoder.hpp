#pragma once

#include <cepstra/core/limits.hpp>
#include <cepstra/io/byte_source.hpp>
#include <cepstra/io/pcm_header.hpp>

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace cepstra::io::detail {

/// libsndfile keeps the reason for a failed open in a global, and soxr sets up shared tables.
inline std::mutex& set_up_lock() {
    static std::mutex lock;
    return lock;
}

/// libsndfile, fed by us: so a format is told by content and never by name, and pipes work alike.
class decoder {
public:
    explicit decoder(const path& file) : source_(file) {
        const bool empty = source_.peek(1).empty();
        source_.check();
        if (empty) {
            fail(name(), ": is empty");
        }
        skip_tags();
        pcm_ = peek_pcm_header(source_);
        if (pcm_) {
            info_ = pcm_->info;
            source_.skip(pcm_->start);
            check_shape();
            open();
        } else {
            refuse_strangers(file != "-" && std::filesystem::is_regular_file(file));
            mpeg_ = source_.peek(1) == "\xff";
            length_ = source_.make_seekable();
            open();
            check_shape();
        }
    }

    decoder(const decoder&) = delete;
    decoder& operator=(const decoder&) = delete;

    [[nodiscard]] const std::string& name() const noexcept { return source_.name(); }
    [[nodiscard]] const SF_INFO& info() const noexcept { return info_; }
    [[nodiscard]] std::uint64_t frames_read() const noexcept { return frames_; }

    /// Interleaved. Returns the number of frames, which is 0 at the end.
    template <class Sample>
        requires std::same_as<Sample, float> || std::same_as<Sample, std::int16_t>
    std::size_t read(std::span<Sample> out) {
        const sf_count_t room = std::ssize(out) / info_.channels;
        // An MPEG read that meets damage loses all that it had decoded, so these ask for little.
        const sf_count_t most = mpeg_ ? 64 : room;
        sf_count_t got = 0;
        for (sf_count_t last = most; last == most && got < room; got += last) {
            last = read_frames(out.data() + got * info_.channels, (std::min)(most, room - got));
            damaged_ = damaged_ || sf_error(file_.get()) != SF_ERR_NO_ERROR;
        }
        source_.check();
        frames_ += static_cast<std::uint64_t>(got);
        damaged_ = damaged_ || (got == 0 && fell_short());
        return static_cast<std::size_t>(got);
    }

    /// These are known at the end.
    [[nodiscard]] bool damaged() const noexcept { return damaged_; }
    [[nodiscard]] bool overran() const noexcept { return overran_ && pcm_->bytes > 0; }
    [[nodiscard]] bool joined() const noexcept { return joined_; }

private:
    struct closer {
        void operator()(SNDFILE* file) const noexcept { sf_close(file); }
    };

    sf_count_t read_frames(float* to, sf_count_t count) {
        return sf_readf_float(file_.get(), to, count);
    }
    sf_count_t read_frames(std::int16_t* to, sf_count_t count) {
        return sf_readf_short(file_.get(), to, count);
    }

    /// ID3 tags, and the zeros that some taggers leave before an MP3's first frame.
    void skip_tags() {
        while (source_.peek(10).size() == 10 && source_.peek(3) == "ID3") {
            std::size_t size = 0;
            for (const char digit : source_.peek(10).substr(6)) {
                size = size << 7U | (static_cast<unsigned char>(digit) & 0x7fU);
            }
            const bool footer = (source_.peek(6).back() & 0x10) != 0;
            source_.skip(size + (footer ? 20 : 10));
        }
        if (source_.peek(1) == std::string_view("\0", 1)) {
            const std::string_view head = source_.peek(65'536);
            const std::size_t first = head.find_first_not_of('\0');
            source_.skip(first != head.npos && head[first] == '\xff' ? first : 0);
        }
    }

    /// A pipe may never end, so it is held only if it starts as audio does.
    void refuse_strangers(bool is_file) {
        constexpr std::array<std::string_view, 10> marks{"RIF",  "RF64", "riff", "FORM", "caff",
                                                         ".snd", "NIST", "fLaC", "OggS", "\xff"};
        const std::string_view head = source_.peek(8);
        if (head.ends_with("ftyp")) {
            fail(name(), ": MP4 and M4A cannot be read; convert it to WAV or FLAC");
        }
        const auto marked = [&](std::string_view mark) { return head.starts_with(mark); };
        // The mark of UTF-16 text would pass for an MPEG frame.
        if (marked("\xff\xfe") || !(is_file || std::ranges::any_of(marks, marked))) {
            fail(name(), ": is not audio in a known format");
        }
    }

    void check_shape() const {
        if (info_.channels < 1 || static_cast<std::size_t>(info_.channels) > limits::channels) {
            fail(name(), ": has ", info_.channels, " channels; the limit is 1 to ",
                 limits::channels);
        }
        const hertz rate{static_cast<double>(info_.samplerate)};
        if (rate < limits::lowest_rate || rate > limits::highest_rate) {
            fail(name(), ": has a sample rate of ", info_.samplerate, " Hz; the limit is ",
                 limits::lowest_rate, " to ", limits::highest_rate);
        }
    }

    void open() {
        SF_VIRTUAL_IO calls{
            [](void* self) -> sf_count_t { return static_cast<decoder*>(self)->length_; },
            [](sf_count_t offset, int whence, void* self) {
                return static_cast<decoder*>(self)->seek(offset, whence);
            },
            [](void* out, sf_count_t count, void* self) {
                return static_cast<sf_count_t>(static_cast<decoder*>(self)->supply(
                    static_cast<char*>(out), static_cast<std::size_t>(count)));
            },
            nullptr, [](void* self) { return static_cast<decoder*>(self)->tell(); }};
        const std::scoped_lock only_one(set_up_lock());
        file_.reset(sf_open_virtual(&calls, SFM_READ, &info_, this));
        source_.check();
        if (!file_ && sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) {
            fail(name(), ": is not audio in a known format");
        }
        if (!file_) {
            fail(name(), ": cannot be read as audio: ",
                 mpeg_ ? "it has no MPEG frames" : sf_strerror(nullptr));
        }
    }

    [[nodiscard]] sf_count_t tell() const noexcept {
        return pcm_ ? static_cast<sf_count_t>(taken_) : source_.tell();
    }

    /// An MP3's end is hidden. Its decoder would guess the duration from it, and stop at the guess.
    sf_count_t seek(sf_count_t offset, int whence) noexcept {
        const sf_count_t base = whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? tell() : length_);
        if (pcm_ || (mpeg_ && whence == SEEK_END) || offset > INT64_MAX - base) {
            return pcm_ ? tell() : -1;
        }
        return source_.seek(base + offset) ? tell() : -1;
    }

    std::size_t supply(char* out, std::size_t count) noexcept {
        if (!pcm_) {
            return source_.read(out, count);
        }
        const std::uint64_t allowed = overran_ ? count : pcm_->bytes - taken_;
        std::size_t got = source_.read(out, (std::min<std::uint64_t>)(count, allowed));
        if (got < count && got == allowed) {
            const std::string_view next = source_.peek(9);
            const bool padded = pcm_->bytes % 2 == 1 && !next.empty();
            overran_ = !pcm_->is_trailer(next) && !(padded && pcm_->is_trailer(next.substr(1)));
            joined_ = next.starts_with("RIFF");
            got += overran_ ? source_.read(out + got, count - got) : 0;
        }
        taken_ += got;
        return got;
    }

    [[nodiscard]] bool fell_short() const {
        if (pcm_) {
            return pcm_->bytes != pcm_header::endless && taken_ < pcm_->bytes;
        }
        if (info_.frames != SF_COUNT_MAX && frames_ < static_cast<std::uint64_t>(info_.frames)) {
            return true;
        }
        if ((info_.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG) {
            return info_.frames == SF_COUNT_MAX;  // its last page, which has the length, is missing
        }
        // Otherwise libsndfile shortens the promise to fit the file, and says so only in its log.
        std::array<char, 4'096> log{};
        sf_command(file_.get(), SFC_GET_LOG_INFO, log.data(), log.size() - 1);
        const std::string_view said(log.data());
        for (const std::string_view size : {"\ndata :", "\nriff :", " SSND :", " Data Size "}) {
            const std::string_view line = said.substr((std::min)(said.find(size), said.size()));
            if (line.substr(0, line.find('\n', 1)).find("should be") != line.npos) {
                return true;
            }
        }
        return false;
    }

    byte_source source_;
    std::optional<pcm_header> pcm_;
    SF_INFO info_{};
    sf_count_t length_ = INT64_MAX / 16;  ///< In bytes. Bare samples end when they end.
    std::uint64_t taken_ = 0;             ///< Bytes of bare samples.
    std::uint64_t frames_ = 0;
    bool mpeg_ = false;
    bool damaged_ = false;
    bool overran_ = false;
    bool joined_ = false;
    std::unique_ptr<SNDFILE, closer> file_;
};

}  // namespace cepstra::io::detail
