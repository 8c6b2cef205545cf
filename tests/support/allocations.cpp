// Replaces the global allocation functions with ones that count.

#include "support/allocations.hpp"

#include <cstdlib>
#include <new>

namespace {
thread_local std::size_t calls = 0;
}

std::size_t support::heap_calls() noexcept { return calls; }

#if defined(CEPSTRA_THREAD_SANITIZER)

// This sanitizer's operators cannot be replaced, but it reports each call.
extern "C" void __sanitizer_malloc_hook(const volatile void* /*memory*/, std::size_t /*size*/) {
    ++calls;
}
extern "C" void __sanitizer_free_hook(const volatile void* /*memory*/) { ++calls; }

#else

namespace {

[[gnu::noinline]] void* take(std::size_t size) noexcept {
    ++calls;
    return std::malloc(size == 0 ? 1 : size);
}

[[gnu::noinline]] void give_back(void* memory) noexcept {
    calls += memory == nullptr ? 0 : 1;
    std::free(memory);
}

void* checked(void* memory) {
    if (memory == nullptr) {
#if defined(__cpp_exceptions)
        throw std::bad_alloc();
#else
        std::abort();
#endif
    }
    return memory;
}

}  // namespace

void* operator new(std::size_t size) { return checked(take(size)); }
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept { return take(size); }
void operator delete(void* memory) noexcept { give_back(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { give_back(memory); }

void* operator new(std::size_t size, std::align_val_t alignment) {
    ++calls;
    void* memory = nullptr;
#if defined(_WIN32)
    memory = _aligned_malloc(size, static_cast<std::size_t>(alignment));
#else
    if (posix_memalign(&memory, static_cast<std::size_t>(alignment), size) != 0) {
        memory = nullptr;
    }
#endif
    return checked(memory);
}

void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept {
#if defined(_WIN32)
    ++calls;
    _aligned_free(memory);
#else
    give_back(memory);
#endif
}

void operator delete(void* memory, std::size_t /*size*/, std::align_val_t alignment) noexcept {
    operator delete(memory, alignment);
}

#endif
