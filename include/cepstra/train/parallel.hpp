#pragma once

#include <cepstra/core/compiler.hpp>

#if defined(__linux__)
#include <sched.h>
#endif

#include <algorithm>
#include <array>
#include <atomic>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <future>
#include <string_view>
#include <thread>
#include <vector>

namespace cepstra::train {

namespace detail {

/// `words` is a number of cores; or a time and the period in which a process may use so much, as
/// in a control group's cpu.max. 0 for anything else.
inline std::size_t cores_in(std::string_view words) noexcept {
    const char* const end = words.data() + words.size();
    std::size_t time = 0;
    std::size_t period = 1;
    if (const char* const gap = std::from_chars(words.data(), end, time).ptr; gap != end) {
        std::from_chars(gap + 1, end, period);
    }
    return period == 0 ? 0 : time / period + (time % period == 0 ? 0 : 1);
}

/// Fewer than the machine has under `taskset`, in a Slurm job, or in a container with a quota.
inline std::size_t usable_cores() noexcept {
    std::size_t count = (std::max)(std::thread::hardware_concurrency(), 1U);
#if defined(__linux__) && defined(CPU_COUNT_S)
    const auto at_most = [&](std::size_t n) { count = n == 0 ? count : (std::min)(count, n); };
    std::array<cpu_set_t, 8> allowed{};  // a set holds 1,024 cores
    if (::sched_getaffinity(0, sizeof allowed, allowed.data()) == 0) {
        at_most(static_cast<std::size_t>(CPU_COUNT_S(sizeof allowed, allowed.data())));
    }
    if (std::FILE* const quota = std::fopen("/sys/fs/cgroup/cpu.max", "re")) {
        std::array<char, 64> line{};
        at_most(cores_in({line.data(), std::fread(line.data(), 1, line.size(), quota)}));
        static_cast<void>(std::fclose(quota));
    }
    if (const char* const given = std::getenv("SLURM_CPUS_PER_TASK")) {
        at_most(cores_in(given));
    }
#endif
    return count;
}

CEPSTRA_NOINLINE inline void run_in_parallel(std::size_t count,
                                             const std::function<void(std::size_t)>& work,
                                             std::size_t threads) {
    std::atomic<std::size_t> next = 0;
    const auto take_turns = [&] {
        struct stop_all {
            ~stop_all() { counter = end; }
            std::atomic<std::size_t>& counter;
            std::size_t end;
        };
        const stop_all on_leaving{next, count};
        for (std::size_t i = next++; i < count; i = next++) {
            work(i);
        }
    };
    const std::size_t wanted = threads == 0 ? usable_cores() : threads;
    std::vector<std::future<void>> helpers;
    while (helpers.size() + 1 < (std::min)(wanted, count)) {
        helpers.push_back(std::async(std::launch::async, take_turns));
    }
    take_turns();
    for (std::future<void>& helper : helpers) {
        helper.get();
    }
}

}  // namespace detail

/// Calls `work(i)` for every i below `count`, on `threads` threads; 0 is one for each core that
/// the caller may run on.
/// After an exception no more work starts, and the exception reaches the caller.
template <std::invocable<std::size_t> Work>
void in_parallel(std::size_t count, Work work, std::size_t threads = 0) {
    detail::run_in_parallel(count, std::ref(work), threads);
}

}  // namespace cepstra::train
