#pragma once

#include <cepstra/io/interrupts.hpp>
#include <cepstra/io/path.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace cepstra::io {

/// The output's fault, and not an input's: there is no point in going on to the next file.
class output_error : public error {
public:
    using error::error;
};

namespace detail {

/// Closes a file descriptor.
struct descriptor {
    descriptor() = default;
    descriptor(const descriptor&) = delete;
    descriptor& operator=(const descriptor&) = delete;
    ~descriptor() { close(); }

    bool close() noexcept { return number < 0 || ::close(std::exchange(number, -1)) == 0; }

    int number = -1;
};

}  // namespace detail

/// A file that appears whole at `commit`, or not at all. An earlier file of that name lasts until
/// then. The draft has no name, so even a killed process leaves nothing behind. "-" is standard
/// output; it, devices and pipes are written as the bytes come.
class output_file {
public:
    explicit output_file(const path& target)
        : name_(target == "-" ? "standard output" : name_of(target)) {
        const bool exists = ::stat(target.c_str(), &earlier_) == 0;
        check(exists || target == "-" || (errno == ENOENT && target.has_filename()));
        if (target == "-" || target == "/dev/stdout") {
            file_.number = ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
        } else if (exists && (!S_ISREG(earlier_.st_mode) || target.parent_path() == "/dev/fd" ||
                              target.parent_path() == "/proc/self/fd" || target == "/dev/stderr")) {
            file_.number = ::open(target.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
        } else {
            check(!exists || ::access(target.c_str(), W_OK) == 0);
            target_ =
                exists ? std::filesystem::canonical(target) : std::filesystem::absolute(target);
            open_draft();
        }
        check(file_.number >= 0);
    }

    void write(std::string_view bytes) {
        waiting_ += bytes;
        if (waiting_.size() >= block) {
            flush();
        }
    }

    /// Hands over what was written so far, for a reader at the end of a pipe.
    void flush() {
        send(file_.number, waiting_);
        waiting_.clear();
    }

    /// Replaces the first bytes, for a header that counts what follows it.
    void rewrite_start(std::string_view bytes) {
        flush();
        check(::pwrite(file_.number, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
    }

    /// `durable` waits for the disk: a power cut before the return leaves the old file or the new,
    /// and one after it the new.
    void commit(bool durable = true) {
        flush();
        if (!target_.empty()) {
            settle(file_.number, durable);
            const detail::uninterrupted meanwhile;
            named_draft draft;
            if (!link_draft(draft)) {
                copy_draft(draft, durable);
            }
            check(::rename(draft.name.c_str(), target_.c_str()) == 0);
            draft.name.clear();
            if (durable) {
                settle_folder();
            }
        }
        check(file_.close());
    }

private:
    static constexpr std::size_t block = 65'536;

    struct named_draft {
        ~named_draft() { ::unlink(name.c_str()); }
        path name;
    };

    /// Calls `create` with hidden names beside the target, until one is free.
    bool name_draft(named_draft& draft, auto create) const {
        for (int attempt = 0;; ++attempt) {
            const path name = target_.parent_path() / text(".cepstra-", ::getpid(), "-", attempt);
            if (create(name.c_str())) {
                draft.name = name;
                return true;
            }
            if (errno != EEXIST) {
                return false;
            }
        }
    }

    void create_draft(named_draft& draft, detail::descriptor& file) const {
        check(name_draft(draft, [&](const char* name) {
            file.number = ::open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
            return file.number >= 0;
        }));
    }

    void open_draft() {
#if defined(O_TMPFILE)
        file_.number = ::open(target_.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#endif
        if (file_.number < 0) {
            const detail::uninterrupted meanwhile;
            named_draft briefly;
            create_draft(briefly, file_);
        }
    }

    /// Only Linux can give a name to a file that has none, and not on every file system.
    bool link_draft(named_draft& draft) const {
        const std::string open_file = text("/proc/self/fd/", file_.number);
        return name_draft(draft, [&](const char* name) {
            return ::linkat(AT_FDCWD, open_file.c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
        });
    }

    void copy_draft(named_draft& draft, bool durable) const {
        detail::descriptor copy;
        create_draft(draft, copy);
        std::string bytes(block, '\0');
        for (off_t done = 0, got = 1; got > 0; done += got) {
            got = ::pread(file_.number, bytes.data(), block, done);
            check(got >= 0);
            send(copy.number, {bytes.data(), static_cast<std::size_t>(got)});
        }
        settle(copy.number, durable);
        check(copy.close());
    }

    void settle(int file, bool durable) const {
        if (S_ISREG(earlier_.st_mode)) {
            ::fchmod(file, earlier_.st_mode & 0777U);  // not every file system has permissions
        }
        check(!durable || ::fsync(file) == 0 || errno == EINVAL);
    }

    /// So that the new name lasts too. Not every folder can be opened or synced.
    void settle_folder() const noexcept {
        detail::descriptor folder;
        folder.number = ::open(target_.parent_path().c_str(), O_RDONLY | O_CLOEXEC);
        ::fsync(folder.number);
    }

    void send(int file, std::string_view rest) const {
        while (!rest.empty()) {
            const auto written = ::write(file, rest.data(), rest.size());
            check(written >= 0 || errno == EINTR || errno == EAGAIN);
            if (written < 0) {
                pollfd ready{file, POLLOUT, 0};
                ::poll(&ready, 1, -1);
            } else {
                rest.remove_prefix(static_cast<std::size_t>(written));
            }
        }
    }

    void check(bool done) const {
        if (!done) {
            throw output_error(text(name_, ": cannot be written: ", system_reason()));
        }
    }

    std::string name_;
    path target_;  ///< Empty if the bytes go straight out.
    struct stat earlier_ {};
    detail::descriptor file_;
    std::string waiting_;
};

inline void write_file(const path& target, std::string_view bytes) {
    output_file out(target);
    out.write(bytes);
    out.commit();
}

}  // namespace cepstra::io
