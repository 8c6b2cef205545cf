#pragma once

// Keeps a signal from ending the process in the instant when a draft file has a name.

#include <unistd.h>

#include <atomic>
#include <climits>
#include <csignal>
#include <initializer_list>

namespace cepstra::io {

namespace detail {

/// How many threads are naming a file; negative once the process is ending.
inline std::atomic<int> threads_naming = 0;

/// While it lasts, this thread's signals wait.
class uninterrupted {
public:
    uninterrupted() noexcept {
        sigset_t all;
        sigfillset(&all);
        ::pthread_sigmask(SIG_BLOCK, &all, &before_);
        while (threads_naming++ < 0) {
            ::pause();
        }
    }
    uninterrupted(const uninterrupted&) = delete;
    uninterrupted& operator=(const uninterrupted&) = delete;
    ~uninterrupted() {
        --threads_naming;
        ::pthread_sigmask(SIG_SETMASK, &before_, nullptr);
    }

private:
    sigset_t before_{};
};

inline void end_after_commits(int signal) noexcept {
    int count = 0;
    while (!threads_naming.compare_exchange_weak(count, INT_MIN) && count >= 0) {
        count = 0;
    }
    static_cast<void>(std::signal(signal, SIG_DFL));
    static_cast<void>(std::raise(signal));
}

}  // namespace detail

/// For a program with several threads: an interrupt still ends it, but first lets any
/// `output_file::commit` finish. Signals that are ignored or handled stay so.
inline void finish_commits_on_interrupt() noexcept {
    for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE}) {
        struct sigaction action {};
        if (::sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_DFL) {
            action.sa_handler = detail::end_after_commits;
            ::sigaction(signal, &action, nullptr);
        }
    }
}

}  // namespace cepstra::io
