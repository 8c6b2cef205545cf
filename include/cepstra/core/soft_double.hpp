#pragma once

// What keeps doubles out of a frame's work where the processor has single precision alone, as a
// Cortex-M4F has. Each operation on one would be a call of a hundred instructions or more.

#include <cepstra/core/frame.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/core/units.hpp>

#include <bit>
#include <concepts>
#include <cstdint>
#include <type_traits>

namespace cepstra::detail {

#if (defined(__arm__) && !(defined(__ARM_FP) && __ARM_FP & 8)) || defined(__XTENSA__) ||           \
    (defined(__riscv) && !(defined(__riscv_flen) && __riscv_flen >= 64))
inline constexpr bool has_fast_double = false;
#else
inline constexpr bool has_fast_double = true;
#endif

/// For sums and scores that gain from more digits, where those are cheap.
using precise = std::conditional_t<has_fast_double, double, float>;

/// `math::is_finite`, without widening a float.
template <sample T>
constexpr bool is_finite(T x) noexcept {
    if constexpr (std::same_as<T, float>) {
        constexpr std::uint32_t exponent = 0xffU << 23U;
        return (std::bit_cast<std::uint32_t>(x) &
                (std::is_constant_evaluated() ? exponent : opaque(exponent))) != exponent;
    } else {
        return math::is_finite(x);
    }
}

/// A positive setting that lies in the range of normal floats, as a T.
template <sample T, bool FastDouble = has_fast_double>
constexpr T narrowed(double x) noexcept {
    if constexpr (FastDouble || std::same_as<T, double>) {
        return static_cast<T>(x);
    } else {
        const std::uint64_t rounded = (std::bit_cast<std::uint64_t>(x) + (1U << 28U)) >> 29U;
        return std::bit_cast<float>(static_cast<std::uint32_t>(rounded - ((1023ULL - 127) << 23U)));
    }
}

/// Stamps positions with their times.
template <bool FastDouble = has_fast_double>
class sample_clock {
public:
    explicit constexpr sample_clock(hertz rate) noexcept : rate_(rate) {}

    [[nodiscard]] constexpr stamp at(std::uint64_t position) const noexcept {
        return {position, {static_cast<double>(position) / rate_.value}};
    }

private:
    hertz rate_;
};

/// The same to a unit in the last place, from a product of integers.
template <>
class sample_clock<false> {
public:
    explicit constexpr sample_clock(hertz rate) noexcept {
        const auto bits = std::bit_cast<std::uint64_t>(rate.value);
        const std::uint64_t mantissa = bits % unit + unit;
        exponent_ = 2 * 1023 + 61 - static_cast<int>(bits / unit);
        std::uint64_t rest = 0;
        for (int bit = 0; bit < 116; ++bit) {
            rest = 2 * rest + 1;
            period_ = 2 * period_ + (rest >= mantissa ? 1 : 0);
            rest -= rest >= mantissa ? mantissa : 0;
        }
    }

    [[nodiscard]] constexpr stamp at(std::uint64_t position) const noexcept {
        if (position == 0) {
            return {};
        }
        const int shift = std::countl_zero(position);
        const std::uint64_t a = position << static_cast<unsigned>(shift);
        const std::uint64_t product = (a >> 32U) * (period_ >> 32U) +
                                      ((a >> 32U) * (period_ & low_half) >> 32U) +
                                      ((a & low_half) * (period_ >> 32U) >> 32U);
        const auto carry = static_cast<unsigned>(product >> 63U);
        const std::uint64_t mantissa = ((product >> (9 + carry)) + 1) / 2;
        // The mantissa's leading bit adds one to the exponent.
        const auto biased = static_cast<std::uint64_t>(exponent_ - shift) + carry;
        return {position, {std::bit_cast<double>(biased * unit + mantissa)}};
    }

private:
    static constexpr std::uint64_t unit = 1ULL << 52U;
    static constexpr std::uint64_t low_half = 0xffff'ffff;

    std::uint64_t period_ = 0;  ///< 2^116 - 1, over the rate's mantissa.
    int exponent_ = 0;
};

}  // namespace cepstra::detail
