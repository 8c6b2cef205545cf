#pragma once

#include <cstddef>
#include <span>

/// What the portable code sees. It pays for one virtual call per block.
class engine {
public:
    virtual ~engine() = default;

    [[nodiscard]] virtual std::size_t lanes() const noexcept = 0;

    /// The frequency of the strongest bin in the latest frame.
    virtual double process(std::span<const float> block) noexcept = 0;
};

// The caller owns the result.
extern "C" engine* make_sse2_engine(double rate);
extern "C" engine* make_avx2_engine(double rate);
extern "C" engine* make_avx512_engine(double rate);
