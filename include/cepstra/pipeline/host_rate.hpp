#pragma once

// Running a model at a rate that is not its own. The stages see the model's rate throughout: the
// signal is resampled before them, and positions are restated after them.

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/resampler.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/pipeline/compiled.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

namespace cepstra::detail {

#if defined(CEPSTRA_NO_RESAMPLER)
inline constexpr bool has_resampler = false;
#else
inline constexpr bool has_resampler = true;
#endif

template <class S>
inline constexpr bool holds_model = composite<S> && requires(const S& model) {
    S::recipe;
    { model.rate } -> std::convertible_to<hertz>;
};
template <const auto& Model>
inline constexpr bool holds_model<compiled<Model>> =
    holds_model<std::remove_cvref_t<decltype(Model)>>;
template <class... Stages>
inline constexpr bool holds_model<chain<Stages...>> = (holds_model<Stages> || ...);
template <class S>
    requires(!composite<S>) && requires { typename S::inner_model; }
inline constexpr bool holds_model<S> = holds_model<typename S::inner_model>;

/// What a model asks of the signal.
struct model_needs {
    static constexpr hertz lowest_host{8'000};
    static constexpr hertz highest_host{192'000};

    hertz rate{};
    hertz highest{};  ///< It looks at nothing above this; 0 if it does not say.

    /// The input of stages that refuse the pipeline's own.
    [[nodiscard]] layout input_for(const layout& host) const {
        if (!resampling::possible(rate, rate)) {
            return host;
        }
        if (host.rate < lowest_host || host.rate > highest_host) {
            return host.refused("this model runs at its own rate, ", rate, ", or at any from ",
                                lowest_host, " to ", highest_host, ", and the audio is at ",
                                host.rate, "; resample it first");
        }
        return resampling::possible(host.rate, rate) ? layout{.rate = rate} : host;
    }

    /// The shortest filter that keeps the model's band whole, and keeps aliases and images out of
    /// it. The band is at most 20 kHz in 44.1. Under that rate, what is left over is audible, so a
    /// longer filter keeps it clear too.
    [[nodiscard]] resampling filter_from(hertz host) const noexcept {
        const double lower = (std::min)(host, rate).value;
        const double usual = rate.value <= 48'000 ? 20'000 : rate.value / 2;
        const double wanted =
            math::is_finite(highest.value) && highest.value > 0 ? highest.value : usual;
        const double pass = (std::min)(wanted, lower * 20'000 / 44'100);
        const double stop = lower < 44'100 ? (std::max)(lower - wanted, lower / 2) : lower - pass;
        return {host, rate, {pass}, {stop}, sinc_window::for_90_db()};
    }
};

template <class First, class... Rest>
model_needs needs_of(const chain<First, Rest...>& stages);

template <const auto& Model>
model_needs needs_of(const compiled<Model>& stage);

template <class Model>
model_needs needs_of(const Model& model) {
    if constexpr (requires { typename Model::inner_model; }) {
        return detail::needs_of(model.model);
    } else if constexpr (requires { model.highest_frequency(); }) {
        return {model.rate, model.highest_frequency()};
    } else {
        return {model.rate};
    }
}

template <const auto& Model>
model_needs needs_of(const compiled<Model>& /*stage*/) {
    return detail::needs_of(Model);
}

template <class First, class... Rest>
model_needs needs_of(const chain<First, Rest...>& stages) {
    if constexpr (holds_model<First>) {
        return detail::needs_of(stages.first);
    } else {
        return detail::needs_of(stages.rest);
    }
}

}  // namespace cepstra::detail

namespace cepstra::detail::inline CEPSTRA_ISA {

/// In place of a `host_rate`, in a pipeline that holds no model.
struct no_host_rate {
    no_host_rate(const auto& /*settings*/, hertz /*host*/, hertz /*inside*/,
                 const layout& /*decisions*/) noexcept {}
};

/// What stands between a host and a model. At the model's own rate it is empty, and not `active`.
template <sample T>
class host_rate {
public:
    host_rate(const auto& settings, hertz host, hertz inside, const layout& decisions) {
        if (host != inside) {
            start(detail::needs_of(settings), host, decisions);
        }
    }

    [[nodiscard]] bool active() const noexcept { return output_.rate.value > 0; }

    /// The layout of the decisions, in the host's samples.
    [[nodiscard]] const layout& output() const noexcept { return output_; }

    [[nodiscard]] std::span<T> room(std::size_t wanted) noexcept { return signal_.room(wanted); }

    [[nodiscard]] std::span<const T> convert(std::size_t count) noexcept {
        received_ += count;
        return signal_.convert(count);
    }

    [[nodiscard]] std::span<const T> drain() noexcept {
        return active() ? signal_.drain() : std::span<const T>{};
    }

    /// The nearest of the host's samples, and never one past the end of its signal.
    [[nodiscard]] decision restated(decision answer) const noexcept {
        if (active()) {
            answer.when.position = (std::min)(nearest(answer.when.position), received_);
            answer.when.time = {static_cast<double>(answer.when.position) / output_.rate.value};
        }
        return answer;
    }

    void reset() noexcept {
        if (active()) {
            signal_.reset();
            received_ = 0;
        }
    }

private:
    CEPSTRA_NOINLINE void start(const model_needs& needs, hertz host, const layout& decisions) {
        signal_ = resampler<T>(needs.filter_from(host));
        const auto length = [this](std::size_t samples) {
            return (std::max<std::size_t>)(static_cast<std::size_t>(nearest(samples)), samples > 0);
        };
        output_ = decisions;
        output_.rate = host;
        output_.frame_length = length(decisions.frame_length);
        output_.hop = length(decisions.hop);
        output_.centre = length(decisions.centre);
        if (decisions.latency != layout::until_flush) {
            const std::size_t last = (std::max<std::size_t>)(decisions.latency, 1) - 1;
            output_.latency = length(last) + 1 + signal_.plan().reach;
        }
    }

    [[nodiscard]] std::uint64_t nearest(std::uint64_t position) const noexcept {
        return (static_cast<std::uint64_t>(2 * signal_.plan().input_at(position)) + 1) / 2;
    }

    resampler<T> signal_;
    layout output_;
    std::uint64_t received_ = 0;
};

template <sample T, class Emit>
struct restating {
    const host_rate<T>& host;
    Emit& emit;

    void operator()(const decision& answer) const {
        const decision restated = host.restated(answer);
        emit(restated);
    }
};

}  // namespace cepstra::detail::inline CEPSTRA_ISA
