#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/core/planar.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/core/table.hpp>
#include <cepstra/pipeline/host_rate.hpp>
#include <cepstra/pipeline/section.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace cepstra::detail {

template <class Settings, class... Given>
concept all_settings = std::same_as<Settings, chain<unstored<Given>...>>;

template <class Settings, class... Given>
concept some_settings = ((count_of<unstored<Given>, Settings> == 1) && ...);

template <class Settings, class... Given>
inline constexpr bool converts_to_all = false;
template <class... Stages, class... Given>
    requires(sizeof...(Stages) == sizeof...(Given))
inline constexpr bool converts_to_all<chain<Stages...>, Given...> =
    (std::convertible_to<const Given&, Stages> && ...);

template <class...>
inline constexpr bool never = false;

/// A pipeline's settings, with the memory that they point into.
template <class Settings>
struct kept_settings {
    template <class... Given>
        requires all_settings<Settings, Given...>
    explicit kept_settings(const Given&... given) : all(kept_by(memory, given)...) {}

    template <class... Given>
    explicit kept_settings(const Given&... given) : all{} {
        ((find<unstored<Given>>(all) = kept_by(memory, given)), ...);
    }

    keeper memory;
    Settings all;
};

}  // namespace cepstra::detail

namespace cepstra::inline CEPSTRA_ISA {

/// Stages from audio to features or decisions, computing in T. One thread uses it at a time.
/// If it holds a model, it resamples to the model's rate; its own interface keeps to the caller's.
/// Once moved from, it emits nothing, and `analyse` and `push_batched` throw.
template <sample T, class... Stages>
class basic_pipeline {
public:
    using settings = chain<detail::settings_of<Stages>...>;

private:
    using kept = detail::kept_settings<settings>;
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
        : basic_pipeline(std::in_place, rate, kept(all...)) {}

    /// ...or for any of them, which are found by their types. A `stored` model is shared, and what
    /// other settings point to is copied, so none of them need outlive the pipeline.
    template <class... Some>
        requires(detail::some_settings<settings, Some...> ||
                 detail::all_settings<settings, Some...>)
    explicit basic_pipeline(hertz rate, const Some&... some)
        : basic_pipeline(std::in_place, rate, kept(some...)) {}

    template <class... Some>
        requires(!detail::some_settings<settings, Some...> &&
                 !detail::all_settings<settings, Some...> &&
                 !detail::converts_to_all<settings, Some...>)
    explicit basic_pipeline(hertz rate, const Some&... /*some*/)
        : basic_pipeline(std::in_place, rate, kept()) {
        static_assert(detail::never<Some...>,
                      "cepstra: give settings for every stage in order, or for some by their exact "
                      "types, sizes included, as in bands<scale::mel, 40>");
    }

    template <class Number, class... Some>
        requires std::is_arithmetic_v<Number>
    explicit basic_pipeline(Number /*rate*/, const Some&... /*some*/)
        : basic_pipeline(std::in_place, {}, kept()) {
        static_assert(detail::never<Number>,
                      "cepstra: a rate has a unit; write hertz{rate} or 48'000_Hz");
    }

    /// The message that the constructor would throw; empty if it would not.
    [[nodiscard]] static std::string validate(hertz rate,
                                              const detail::settings_of<Stages>&... all) {
        return problem_with(settings(all...), rate);
    }
    template <class... Some>
        requires(detail::some_settings<settings, Some...> ||
                 detail::all_settings<settings, Some...>)
    [[nodiscard]] static std::string validate(hertz rate, const Some&... some) {
        return problem_with(kept(some...).all, rate);
    }

    /// A whole signal, many frames at a time. It ends any stream in progress.
    [[nodiscard]] result analyse(const any_audio auto& samples) {
        result all;
        analyse(samples, all);
        return all;
    }

