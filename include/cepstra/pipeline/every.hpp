#pragma once

#include <cepstra/core/soft_double.hpp>
#include <cepstra/pipeline/section.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

namespace cepstra {

namespace detail {

constexpr std::size_t stub_limit(std::size_t window, hertz rate) noexcept {
    return (std::min)(to_samples({0.05}, rate), window / 2);
}

/// Whether what follows a stream's last whole window is too little to label: under 50 ms, and under
/// half a window. Encoders and resamplers leave such ends.
inline bool is_stub(std::size_t left, std::size_t window, hertz rate) noexcept {
    return left < stub_limit(window, rate);
}

}  // namespace detail

/// Cuts a stream into windows and gives each to a model of whole clips. It emits one decision for
/// each window, stamped with the window's start: `decision::none` if the model gave none.
///
/// The work that the model leaves for the end of a clip is spread over the start of the next
/// window, a step for each quarter of a millisecond, so that no block pays for all of it.
template <class Model>
struct every {
    seconds window{1};
    Model model{};

    using inner_model = Model;  ///< A pipeline resamples for it.

    static constexpr domain takes = domain::signal;
    static constexpr domain gives = domain::decision;
    static constexpr bool stamps_energy = true;
    static constexpr bool whole_signal = detail::any_whole_signal<detail::flattened<Model>>;

    static constexpr void fields(auto& self, auto visit) {
        visit("window", self.window);
        visit("model", self.model);
    }

    static constexpr bool heap_free = detail::all_heap_free<detail::flattened<Model>>;
    static constexpr bool reads_names = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        const std::size_t length = to_samples(window, in.rate);
        if (length == 0 || length > longest) {
            return in.refused("a window is 1 to ", longest, " samples long, and ", window, " at ",
                              in.rate, " is not");
        }
        Layout out = detail::output_layout(model, in);
        if (!out.problem.empty()) {
            return out;
        }
        if (out.latency != layout::until_flush) {
            return in.refused("every needs a model that gives one decision for a whole clip");
        }
        out.hop = out.frame_length = length;
        out.centre = length / 2;
        out.latency = in.latency + 2 * length;
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
        using inside = section<T, domain::signal, Model>;
        static_assert(inside::gives == domain::decision,
                      "cepstra: the model inside every ends in a classifier");

    public:
        template <any_layout Layout = layout>
        constexpr kernel(const every& settings, const Layout& in)
            : clock_(in.rate), length_(to_samples(settings.window, in.rate)),
              least_(detail::stub_limit(length_, in.rate)),
              pace_((std::max<std::size_t>)(to_samples({0.000'25}, in.rate), 1)),
              models_{inside(settings.model, in), inside(settings.model, in)} {}

        void push(std::span<const T> block, auto&& emit) {
            while (!block.empty()) {
                const std::size_t count = (std::min)(block.size(), length_ - filled_);
                models_[windows_ % 2].push(block.first(count), keep_in(windows_));
                block = block.subspan(count);
                const std::size_t steps = (filled_ + count) / pace_ - filled_ / pace_;
                filled_ += count;
                for (std::size_t i = 0; i < steps && closing_; ++i) {
                    step(emit);
                }
                if (filled_ == length_) {
                    finish(emit);
                    close();
                }
            }
        }

        /// The last window may be short. A stub of under 50 ms gets no decision.
        void flush(auto&& emit) {
            finish(emit);
            if (filled_ > 0 && (windows_ == 0 || filled_ >= least_)) {
                close();
                finish(emit);
            }
        }

        void reset() noexcept {
            for (inside& one : models_) {
                one.reset();
            }
            answers_ = {};
            windows_ = 0;
            filled_ = 0;
            closing_ = false;
        }

    private:
        auto keep_in(std::uint64_t number) noexcept {
            return [&kept = answers_[number % 2]](const decision& answer) { kept = answer; };
        }

        void close() noexcept {
            ++windows_;
            filled_ = 0;
            closing_ = true;
        }

        void step(auto& emit) {
            const std::uint64_t number = windows_ - 1;
            closing_ = models_[number % 2].flush_some(keep_in(number));
            if (!closing_) {
                decision answer = std::exchange(answers_[number % 2], {});
                answer.when = clock_.at(number * length_);
                emit(answer);
            }
        }

        void finish(auto& emit) {
            while (closing_) {
                step(emit);
            }
        }

        detail::sample_clock<> clock_;
        std::size_t length_;
        std::size_t least_;             ///< A last window with fewer samples is a stub.
        std::size_t pace_;              ///< Samples for each step.
        std::array<inside, 2> models_;  ///< One listens while the other decides.
        std::array<decision, 2> answers_{};
        std::uint64_t windows_ = 0;  ///< How many have ended.
        std::size_t filled_ = 0;
        bool closing_ = false;
    };

private:
    static constexpr std::size_t longest = 1'000'000'000;
};

template <class Model>
every(seconds, const Model&) -> every<Model>;

}  // namespace cepstra
