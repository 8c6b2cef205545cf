#pragma once

#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/math.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

namespace cepstra {

/// The latest samples of a stream, with zeros before its start. Each is stored twice, a capacity
/// apart, so any stretch is contiguous and no block pays for moving old ones.
template <sample T>
class recent {
public:
    template <detail::memory_source Memory = detail::heap>
    explicit constexpr recent(std::size_t capacity, Memory memory = {})
        : capacity_((std::max<std::size_t>)(capacity, 1)), samples_(2 * capacity_, memory) {}

    void append(std::span<const T> block) noexcept {
        received_ += block.size();
        while (!block.empty()) {
            const std::size_t count = (std::min)(block.size(), capacity_ - next_);
            std::copy_n(block.data(), count, samples_.data() + next_);
            std::copy_n(block.data(), count, samples_.data() + next_ + capacity_);
            next_ = next_ + count == capacity_ ? 0 : next_ + count;
            block = block.subspan(count);
        }
    }

    [[nodiscard]] std::uint64_t received() const noexcept { return received_; }

    /// The `length` samples that end `age` samples ago. The two add up to at most the capacity.
    [[nodiscard]] std::span<const T> latest(std::size_t length,
                                            std::size_t age = 0) const noexcept {
        return {samples_.data() + (next_ + capacity_ - age - length), length};
    }

    void reset() noexcept {
        std::fill(samples_.begin(), samples_.end(), T{0});
        next_ = 0;
        received_ = 0;
    }

private:
    std::size_t capacity_;
    detail::fixed_buffer<T> samples_;
    std::size_t next_ = 0;
    std::uint64_t received_ = 0;
};

}  // namespace cepstra
