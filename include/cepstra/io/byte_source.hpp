#pragma once

#include <cepstra/io/detail/open_file.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/path.hpp>

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>
#include <utility>

namespace cepstra::io::detail {

/// `owner` starts the message if a step on a temporary file was not `done`.
inline void check_temporary_file(bool done, std::string_view owner) {
    if (!done) {
        fail(owner, ": cannot be held in a temporary file: ", system_reason());
    }
}

/// In `TMPDIR`, with no name. `owner` starts the message if there can be none.
inline open_file temporary_file(std::string_view owner) {
    const char* const folder = std::getenv("TMPDIR");
    std::string name = text(folder == nullptr ? "/tmp" : folder, "/cepstra-XXXXXX");
    const int descriptor = ::mkstemp(name.data());
    open_file file(descriptor >= 0 && ::unlink(name.c_str()) == 0 ? ::fdopen(descriptor, "w+b")
                                                                  : nullptr);
    check_temporary_file(file != nullptr, owner);
    return file;
}

/// A file or a pipe, with a look at the bytes to come. "-" is standard input.
class byte_source {
public:
    explicit byte_source(const path& file)
        : name_(file == "-" ? "standard input" : name_of(file)),
          file_(file == "-" ? stdin : (require_file(file), std::fopen(file.c_str(), "rb"))) {
        if (!file_) {
            fail(name_, ": ", system_reason());
        }
    }

    byte_source(std::string name, open_file file)
        : name_(std::move(name)), file_(std::move(file)) {}

    [[nodiscard]] const std::string& name() const noexcept { return name_; }

    /// The next bytes, without taking them; fewer at the end. They last until the next call.
    CEPSTRA_NOINLINE std::string_view peek(std::size_t count) {
        if (const std::size_t held = ahead_.size(); held < count) {
            ahead_.resize(count);
            ahead_.resize(held + fetch(ahead_.data() + held, count - held));
        }
        return std::string_view(ahead_).substr(0, count);
    }

    /// Waits for `count` bytes; fewer come only at the end.
    std::size_t read(char* out, std::size_t count) noexcept {
        const std::size_t held = ahead_.copy(out, count);
        ahead_.erase(0, held);
        return held + fetch(out + held, count - held);
    }

    void skip(std::size_t count) {
        for (constexpr std::size_t most = 65'536; count > 0 && !peek(1).empty();) {
            const std::size_t step = peek((std::min)(count, most)).size();
            ahead_.erase(0, step);
            count -= step;
        }
    }

    /// Throws `error` if a read has failed, which otherwise looks like the end.
    void check() const {
        if (problem_ != 0) {
            fail(name_, ": ", std::generic_category().message(problem_));
        }
    }

    /// Allows the rest of these functions. Positions count from where it was first called. A pipe
    /// is read to its end for this, into a temporary file.
    void make_seekable() {
        if (size_ >= 0) {
            return;
        }
        struct stat status {};
        if (::fstat(descriptor(), &status) == 0 && S_ISREG(status.st_mode)) {
            origin_ = tell();
        } else {
            status.st_size = spool();
        }
        size_ = (std::max<std::int64_t>)(status.st_size - origin_, 0);
        seek(0);
    }

    [[nodiscard]] std::int64_t size() const noexcept { return size_; }
    [[nodiscard]] int descriptor() const noexcept { return ::fileno(file_.get()); }

    /// Where position 0 lies in the descriptor's file.
    [[nodiscard]] std::int64_t origin() const noexcept { return origin_; }

    /// The bytes at `position`; fewer at the end. They last until the next call, and `seek` must
    /// come before the next `peek` or `read`.
    CEPSTRA_NOINLINE std::string_view view(std::int64_t position, std::size_t count) {
        if (position < 0 || position >= size_) {
            return {};
        }
        const auto left = static_cast<std::size_t>(size_ - position);
        count = (std::min)(count, left);
        if (position < viewed_at_ ||
            static_cast<std::size_t>(position - viewed_at_) + count > viewed_.size()) {
            viewed_at_ = position;
            viewed_.resize((std::min)((std::max<std::size_t>)(2 * count, 65'536), left));
            viewed_.resize(seek(position) ? fetch(viewed_.data(), viewed_.size()) : 0);
        }
        return std::string_view(viewed_).substr(static_cast<std::size_t>(position - viewed_at_),
                                                count);
    }

    bool seek(std::int64_t position) noexcept {
        ahead_.clear();
        return position >= 0 && position <= INT64_MAX - origin_ &&
               ::fseeko(file_.get(), origin_ + position, SEEK_SET) == 0;
    }

    [[nodiscard]] std::int64_t tell() const noexcept {
        return ::ftello(file_.get()) - std::ssize(ahead_) - origin_;
    }

private:
    std::size_t fetch(char* out, std::size_t count) noexcept {
        std::size_t got = std::fread(out, 1, count, file_.get());
        while (got < count && std::ferror(file_.get()) != 0 && problem_ == 0) {
            problem_ = errno == EINTR ? 0 : errno;
            std::clearerr(file_.get());
            got += std::fread(out + got, 1, count - got, file_.get());
        }
        return got;
    }

    CEPSTRA_COLD std::int64_t spool() {
        open_file copy = temporary_file(name_);
        std::uint64_t total = 0;
        for (; !peek(65'536).empty(); ahead_.clear()) {
            total += ahead_.size();
            if (total > limits::spooled_bytes) {
                fail(name_, ": is past the limit of ", limits::spooled_bytes >> 30U,
                     " GiB for this format in a pipe; send WAV, which has none");
            }
            check_temporary_file(
                std::fwrite(ahead_.data(), 1, ahead_.size(), copy.get()) == ahead_.size(), name_);
        }
        check_temporary_file(std::fflush(copy.get()) == 0, name_);
        file_ = std::move(copy);
        return static_cast<std::int64_t>(total);
    }

    std::string name_;
    open_file file_;
    std::string ahead_;
    std::string viewed_;
    std::int64_t viewed_at_ = 0;
    std::int64_t origin_ = 0;
    std::int64_t size_ = -1;
    int problem_ = 0;
};

}  // namespace cepstra::io::detail
