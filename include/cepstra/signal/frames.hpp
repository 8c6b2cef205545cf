#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/extent.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/simd.hpp>
#include <cepstra/core/soft_double.hpp>
#include <cepstra/signal/edges.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace cepstra {

/// Cuts a signal into frames of `length` samples, one every `hop`.
template <std::size_t Length = dynamic, std::size_t Hop = dynamic, edges Edges = edges::none>
struct frames {
    static_assert(Length > 0 && Hop > 0, "cepstra: a frame's length and hop are at least 1");

    extent<Length> length{};
    extent<Hop> hop{};
    edges edge = Edges;
    std::size_t pad_to = 0;  ///< A shorter signal is followed by zeros up to this many samples.

    static constexpr domain takes = domain::signal;
    static constexpr domain gives = domain::samples;
    static constexpr bool takes_long_blocks = true;

    static constexpr std::string_view type_name = "cepstra::frames";
    static constexpr void fields(auto& self, auto visit) {
        visit("length", self.length);
        visit("hop", self.hop);
        visit("edge", self.edge);
        visit("pad_to", self.pad_to);
    }
    [[nodiscard]] std::string static_type(auto /*spell*/) const {
        return text("::cepstra::frames<", std::size_t{length}, ", ", std::size_t{hop}, ">");
    }

    /// How many frames a whole signal gives.
    [[nodiscard]] constexpr std::uint64_t count(std::uint64_t samples) const noexcept {
        return rule().count((std::max<std::uint64_t>)(samples, pad_to));
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        const std::size_t samples = length;
        const std::size_t step = hop;
        if (samples == 0 || samples > limits::fft_size) {
            return in.refused("a frame has 1 to ", limits::fft_size, " samples, not ", samples);
        }
        if (step == 0 || step > limits::fft_size) {
            return in.refused("a hop is 1 to ", limits::fft_size, " samples, not ", step);
        }
        Layout out = in.numbered("sample", samples);
        out.frame_length = samples;
        out.hop = step;
        out.latency += rule().latency();
        out.centre =
            static_cast<std::size_t>(rule().start_of(0) + static_cast<std::int64_t>(samples / 2));
        return out;
    }

    /// Keeps the recent signal in one straight buffer, so a frame is a view and never a copy.
    template <sample T, class = simd::isa>
    class kernel {
        static constexpr std::size_t lanes = simd::lanes<T>;

    public:
        static constexpr std::size_t static_length = Length;

        template <any_layout Layout = layout>
        constexpr kernel(const frames& settings, const Layout& in)
            : settings_(settings), clock_(in.rate),
              room_(detail::heapless<Layout> ? least_room()
                                             : 2 * length() + (lanes + 1) * hop() + 16),
              samples_(room_ + (detail::heapless<Layout> ? 0 : length() + lanes * hop()),
                       detail::memory_of(in)) {
            reset();
        }

        /// Emits each `frame` as soon as its last sample is in.
        template <class Emit>
        void push(std::span<const T> block, Emit&& emit) {
            take<1>(block, emit);
        }
        template <class Emit>
        void flush(Emit&& emit) {
            finish<1>(emit);
        }

        /// Emits a `frame_group` whenever there is a frame for every lane.
        template <class Emit>
        void push_batched(std::span<const T> block, Emit&& emit) {
            take<batch_size>(block, emit);
        }
        template <class Emit>
        void flush_batched(Emit&& emit) {
            finish<batch_size>(emit);
        }

        constexpr void reset() noexcept {
            received_ = 0;
            emitted_ = 0;
            origin_ = (std::min<std::int64_t>)(start_of(0), 0);
        }

    private:
        static constexpr std::size_t batch_size = lanes == 1 ? 2 : lanes;

        [[nodiscard]] constexpr std::size_t length() const noexcept { return settings_.length; }
        [[nodiscard]] constexpr std::size_t hop() const noexcept { return settings_.hop; }
        [[nodiscard]] constexpr std::int64_t start_of(std::uint64_t frame_number) const noexcept {
            return settings_.rule().start_of(frame_number);
        }
        /// For a stream alone: what the next frame waits for, or the padded end of the signal, and
        /// what `discard_old` leaves over.
        [[nodiscard]] constexpr std::size_t least_room() const noexcept {
            const std::size_t half = length() / 2 + 2;
            return (std::max)(length(), half + hop()) + (settings_.edge == edges::none ? 0 : half) +
                   32;
        }
        [[nodiscard]] std::int64_t end() const noexcept {
            return static_cast<std::int64_t>(received_);
        }
        [[nodiscard]] T* at(std::int64_t index) noexcept {
            return samples_.data() + (index - origin_);
        }

