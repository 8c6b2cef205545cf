#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/core/table.hpp>
#include <cepstra/pipeline/section.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace cepstra::inline CEPSTRA_ISA {

/// Stages from audio to features or decisions, computing in T. One thread uses it at a time.
template <sample T, class... Stages>
class basic_pipeline {
public:
    using settings = chain<detail::settings_of<Stages>...>;

private:
    using inside = section<T, domain::signal, settings>;
    static_assert(inside::gives != domain::signal,
                  "cepstra: a pipeline ends in frames or decisions; add frames<Length, Hop>");

public:
    static constexpr bool decides = inside::gives == domain::decision;
    static constexpr bool streams = inside::streams;  ///< Whether it can `push`.

    using item = std::conditional_t<decides, decision, frame<T>>;
    using result = std::conditional_t<decides, std::vector<decision>, table<T>>;

    /// Allocates, and throws `error` on bad settings. Give settings for every stage in order...
    basic_pipeline(hertz rate, const detail::settings_of<Stages>&... all)
        : basic_pipeline(std::in_place, rate, settings(all...)) {}

    /// ...or for any of them, which are found by their types.
    template <class... Some>
        requires((detail::count_of<Some, settings> == 1) && ...)
    explicit basic_pipeline(hertz rate, const Some&... some)
        : basic_pipeline(std::in_place, rate, with(some...)) {}

    /// The message that the constructor would throw; empty if it would not.
    [[nodiscard]] static std::string validate(hertz rate,
                                              const detail::settings_of<Stages>&... all) {
        return inside::describe(settings(all...), input_at(rate)).problem;
    }
    template <class... Some>
        requires((detail::count_of<Some, settings> == 1) && ...)
    [[nodiscard]] static std::string validate(hertz rate, const Some&... some) {
        return inside::describe(with(some...), input_at(rate)).problem;
    }

    /// A whole signal, many frames at a time. It ends any stream in progress.
    [[nodiscard]] result analyse(const audio auto& samples) {
        result all;
        analyse(samples, all);
        return all;
    }

    /// The same, reusing the memory of an earlier result.
    void analyse(const audio auto& samples, result& all) {
        const interleaved input(samples);
        const std::size_t hop = output().hop;
        if constexpr (decides) {
            all.clear();
        } else {
            all.clear(columns().size());
        }
        all.reserve(hop == 0 ? 0 : input.size() / hop + 1);
        const collector keep{all};
        reset();
        push_batched(input, keep);
        flush_batched(keep);
    }

    /// Takes a block of any size and emits each item as soon as it can. Safe in the audio thread.
    template <std::invocable<item> Emit>
    void push(const audio auto& block, Emit&& emit) noexcept {
        static_assert(streams, "cepstra: this pipeline needs the whole signal; call analyse, or "
                               "clamp to a fixed reference");
        feed<false>(interleaved(block), emit);
    }

    /// Emits the last items of a stream, and is ready for another. Safe in the audio thread.
    template <std::invocable<item> Emit>
    void flush(Emit&& emit) noexcept {
        static_assert(streams, "cepstra: this pipeline needs the whole signal; call analyse");
        inside_.template flush<false>(emit);
    }

    /// `analyse` a piece at a time, for signals too long to hold. It waits for a frame in every
    /// lane, may allocate, and lets `emit` throw. End with `flush_batched`.
    template <std::invocable<item> Emit>
    void push_batched(const audio auto& block, Emit&& emit) {
        feed<true>(interleaved(block), emit);
    }

    template <std::invocable<item> Emit>
    void flush_batched(Emit&& emit) {
        inside_.template flush<true>(emit);
    }

    /// Forgets the stream so far. Safe in the audio thread.
    void reset() noexcept {
        inside_.reset();
        non_finite_ = 0;
    }

    [[nodiscard]] const layout& output() const noexcept { return inside_.output(); }
    [[nodiscard]] hertz rate() const noexcept { return output().rate; }

    /// Samples from an item's position until `push` emits it.
    [[nodiscard]] std::size_t latency() const noexcept { return output().latency; }

    /// The name of each feature; or, after a classifier, of each label.
    [[nodiscard]] std::span<const std::string> columns() const noexcept { return output().columns; }

    /// Empty for `decision::none`.
    [[nodiscard]] std::string_view label_of(const decision& answer) const noexcept {
        const auto index = static_cast<std::size_t>(answer.label);
        return index < columns().size() ? columns()[index] : std::string_view{};
    }

    /// How many NaN and infinite samples were read as zero since `reset` or `analyse` began.
    [[nodiscard]] std::uint64_t non_finite_samples() const noexcept { return non_finite_; }

    /// The working object of a stage, for those with controls of their own.
    template <class Stage>
    [[nodiscard]] auto& kernel() noexcept {
        return inside_.template kernel<Stage>();
    }

private:
    struct collector {
        result& all;

        void operator()(const item& one) const { all.push_back(one); }

        void take_group(const frame_group<T>& rows) const
            requires(!decides)
        {
            const std::span<T> room = all.extend(rows.stamps);
            for (std::size_t i = 0; i < rows.stamps.size(); ++i) {
                std::copy_n(rows.first + i * rows.stride, rows.length,
                            room.data() + i * rows.length);
            }
        }
    };

    basic_pipeline(std::in_place_t /*tag*/, hertz rate, const settings& all)
        : inside_(all, input_at(rate)), block_(1024) {}

    static settings with(const auto&... some) {
        settings all{};
        ((detail::find<std::remove_cvref_t<decltype(some)>>(all) = some), ...);
        return all;
    }

    static layout input_at(hertz rate) {
        if (!math::is_finite(rate.value) || rate < limits::lowest_rate ||
            rate > limits::highest_rate) {
            return layout{}.refused("a sample rate is from ", limits::lowest_rate, " to ",
                                    limits::highest_rate, ", not ", rate);
        }
        return {.rate = rate};
    }

    template <bool Batched, input_sample S, class Emit>
    void feed(const interleaved<S>& input, Emit& emit) {
        constexpr bool in_place = Batched && inside::takes_long_blocks;
        constexpr std::size_t stride = 65'536;  // stays in the cache from its check to its use
        for (std::size_t done = 0, size = input.size(); done < size;) {
            std::span<const T> piece;
            if (in_place && done % stride == 0) {
                piece = input.template view<T>(done, (std::min)(stride, size - done));
            }
            if (piece.empty()) {
                const std::span<T> copy(block_.data(), (std::min)(block_.size(), size - done));
                non_finite_ += input.read(done, copy);
                piece = copy;
            }
            inside_.template push<Batched>(piece, emit);
            done += piece.size();
        }
    }

    inside inside_;
    buffer<T> block_;
    std::uint64_t non_finite_ = 0;
};

/// A `basic_pipeline` that computes in float.
template <class... Stages>
class pipeline : public basic_pipeline<float, Stages...> {
public:
    using basic_pipeline<float, Stages...>::basic_pipeline;
};

template <class... Stages>
pipeline(hertz, const Stages&...) -> pipeline<Stages...>;

}  // namespace cepstra::inline CEPSTRA_ISA
