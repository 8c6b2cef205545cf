#pragma once

// GCC's and Clang's vector types, spelled out for MSVC, which has none.

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/simd.hpp>

#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <type_traits>

namespace cepstra::simd::inline CEPSTRA_ISA::detail {

/// At the processor's own width it computes as a `batch`, and at any other lane by lane.
template <sample T, std::size_t Lanes>
class alignas(Lanes * sizeof(T)) spelled_vector {
    using numbers = std::array<T, Lanes>;
    static constexpr bool native = Lanes == lanes<T>;

public:
    spelled_vector() = default;

    template <std::same_as<T>... Lane>
        requires(sizeof...(Lane) == Lanes)
    spelled_vector(Lane... each_lane) noexcept : numbers_{each_lane...} {}

    /// From a `batch`, a register or an array.
    template <class Other>
        requires(sizeof(Other) == sizeof(numbers) && !std::is_arithmetic_v<Other>)
    spelled_vector(const Other& x) noexcept : numbers_(std::bit_cast<numbers>(x)) {}

    operator batch<T>() const noexcept
        requires native
    {
        return load<batch<T>>(numbers_.data());
    }

    T operator[](std::size_t lane) const noexcept { return numbers_[lane]; }

    // clang-format off
    friend spelled_vector operator+(spelled_vector a, spelled_vector b) noexcept { return each(a, b, [](auto x, auto y) { return x + y; }); }
    friend spelled_vector operator-(spelled_vector a, spelled_vector b) noexcept { return each(a, b, [](auto x, auto y) { return x - y; }); }
    friend spelled_vector operator*(spelled_vector a, spelled_vector b) noexcept { return each(a, b, [](auto x, auto y) { return x * y; }); }
    friend spelled_vector operator*(spelled_vector a, T b) noexcept { return a * all(b); }
    friend spelled_vector operator*(T a, spelled_vector b) noexcept { return all(a) * b; }
    friend spelled_vector operator-(spelled_vector a) noexcept { return each(a, a, [](auto x, auto /*same*/) { return -x; }); }
    spelled_vector& operator+=(spelled_vector b) noexcept { return *this = *this + b; }
    spelled_vector& operator-=(spelled_vector b) noexcept { return *this = *this - b; }
    // clang-format on

    /// Lane i is lane `Lane[i]` of this and `b` laid end to end.
    template <int... Lane>
    [[nodiscard]] spelled_vector picked(spelled_vector b) const noexcept {
        if constexpr (native) {
            return shuffle<listed<Lane...>, batch<T>>(*this, b);
        } else {
            return numbers{(Lane < int{Lanes} ? *this : b)[Lane % Lanes]...};
        }
    }

private:
    template <int... Lane>
    struct listed {
        static constexpr int lane(std::size_t i) { return std::array{Lane...}[i]; }
    };

    static spelled_vector all(T x) noexcept {
        numbers same;
        same.fill(x);
        return same;
    }

    static spelled_vector each(spelled_vector a, spelled_vector b, auto operation) noexcept {
        if constexpr (native) {
            return operation(a.operator batch<T>(), b.operator batch<T>());
        } else {
            for (std::size_t i = 0; i < Lanes; ++i) {
                a.numbers_[i] = operation(a[i], b[i]);
            }
            return a;
        }
    }

    numbers numbers_;
};

}  // namespace cepstra::simd::inline CEPSTRA_ISA::detail