        template <std::size_t Batch, class Emit>
        void take(std::span<const T> block, Emit& emit) {
            constexpr std::size_t group = (std::min)(Batch, lanes);
            const std::span<const T> whole = block;
            const std::int64_t first = end();
            while (!block.empty()) {
                if (Batch > 1 && block.size() >= room_ && start_of(emitted_) >= first) {
                    take_in_place<Batch>(whole, first, emit);
                    return;
                }
                if (static_cast<std::size_t>(end() - origin_) == room_) {
                    discard_old();
                }
                const std::size_t free = room_ - static_cast<std::size_t>(end() - origin_);
                std::size_t count = (std::min)(block.size(), free);
                if (Batch > 1 && block.size() >= room_) {  // copy no more than the next group
                    const std::uint64_t wanted = settings_.rule().needed_for(emitted_ + group - 1);
                    count = wanted > received_
                                ? (std::min)(count, static_cast<std::size_t>(wanted - received_))
                                : count;
                }
                std::copy_n(block.data(), count, at(end()));
                received_ += count;
                block = block.subspan(count);
                while (received_ >= settings_.rule().needed_for(emitted_ + group - 1)) {
                    deliver<Batch>(next_in_buffer(), group, emit);
                }
            }
        }

        /// Frames that lie inside a long block, which starts at index `first`, are read where they
        /// are.
        template <std::size_t Batch, class Emit>
        void take_in_place(std::span<const T> block, std::int64_t first, Emit& emit) {
            constexpr std::size_t group = (std::min)(Batch, lanes);
            received_ = static_cast<std::uint64_t>(first) + block.size();
            while (received_ >= settings_.rule().needed_for(emitted_ + group - 1)) {
                deliver<Batch>(block.data() + (start_of(emitted_) - first), group, emit);
            }
            origin_ = oldest_wanted();
            std::ranges::copy(block.subspan(static_cast<std::size_t>(origin_ - first)),
                              samples_.data());
        }

        template <std::size_t Batch, class Emit>
        void finish(Emit& emit) {
            static constexpr std::array<T, 16 * lanes> silence{};
            while (received_ < settings_.pad_to) {
                const auto missing = static_cast<std::size_t>(settings_.pad_to - received_);
                take<Batch>({silence.data(), (std::min)(missing, silence.size())}, emit);
            }
            const std::uint64_t total = settings_.count(received_);
            if (emitted_ == total) {
                return;
            }
            discard_old();
            extend(end(), start_of(total - 1) + static_cast<std::int64_t>(length()));
            while (emitted_ < total) {
                const auto left = static_cast<std::size_t>(total - emitted_);
                deliver<Batch>(next_in_buffer(), (std::min)({left, Batch, lanes}), emit);
            }
        }

        const T* next_in_buffer() noexcept {
            if (emitted_ == 0) {
                extend(origin_, 0);
            }
            return at(start_of(emitted_));
        }

        template <std::size_t Batch, class Emit>
        void deliver(const T* first, std::size_t count, Emit& emit) {
            for (std::size_t i = 0; i < count; ++i) {
                stamps_[i] = clock_.at((emitted_ + i) * hop());
            }
            const frame_group<T> group{first, hop(), length(), {stamps_.data(), count}};
            emitted_ += count;
            if constexpr (Batch == 1) {
                emit(group[0]);
            } else {
                emit(group);
            }
        }

        /// Invents the samples from `first` to `last`, which lie outside the signal.
        void extend(std::int64_t first, std::int64_t last) noexcept {
            for (std::int64_t n = first; n < last; ++n) {
                const std::int64_t source = settings_.rule().source_of(n, end());
                *at(n) = source < 0 ? T{0} : *at(source);
            }
        }

        /// For the frames to come, and for enough of the past to mirror should the signal end here.
        [[nodiscard]] std::int64_t oldest_wanted() const noexcept {
            return (std::min)(start_of(emitted_),
                              end() - static_cast<std::int64_t>(length() / 2 + 2));
        }

        void discard_old() noexcept {
            // Whole cache lines, so that frames keep their alignment.
            const std::int64_t first = origin_ + (oldest_wanted() - origin_) / 16 * 16;
            if (emitted_ > 0 && first > origin_) {
                std::copy(at(first), at(end()), samples_.data());
                origin_ = first;
            }
        }

        frames settings_;
        detail::sample_clock<> clock_;
        std::size_t
            room_;  ///< For the signal. The rest of the buffer is for padding and idle lanes.
        detail::fixed_buffer<T> samples_;
        std::array<stamp, lanes> stamps_{};
        std::uint64_t received_ = 0;
        std::uint64_t emitted_ = 0;
        std::int64_t origin_ = 0;  ///< The index in the signal of `samples_[0]`.
    };

private:
    [[nodiscard]] constexpr edge_rule rule() const noexcept { return {edge, length, hop}; }
};

}  // namespace cepstra
