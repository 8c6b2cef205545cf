#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace cepstra {

/// Starts every allocation on a cache line, so that no whole vector straddles two.
template <class T>
struct aligned_allocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{64};

    aligned_allocator() = default;
    template <class Other>
    constexpr aligned_allocator(const aligned_allocator<Other>& /*other*/) noexcept {}

    [[nodiscard]] T* allocate(std::size_t count) {
        return static_cast<T*>(::operator new(count * sizeof(T), alignment));
    }
    void deallocate(T* memory, std::size_t /*count*/) noexcept {
        ::operator delete(memory, alignment);
    }
    bool operator==(const aligned_allocator&) const = default;
};

/// A kernel's working memory.
template <class T>
using buffer = std::vector<T, aligned_allocator<T>>;

}  // namespace cepstra
