#pragma once

#include <algorithm>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <future>
#include <thread>
#include <vector>

namespace cepstra::train {

/// Calls `work(i)` for every i below `count`, on `threads` threads; 0 is one for each core.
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
    const std::size_t wanted = threads == 0 ? std::thread::hardware_concurrency() : threads;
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
