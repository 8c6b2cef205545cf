#pragma once

#if defined(__linux__)
#include <sched.h>
#endif

#include <algorithm>
#include <array>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <future>
#include <thread>
#include <vector>

namespace cepstra::train {

namespace detail {

/// Fewer than the machine has under `taskset`, a batch scheduler or a container's set of cores.
inline std::size_t usable_cores() noexcept {
#if defined(__linux__) && defined(CPU_COUNT_S)
    std::array<cpu_set_t, 8> allowed{};  // a set holds 1,024 cores
    if (::sched_getaffinity(0, sizeof allowed, allowed.data()) == 0) {
        return static_cast<std::size_t>(CPU_COUNT_S(sizeof allowed, allowed.data()));
    }
#endif
    return std::thread::hardware_concurrency();
}

}  // namespace detail

/// Calls `work(i)` for every i below `count`, on `threads` threads; 0 is one for each core that
/// the caller may run on.
/// After an exception no more work starts, and the exception reaches the caller.
template <std::invocable<std::size_t> Work>
void in_parallel(std::size_t count, Work work, std::size_t threads = 0) {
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
    const std::size_t wanted = threads == 0 ? detail::usable_cores() : threads;
    std::vector<std::future<void>> helpers;
    while (helpers.size() + 1 < (std::min)(wanted, count)) {
        helpers.push_back(std::async(std::launch::async, take_turns));
    }
    take_turns();
    for (std::future<void>& helper : helpers) {
        helper.get();
    }
}

}  // namespace cepstra::train
