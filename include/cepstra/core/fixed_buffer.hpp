#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/compiler.hpp>
#include <cepstra/core/extent.hpp>

#include <array>
#include <cstddef>

namespace cepstra::detail {

/// More than this goes on the heap, since a pipeline often lives on a thread's stack.
inline constexpr std::size_t largest_in_object = 4'608;

/// Zeroed working memory that never grows. It lies in the object if its count is static and small.
template <class Item, std::size_t Count = dynamic>
class fixed_buffer {
public:
    CEPSTRA_NOINLINE explicit fixed_buffer(std::size_t count) : items_(count) {}

    [[nodiscard]] Item* data() noexcept { return items_.data(); }
    [[nodiscard]] const Item* data() const noexcept { return items_.data(); }

private:
    buffer<Item> items_;
};

template <class Item, std::size_t Count>
    requires(Count <= largest_in_object / sizeof(Item))
class fixed_buffer<Item, Count> {
public:
    explicit constexpr fixed_buffer(std::size_t /*count*/) noexcept {}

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
