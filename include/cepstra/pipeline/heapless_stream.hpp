#pragma once

// What the two pipelines with no heap share: the check of their stages, and the stream.

#include <cepstra/core/audio.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/outline.hpp>
#include <cepstra/core/planar.hpp>
#include <cepstra/pipeline/link.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <string_view>
#include <type_traits>

namespace cepstra::detail::inline CEPSTRA_ISA {

template <class Stage>
struct this_heap_free_stage {
    static constexpr bool fits = heap_free<Stage>;
    static_assert(
        fits,
        "cepstra: this stage needs the heap; docs/microcontrollers.md lists those that do not");
};

template <class Flat>
inline constexpr bool fits_without_heap = false;
template <class... Stages>
inline constexpr bool fits_without_heap<chain<Stages...>> =
    (this_heap_free_stage<Stages>::fits && ...);

/// Of every buffer and table: a cache line where there are vectors.
inline constexpr std::size_t arena_alignment = simd::lanes<float> > 1 ? 64 : 8;

/// Kernels in float, which own none of their memory and are therefore never destroyed.
template <class Settings>
class heapless_stream {
    using flat = flattened<Settings>;
    using rule = rules<flat, float, domain::signal>;
    static_assert(rule::gives != domain::signal,
                  "cepstra: a pipeline ends in frames or decisions; add frames<Length, Hop>");

protected:
    static constexpr bool fits = rule::fits && fits_without_heap<flat>;
    using running = std::conditional_t<fits, flat, chain<>>;

public:
    static constexpr bool decides = rule::gives == domain::decision;
    using item = std::conditional_t<decides, decision, frame<float>>;

    heapless_stream(const heapless_stream&) = delete;
    heapless_stream& operator=(const heapless_stream&) = delete;

    /// Takes a block of any size and emits each item as soon as it can.
    template <std::invocable<item> Emit>
    void push(const any_audio auto& block, Emit&& emit) noexcept {
        const auto input = as_one_channel(block);
        for (std::size_t done = 0; started_ && done < input.size();) {
            const std::span<float> piece(block_.data(),
                                         (std::min)(block_.size(), input.size() - done));
            non_finite_ += input.read(done, piece);
            done += piece.size();
            if constexpr (fits) {
                links().push(std::span<const float>(piece), outlet<Emit, false>{emit});
            }
        }
    }

    /// Emits the last items of a stream, and is ready for another.
    template <std::invocable<item> Emit>
    void flush(Emit&& emit) noexcept {
        if (started_) {
            links().flush(outlet<Emit, false>{emit});
            links().reset();
        }
    }

    /// Forgets the stream so far.
    void reset() noexcept {
        if (started_) {
            links().reset();
        }
        non_finite_ = 0;
    }

    /// How many values a frame has; or, after a classifier, how many labels have names.
    [[nodiscard]] std::size_t width() const noexcept { return width_; }

    /// Samples from an item's position until `push` emits it; or `layout::until_flush`.
    [[nodiscard]] std::size_t latency() const noexcept { return latency_; }

    /// Empty for `decision::none`.
    [[nodiscard]] std::string_view label_of(const decision& answer) const noexcept {
        const auto index = static_cast<std::size_t>(answer.label);
        return index < labels_.size() ? labels_[index] : std::string_view{};
    }

    /// How many NaN and infinite samples were read as zero since `reset`.
    [[nodiscard]] std::uint64_t non_finite_samples() const noexcept { return non_finite_; }

    /// The working object of a stage, for those with controls of their own.
    template <class Stage>
    [[nodiscard]] auto& kernel() noexcept {
        return links().template kernel<Stage>();
    }

protected:
    heapless_stream() = default;
    ~heapless_stream() = default;

    static constexpr running stages_of([[maybe_unused]] const Settings& all, hertz rate) {
        if constexpr (fits) {
            return flatten(all, rate);
        } else {
            return {};
        }
    }

    /// The layout of the output, or the reason why there is none.
    static constexpr outline<message> checked(const Settings& all, hertz rate) {
        const outline<message> in{.rate = rate};
        if (!math::is_finite(rate.value) || rate < limits::lowest_rate ||
            rate > limits::highest_rate) {
            return in.refused("a sample rate is from ", limits::lowest_rate, " to ",
                              limits::highest_rate, ", not ", rate);
        }
        return describe_all(stages_of(all, rate), in);
    }

    /// Builds kernels for good settings only to see what they take. `memory` has no room.
    template <std::derived_from<arena> Memory>
    static constexpr Memory after_dry_run(const running& stages, hertz rate, Memory memory) {
        const outline<no_problem, Memory*> in{.rate = rate, .memory = &memory};
        if (std::is_constant_evaluated()) {
            [[maybe_unused]] const links_type discarded(stages, in);
        } else {
            alignas(links_type) std::array<std::byte, sizeof(links_type)> place;
            ::new (place.data()) links_type(stages, in);
        }
        return memory;
    }

    /// Builds the kernels for good settings. The stream stays silent if there was no room.
    template <std::derived_from<arena> Memory>
    void start(const running& stages, hertz rate, Memory& memory) noexcept {
        ::new (links_.data())
            links_type(stages, outline<no_problem, Memory*>{.rate = rate, .memory = &memory});
        started_ = memory.has_room();
    }

    void publish(std::size_t width, std::size_t latency,
                 std::span<const std::string_view> labels) noexcept {
        width_ = width;
        latency_ = latency;
        labels_ = labels;
    }

private:
    using links_type = link<float, running>;

    links_type& links() noexcept {
        return *std::launder(reinterpret_cast<links_type*>(links_.data()));
    }

    alignas(links_type) std::array<std::byte, sizeof(links_type)> links_;
    std::array<float, 64 * simd::lanes<float>> block_;
    std::span<const std::string_view> labels_;
    std::size_t width_ = 0;
    std::size_t latency_ = 0;
    std::uint64_t non_finite_ = 0;
    bool started_ = false;
};

}  // namespace cepstra::detail::inline CEPSTRA_ISA
