#pragma once

// Where a kernel's memory comes from. Its constructor is the one statement of what it needs: run
// on an arena that is too small, it takes nothing and leaves the total behind.

#include <cepstra/core/math.hpp>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

namespace cepstra::detail {

struct heap {};

/// Bytes that are handed out in order, and never taken back.
struct arena {
    std::size_t alignment = 1;  ///< Of `bytes`, and of every piece.
    std::span<std::byte> bytes{};
    std::uint64_t wanted = 0;  ///< So far, whether or not there was room.

    [[nodiscard]] constexpr bool has_room() const noexcept {
        return !bytes.empty() && wanted <= bytes.size();
    }

    /// Null if there is no room.
    constexpr void* take(std::size_t size) noexcept {
        const auto start = static_cast<std::size_t>(wanted);
        wanted += math::round_up(size, alignment);
        return has_room() ? bytes.data() + start : nullptr;
    }
};

/// What the tables of a pipeline whose settings are constants are made of.
template <class Item>
concept table_item = std::same_as<Item, float> || std::same_as<Item, std::uint32_t>;

/// Tables of one type of item, end to end.
template <class Item>
struct table_storage {
    Item* items = nullptr;
    std::size_t used = 0;

    constexpr Item* take(std::size_t count, std::size_t alignment) noexcept {
        Item* const first = items == nullptr ? nullptr : items + used;
        used += math::round_up(count, alignment / sizeof(Item));
        return first;
    }
};

/// An arena whose tables lie elsewhere. With `Recording`, the compiler fills them, or with no
/// storage only counts. Without, they are read where it left them, and no code to fill them is
/// compiled. Both run the same constructors, so they meet the tables in the same order.
/// `OtherFft` is what the recording found for `needs_other_fft`.
template <bool Recording, bool OtherFft = true>
struct arena_with_tables : arena {
    template <class Item>
    using storage_of = table_storage<std::conditional_t<Recording, Item, const Item>>;

    storage_of<float> numbers{};
    storage_of<std::uint32_t> words{};
    bool needs_other_fft = false;  ///< An FFT has another size than its type suggests.

    template <table_item Item>
    constexpr Item* table(std::size_t count, [[maybe_unused]] auto fill) {
        auto* const items = storage_for<Item>().take(count, alignment);
        if constexpr (Recording) {
            if (items != nullptr) {
                fill(items);
            }
        }
        return const_cast<Item*>(items);
    }

    template <table_item Item>
    constexpr Item constant([[maybe_unused]] auto work) {
        if constexpr (Recording) {
            const Item value = work();
            table<Item>(1, [value](Item* to) { *to = value; });
            return value;
        } else {
            return *table<Item>(1, nullptr);
        }
    }

private:
    template <table_item Item>
    constexpr storage_of<Item>& storage_for() noexcept {
        if constexpr (std::same_as<Item, float>) {
            return numbers;
        } else {
            return words;
        }
    }
};

template <class Memory>
concept on_heap = std::same_as<Memory, heap>;

template <class Memory>
concept memory_source = on_heap<Memory> || std::convertible_to<Memory, arena*>;

template <class Memory, class Item>
concept has_static_tables = table_item<Item> && requires(Memory memory) { memory->numbers; };

/// Whether the buffers taken so far exist. If not, a constructor must not touch them.
template <memory_source Memory>
constexpr bool has_room([[maybe_unused]] Memory memory) noexcept {
    if constexpr (on_heap<Memory>) {
        return true;
    } else {
        return memory->has_room();
    }
}

/// What `work()` gives: a number that is costly to find, and depends on the settings alone.
template <class Item, memory_source Memory>
constexpr Item worked_out([[maybe_unused]] Memory memory, auto work) {
    const auto as_item = [&work](auto... /*none*/) { return static_cast<Item>(work()); };
    if constexpr (has_static_tables<Memory, Item>) {
        return memory->template constant<Item>(as_item);
    } else {
        return as_item();
    }
}

}  // namespace cepstra::detail
