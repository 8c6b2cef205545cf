#pragma once

#include <cstddef>
#include <span>

namespace cepstra {

/// In place of a size: the size is given at run time.
inline constexpr std::size_t dynamic = std::dynamic_extent;

/// A size that is fixed by its type, or held as a value when `dynamic`.
template <std::size_t Size>
struct extent {
    constexpr operator std::size_t() const noexcept { return Size; }
};

template <>
struct extent<dynamic> {
    constexpr extent(std::size_t size = 0) noexcept : value(size) {}
    constexpr operator std::size_t() const noexcept { return value; }

    std::size_t value;
};

}  // namespace cepstra
