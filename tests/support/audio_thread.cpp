// The linker sends the test's calls for locks and C's allocator here (--wrap, in CMakeLists.txt),
// and a seccomp filter ends the process at any system call but its exit.

#include "support/audio_thread.hpp"

#include "support/allocations.hpp"

#if defined(CEPSTRA_WATCHED)

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstddef>

namespace {

enum verdict { innocent, allocated, locked, unwatched };

thread_local verdict noticed = innocent;

bool forbid_system_calls() {
    std::array<sock_filter, 4> rules{{
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRAP),
    }};
    const sock_fprog filter{rules.size(), rules.data()};
    return ::prctl(PR_SET_DUMPABLE, 0) == 0 && ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           ::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
}

}  // namespace

#define WATCH(offence, result, name, parameter)                                                    \
    extern "C" result __real_##name(parameter);                                                    \
    extern "C" result __wrap_##name(parameter argument) {                                          \
        noticed = offence;                                                                         \
        return __real_##name(argument);                                                            \
    }

WATCH(allocated, void*, malloc, std::size_t)
WATCH(locked, int, pthread_mutex_lock, void*)
WATCH(locked, int, pthread_mutex_trylock, void*)
WATCH(locked, int, pthread_rwlock_rdlock, void*)
WATCH(locked, int, pthread_rwlock_wrlock, void*)
WATCH(locked, int, __cxa_guard_acquire, void*)  // a function's static, on its first use

std::string support::offence_in(const std::function<void()>& work) {
    const pid_t child = ::fork();
    if (child == 0) {
        if (!forbid_system_calls()) {
            ::_exit(unwatched);
        }
        noticed = innocent;
        const std::size_t calls = heap_calls_in(std::cref(work));
        ::_exit(calls > 0 ? allocated : noticed);
    }
    int status = 0;
    if (child < 0 || ::waitpid(child, &status, 0) != child) {
        return "unwatched";
    }
    if (WIFSIGNALED(status)) {
        return WTERMSIG(status) == SIGSYS ? "system call" : "crash";
    }
    constexpr std::array names{"", "allocation", "lock", "unwatched"};
    return names.at(static_cast<std::size_t>(WEXITSTATUS(status)));
}

bool support::can_watch_audio_thread() {
    return offence_in([] {}) != "unwatched";
}

#else

std::string support::offence_in(const std::function<void()>& /*work*/) { return "unwatched"; }
bool support::can_watch_audio_thread() { return false; }

#endif
