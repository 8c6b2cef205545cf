#pragma once

#include <cepstra/io/path.hpp>

#include <fcntl.h>
#include <unistd.h>

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace cepstra::io {

/// A file that appears whole at `commit`, or not at all. An earlier file of that name lasts until
/// then. "-" is standard output; it, devices and pipes are written as the bytes come.
class output_file {
public:
    explicit output_file(const path& target)
        : name_(target == "-" ? "standard output" : name_of(target)), target_(target) {
        std::error_code ignored;
        const auto status = std::filesystem::status(target, ignored);
        if (target == "-") {
            descriptor_ = ::dup(STDOUT_FILENO);
        } else if (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status)) {
            descriptor_ = ::open(target.c_str(), O_WRONLY | O_CLOEXEC);
        } else {
            target_ = std::filesystem::weakly_canonical(target);
            open_draft();
        }
        check(descriptor_ >= 0);
    }

    output_file(const output_file&) = delete;
    output_file& operator=(const output_file&) = delete;

    ~output_file() {
        if (descriptor_ >= 0) {
            ::close(descriptor_);
        }
        if (!draft_.empty()) {
            ::unlink(draft_.c_str());
        }
    }

    void write(std::string_view bytes) {
        constexpr std::size_t enough = 65'536;
        waiting_ += bytes;
        if (waiting_.size() >= enough) {
            flush();
        }
    }

    /// Hands over what was written so far, for a reader at the end of a pipe.
    void flush() {
        for (std::string_view rest = waiting_; !rest.empty();) {
            const auto written = ::write(descriptor_, rest.data(), rest.size());
            check(written >= 0 || errno == EINTR);
            rest.remove_prefix(written < 0 ? 0 : static_cast<std::size_t>(written));
        }
        waiting_.clear();
    }

    /// Replaces the first bytes, for a header that counts what follows it.
    void rewrite_start(std::string_view bytes) {
        flush();
        check(::pwrite(descriptor_, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
    }

    /// `durable` waits for the disk, so that even a power cut leaves the old file or the new.
    void commit(bool durable = true) {
        flush();
        check(draft_.empty() || !durable || ::fsync(descriptor_) == 0);
        check(::close(std::exchange(descriptor_, -1)) == 0);
        check(draft_.empty() || ::rename(draft_.c_str(), target_.c_str()) == 0);
        draft_.clear();
    }

private:
    void open_draft() {
        for (int attempt = 0; descriptor_ < 0; ++attempt) {
            const path draft = target_.parent_path() / text(".cepstra-", ::getpid(), "-", attempt);
            descriptor_ = ::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
            check(descriptor_ >= 0 || errno == EEXIST);
            draft_ = descriptor_ >= 0 ? draft : path{};
        }
    }

    void check(bool done) const {
        if (!done) {
            fail(name_, ": cannot be written: ", system_reason());
        }
    }

    std::string name_;
    path target_;
    path draft_;
    int descriptor_ = -1;
    std::string waiting_;
};

inline void write_file(const path& target, std::string_view bytes) {
    output_file out(target);
    out.write(bytes);
    out.commit();
}

}  // namespace cepstra::io