    /// The same, reusing the memory of an earlier result.
    void analyse(const any_audio auto& samples, result& all) {
        const auto input = detail::as_one_channel(samples);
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
    template <class Emit>
    void push(const any_audio auto& block, Emit&& emit) noexcept {
        static_assert(streams, "cepstra: this pipeline needs the whole signal; call analyse, or "
                               "clamp to a fixed reference");
        if constexpr (accepts<Emit>()) {
            feed<false>(detail::as_one_channel(block), emit);
        }
    }

    /// Emits the last items of a stream, and is ready for another. Safe in the audio thread.
    template <class Emit>
    void flush(Emit&& emit) noexcept {
        static_assert(streams, "cepstra: this pipeline needs the whole signal; call analyse");
        if constexpr (accepts<Emit>()) {
            finish<false>(emit);
        }
    }

    /// `analyse` a piece at a time, for signals too long to hold. It waits for a frame in every
    /// lane, may allocate, and lets `emit` throw. End with `flush_batched`.
    template <class Emit>
    void push_batched(const any_audio auto& block, Emit&& emit) {
        if (moved_from()) {
            fail("this pipeline has been moved from; assign another to it first");
        }
        if constexpr (accepts<Emit>()) {
            feed<true>(detail::as_one_channel(block), emit);
        }
    }

    template <class Emit>
    void flush_batched(Emit&& emit) {
        if constexpr (accepts<Emit>()) {
            finish<true>(emit);
        }
    }

    /// Forgets the stream so far. Safe in the audio thread.
    void reset() noexcept {
        if (moved_from()) {
            return;
        }
        inside_.reset();
        if constexpr (resamples) {
            host_.reset();
        }
        non_finite_ = 0;
    }

    [[nodiscard]] const layout& output() const noexcept {
        if constexpr (resamples) {
            return host_.active() ? host_.output() : inside_.output();
        } else {
            return inside_.output();
        }
    }
    [[nodiscard]] hertz rate() const noexcept { return output().rate; }

    /// Samples from an item's position until `push` emits it; or `layout::until_flush`.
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
    static constexpr bool resamples =
        detail::has_resampler && decides && detail::holds_model<settings>;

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

    /// Out of line, or GCC takes settings that have no members for uninitialised.
    CEPSTRA_NOINLINE basic_pipeline(std::in_place_t /*tag*/, hertz rate, const kept& given)
        : basic_pipeline(std::in_place, rate, given, input_at(given.all, rate)) {}

    basic_pipeline(std::in_place_t /*tag*/, hertz rate, const kept& given, const layout& in)
        : memory_(given.memory), inside_(given.all, in), block_(1024),
          host_(given.all, rate, in.rate, inside_.output()) {}

    /// The kernels' memory has then gone too, though they may still hold its sizes.
    [[nodiscard]] bool moved_from() const noexcept { return block_.empty(); }

    template <class Emit>
    static constexpr bool accepts() noexcept {
        constexpr bool fits = std::invocable<Emit, item>;
        static_assert(fits || !decides,
                      "cepstra: this pipeline's callback takes one argument, a const decision&");
        static_assert(
            fits || decides,
            "cepstra: this pipeline's callback takes one argument, a const frame<float>&");
        return fits;
    }

    static layout input_at([[maybe_unused]] const settings& all, hertz rate) {
        layout signal = detail::signal_at(rate);
        if constexpr (resamples) {
            // Stages that take the rate as it is, through a decimator of their own, are left alone.
            const detail::model_needs needs = detail::needs_of(all);
            if (signal.problem.empty() && needs.rate != rate &&
                !inside::describe(all, signal).problem.empty()) {
                return needs.input_for(signal);
            }
        }
        return signal;
    }

    static std::string problem_with(const settings& all, hertz rate) {
        return inside::describe(all, input_at(all, rate)).problem;
    }

    template <class Emit>
    decltype(auto) outlet_to(Emit& emit) const noexcept {
        if constexpr (resamples) {
            return detail::restating<T, Emit>{host_, emit};
        } else {
            return emit;
        }
    }

    /// The next samples for the stages, from `done` on, which it advances.
    template <bool Batched, class Input>
    CEPSTRA_INLINE std::span<const T> next_piece(const Input& input, std::size_t& done) noexcept {
        const std::size_t left = input.size() - done;
        if constexpr (resamples) {
            if (host_.active()) {
                const std::span<T> room = host_.room(left);
                non_finite_ += input.read(std::exchange(done, done + room.size()), room);
                return host_.convert(room.size());
            }
        }
        constexpr bool in_place = Batched && inside::takes_long_blocks;
        constexpr std::size_t stride = 65'536;  // stays in the cache from its check to its use
        std::span<const T> piece;
        if (in_place && done % stride == 0) {
            piece = input.template view<T>(done, (std::min)(stride, left));
        }
        if (piece.empty()) {
            const std::span<T> copy(block_.data(), (std::min)(block_.size(), left));
            non_finite_ += input.read(done, copy);
            piece = copy;
        }
        done += piece.size();
        return piece;
    }

    template <bool Batched, class Input, class Emit>
    void feed(const Input& input, Emit& emit) {
        if (moved_from()) {
            return;
        }
        auto&& out = outlet_to(emit);
        for (std::size_t done = 0, size = input.size(); done < size;) {
            if (const auto piece = next_piece<Batched>(input, done); !piece.empty()) {
                inside_.template push<Batched>(piece, out);
            }
        }
    }

    template <bool Batched, class Emit>
    void finish(Emit& emit) {
        if (moved_from()) {
            return;
        }
        auto&& out = outlet_to(emit);
        if constexpr (resamples) {
            for (auto piece = host_.drain(); !piece.empty(); piece = host_.drain()) {
                inside_.template push<Batched>(piece, out);
            }
        }
        inside_.template flush<Batched>(out);
        if constexpr (resamples) {
            host_.reset();
        }
    }

    detail::keeper memory_;
    inside inside_;
    buffer<T> block_;
    std::conditional_t<resamples, detail::host_rate<T>, detail::no_host_rate> host_;
    std::uint64_t non_finite_ = 0;
};

/// A `basic_pipeline` that computes in float.
template <class... Stages>
class pipeline : public basic_pipeline<float, Stages...> {
public:
    using basic_pipeline<float, Stages...>::basic_pipeline;
};

template <class... Stages>
pipeline(hertz, const Stages&...) -> pipeline<detail::unstored<Stages>...>;
template <class Number, class... Stages>
    requires std::is_arithmetic_v<Number>
pipeline(Number, const Stages&...) -> pipeline<detail::unstored<Stages>...>;

}  // namespace cepstra::inline CEPSTRA_ISA
