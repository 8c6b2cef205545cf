#pragma once

#include <cepstra/io/limits.hpp>
#include <cepstra/io/path.hpp>

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace cepstra::io::detail {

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

    [[nodiscard]] const std::string& name() const noexcept { return name_; }

    /// The next bytes, without taking them; fewer at the end. They last until the next call.
    std::string_view peek(std::size_t count) {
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

    /// Allows `seek` and `tell`, which count from here; returns how many bytes are left. A pipe is
    /// read to its end for this, into a temporary file that has no name.
    std::int64_t make_seekable() {
        struct stat status {};
        if (::fstat(::fileno(file_.get()), &status) == 0 && S_ISREG(status.st_mode)) {
            origin_ = tell();
        } else {
            status.st_size = spool();
        }
        seek(0);
        return status.st_size - origin_;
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
    struct closer {
        void operator()(std::FILE* file) const noexcept {
            if (file != stdin) {
                static_cast<void>(std::fclose(file));
            }
        }
    };

    std::size_t fetch(char* out, std::size_t count) noexcept {
        std::size_t got = std::fread(out, 1, count, file_.get());
        while (got < count && std::ferror(file_.get()) != 0 && problem_ == 0) {
            problem_ = errno == EINTR ? 0 : errno;
            std::clearerr(file_.get());
            got += std::fread(out + got, 1, count - got, file_.get());
        }
        return got;
    }

    std::int64_t spool() {
        const char* const folder = std::getenv("TMPDIR");
        std::string name = text(folder == nullptr ? "/tmp" : folder, "/cepstra-XXXXXX");
        const auto require = [&](bool done) {
            if (!done) {
                fail(name_, ": cannot be held in a temporary file: ", system_reason());
            }
        };
        const int descriptor = ::mkstemp(name.data());
        require(descriptor >= 0 && ::unlink(name.c_str()) == 0);
        std::unique_ptr<std::FILE, closer> copy(::fdopen(descriptor, "w+b"));
        require(copy != nullptr);
        std::uint64_t total = 0;
        for (; !peek(65'536).empty(); ahead_.clear()) {
            total += ahead_.size();
            if (total > limits::spooled_bytes) {
                fail(name_, ": is past the limit of ", limits::spooled_bytes >> 30U,
                     " GiB for this format in a pipe; send WAV, which has none");
            }
            require(std::fwrite(ahead_.data(), 1, ahead_.size(), copy.get()) == ahead_.size());
        }
        require(std::fflush(copy.get()) == 0);
        file_ = std::move(copy);
        return static_cast<std::int64_t>(total);
    }

    std::string name_;
    std::unique_ptr<std::FILE, closer> file_;
    std::string ahead_;
    std::int64_t origin_ = 0;
    int problem_ = 0;
};

}  // namespace cepstra::io::detail
