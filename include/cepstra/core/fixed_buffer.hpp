#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/core/extent.hpp>
#include <cepstra/core/memory.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>

namespace cepstra::detail {

/// More than this lies outside the object, since a pipeline often lives on a thread's stack.
inline constexpr std::size_t largest_in_object = 4'608;

/// Zeroed working memory that never grows. It lies in the object if its count is static and small.
template <class Item, std::size_t Count = dynamic>
class fixed_buffer {
    static_assert(std::is_trivially_destructible_v<Item>);

public:
    constexpr fixed_buffer() = default;

    template <memory_source Memory = heap>
    explicit constexpr fixed_buffer(std::size_t count, Memory memory = {}) : size_(count) {
        take(memory);
    }

    /// A table: `fill(items)` writes it over zeros, and nothing changes it afterwards.
    template <memory_source Memory, std::invocable<Item*> Fill>
    constexpr fixed_buffer(std::size_t count, Memory memory, Fill fill) : size_(count) {
        if constexpr (has_static_tables<Memory, Item>) {
            items_ = memory->template table<Item>(count, fill);
        } else {
            take(memory);
            if (items_ != nullptr) {
                fill(items_);
            }
        }
    }

    fixed_buffer(const fixed_buffer& other) : fixed_buffer(other.size_) {
        std::uninitialized_copy_n(other.items_, size_, items_);
    }
    constexpr fixed_buffer(fixed_buffer&& other) noexcept { exchange(other); }
    fixed_buffer& operator=(const fixed_buffer& other) {
        fixed_buffer copy(other);
        exchange(copy);
        return *this;
    }
    constexpr fixed_buffer& operator=(fixed_buffer&& other) noexcept {
        exchange(other);
        return *this;
    }
    constexpr ~fixed_buffer() {
        if (owned_) {
            aligned_allocator<Item>{}.deallocate(items_, size_);
        }
    }

    [[nodiscard]] constexpr std::size_t size() const noexcept { return size_; }
    [[nodiscard]] constexpr bool empty() const noexcept { return size_ == 0; }
    [[nodiscard]] constexpr Item* data() noexcept { return items_; }
    [[nodiscard]] constexpr const Item* data() const noexcept { return items_; }
    [[nodiscard]] Item* begin() noexcept { return items_; }
    [[nodiscard]] const Item* begin() const noexcept { return items_; }
    [[nodiscard]] Item* end() noexcept { return items_ + size_; }
    [[nodiscard]] const Item* end() const noexcept { return items_ + size_; }
    Item& operator[](std::size_t i) noexcept { return items_[i]; }
    const Item& operator[](std::size_t i) const noexcept { return items_[i]; }

private:
    CEPSTRA_NOINLINE void take(heap /*memory*/) {
        if (size_ > 0) {
            items_ = aligned_allocator<Item>{}.allocate(size_);
            owned_ = true;
            std::uninitialized_value_construct_n(items_, size_);
        }
    }

    CEPSTRA_NOINLINE constexpr void take(arena* memory) noexcept {
        if (void* const place = memory->take(size_ * sizeof(Item)); place != nullptr && size_ > 0) {
            items_ = static_cast<Item*>(place);
            std::uninitialized_value_construct_n(items_, size_);
        }
    }

    constexpr void exchange(fixed_buffer& other) noexcept {
        std::swap(items_, other.items_);
        std::swap(size_, other.size_);
        std::swap(owned_, other.owned_);
    }

    Item* items_ = nullptr;
    std::size_t size_ = 0;
    bool owned_ = false;
};

template <class Item, std::size_t Count>
    requires(Count <= largest_in_object / sizeof(Item))
class fixed_buffer<Item, Count> {
public:
    template <memory_source Memory = heap>
    explicit constexpr fixed_buffer(std::size_t /*count*/, Memory /*memory*/ = {}) noexcept {}

    [[nodiscard]] constexpr Item* data() noexcept { return items_.data(); }
    [[nodiscard]] constexpr const Item* data() const noexcept { return items_.data(); }

private:
    alignas(64) std::array<Item, Count> items_{};
};

/// The extent of so many items, whether or not its type already says so.
template <std::size_t Size>
constexpr extent<Size> extent_of([[maybe_unused]] std::size_t count) noexcept {
    if constexpr (Size == dynamic) {
        return {count};
    } else {
        return {};
    }
}

}  // namespace cepstra::detail
