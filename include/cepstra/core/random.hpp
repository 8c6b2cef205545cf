#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <ranges>
#include <utility>

namespace cepstra {

/// SplitMix64, with its own distributions: the standard ones differ between standard libraries.
class random_source {
public:
    explicit constexpr random_source(std::uint64_t seed) noexcept : state_(seed) {}

    constexpr std::uint64_t bits() noexcept {
        state_ += 0x9e3779b97f4a7c15ULL;
        std::uint64_t z = state_;
        z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
        z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
        return z ^ (z >> 31U);
    }

    /// In [0, 1).
    constexpr double uniform() noexcept { return static_cast<double>(bits() >> 11U) * 0x1p-53; }

    /// In [0, count).
    constexpr std::size_t below(std::size_t count) noexcept {
        return static_cast<std::size_t>(uniform() * static_cast<double>(count));
    }

    /// Gaussian, of mean 0 and deviation 1 (Box and Muller).
    double normal() noexcept {
        const double radius = std::sqrt(-2 * std::log(1 - uniform()));
        return radius * std::cos(2 * std::numbers::pi * uniform());
    }

    template <std::ranges::random_access_range Items>
    constexpr void shuffle(Items& items) noexcept {
        for (std::size_t n = items.size(); n > 1; --n) {
            std::swap(items[n - 1], items[below(n)]);
        }
    }

    /// As a seed, continues this sequence.
    [[nodiscard]] constexpr std::uint64_t state() const noexcept { return state_; }

private:
    std::uint64_t state_;
};

}  // namespace cepstra
