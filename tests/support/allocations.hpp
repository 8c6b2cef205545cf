#pragma once

#include <concepts>
#include <cstddef>

namespace support {

/// How often this thread has called `operator new` or `operator delete`.
std::size_t heap_calls() noexcept;

std::size_t heap_calls_in(std::invocable auto work) {
    const std::size_t before = heap_calls();
    work();
    return heap_calls() - before;
}

}  // namespace support
