#pragma once

#include <cepstra/core/compiler.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/signal/fft_pass.hpp>
#include <cepstra/signal/fft_plan.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace cepstra::fft::inline CEPSTRA_ISA {

using cepstra::detail::extent_of;
using cepstra::detail::fixed_buffer;
using cepstra::detail::heap;
using cepstra::detail::memory_source;

/// A real FFT of a smooth size in every lane at once. With a static size the compiler walks the
/// plan, so only its radices are compiled, and their strides are constants.
template <sample T, std::size_t Size = dynamic, radices Radices = radices::all,
          std::size_t Lanes = simd::lanes<T>>
class lane_fft {
public:
    using vector = vector_of<T, Lanes>;
    using point = complex<vector>;

    template <memory_source Memory = heap>
    explicit constexpr lane_fft(std::size_t size, Memory memory = {})
        : lane_fft(Size == dynamic ? plan{size, sizeof(point)}.needs() : static_needs,
                   plan{size, sizeof(point)}, memory) {}

    [[nodiscard]] std::size_t size() const noexcept { return size_; }

    /// `reals` holds a vector for each sample. `emit(k, bin)` gets the bins from 0 to size / 2, in
    /// no order.
    template <class Emit>
    void forward(const T* reals, Emit emit) noexcept {
        run<0>(reals, emit);
    }

    /// The same for a multiple of 8, when the caller has its own way to read the samples.
    /// `first(part, blocks, pitch, rest)` does the work of `fold<8>`.
    template <class Fold, class Emit>
    void forward_by(Fold first, Emit emit) noexcept {
        if constexpr (Size == dynamic) {
            first(extent<dynamic>{size_ / 8}, points_.data(), steps_.data()->offset, rest_.data());
        } else {
            first(extent<Size / 8>{}, points_.data(), static_steps[0].offset, rest_.data());
        }
        run<1>(rest(), emit);
    }

private:
    static constexpr plan static_plan{Size == dynamic ? 1 : Size, sizeof(point)};
    static constexpr plan::totals static_needs =
        Size == dynamic ? plan::totals{dynamic, dynamic, dynamic, dynamic, dynamic}
                        : static_plan.needs();
    static constexpr auto static_steps = [] {
        std::array<step, static_plan.needs().steps> all{};
        std::size_t i = 0;
        static_plan.for_each_step([&](const step& at, const block_run& /*run*/) { all[i++] = at; });
        return all;
    }();

    /// What the next step reads.
    struct cursor {
        const T* reals;
        const complex<T>* twiddles;
        const std::uint32_t* bins;
    };

    template <memory_source Memory>
    CEPSTRA_NOINLINE constexpr lane_fft(const plan::totals& needs, const plan& steps, Memory memory)
        : size_(extent_of<Size>(steps.size)), steps_(Size == dynamic ? needs.steps : 0, memory,
                                                     [&]([[maybe_unused]] step* to) {
                                                         if constexpr (Size == dynamic) {
                                                             steps.write_steps(to);
                                                         }
                                                     }),
          twiddles_(2 * needs.twiddles, memory, [&](T* to) { steps.write_twiddles(to); }),
          bins_(needs.bins, memory, [&](std::uint32_t* to) { steps.write_bins(to); }),
          points_(needs.points, memory), rest_(needs.reals, memory) {}

    [[nodiscard]] const T* rest() const noexcept {
        return reinterpret_cast<const T*>(rest_.data());
    }

    template <std::size_t First, class Emit>
    void run(const T* reals, Emit emit) noexcept {
        cursor next{reals, reinterpret_cast<const complex<T>*>(twiddles_.data()), bins_.data()};
        if constexpr (Size == dynamic) {
            run_from(steps_.data() + First, next, emit);
        } else {
            [&]<std::size_t... I>(std::index_sequence<I...>) {
                (take<static_steps[First + I].what, static_steps[First + I].radix,
                      static_steps[First + I].part>(static_steps[First + I], next, emit),
                 ...);
            }(std::make_index_sequence<static_steps.size() - First>{});
        }
    }

    template <class Emit>
    CEPSTRA_NOINLINE void run_from(const step* at, cursor next, Emit emit) noexcept {
        for (; at->what != action::close; ++at) {
            if (at->what == action::finish) {
                take_one_of<action::finish, 8, 4, 2, 1>(*at, next, emit);
            } else if (at->what == action::split) {
                take_one_of<action::split, 8, 4, 5, 3, 7>(*at, next, emit);
            } else {
                take_one_of<action::fold, 8, 4, 5, 3, 7>(*at, next, emit);
            }
        }
        take_one_of<action::close, 2, 1>(*at, next, emit);
    }

    template <action What, std::size_t Radix, std::size_t... Others, class Emit>
    CEPSTRA_INLINE void take_one_of(const step& at, cursor& next, Emit emit) noexcept {
        if constexpr (sizeof...(Others) > 0 &&
                      (Radices == radices::all || Radix != 4 || What == action::finish)) {
            if (at.radix != Radix) {
                take_one_of<What, Others...>(at, next, emit);
                return;
            }
        }
        take<What, Radix, dynamic>(at, next, emit);
    }

    template <action What, std::size_t Radix, std::size_t Part, class Emit>
    CEPSTRA_INLINE void take(const step& at, cursor& next, Emit emit) noexcept {
        if constexpr (What == action::fold) {
            fold<Radix>(next.reals, extent_of<Part>(at.part), points_.data(), at.offset,
                        rest_.data());
            next.reals = rest();
        } else if constexpr (What == action::split) {
            split<Radix>(points_.data() + at.offset, extent_of<Part>(at.part), at.blocks,
                         next.twiddles);
        } else if constexpr (What == action::finish) {
            finish<Radix>(points_.data() + at.offset, at.blocks, next.twiddles, next.bins, size_,
                          emit);
            next.bins += at.blocks;
        } else if constexpr (Radix == 1) {
            emit(0, point{fft::load<vector>(next.reals), vector{}});
        } else {
            const auto even = fft::load<vector>(next.reals);
            const auto odd = fft::load<vector>(next.reals + Lanes);
            emit(0, point{even + odd, vector{}});
            emit(size_ / 2, point{even - odd, vector{}});
        }
        next.twiddles += at.blocks * (Radix - 1);
    }

    [[no_unique_address]] extent<Size> size_;
    fixed_buffer<step> steps_;
    fixed_buffer<T> twiddles_;          ///< In the order of their use.
    fixed_buffer<std::uint32_t> bins_;  ///< The lowest of each finished block.
    fixed_buffer<point, static_needs.points> points_;
    fixed_buffer<vector, static_needs.reals> rest_;
};

}  // namespace cepstra::fft::inline CEPSTRA_ISA
