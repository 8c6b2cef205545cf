#pragma once

// What a type must offer to take part in a pipeline. docs/extending.md has an example of each.

#include <cepstra/core/frame.hpp>
#include <cepstra/core/layout.hpp>
#include <cepstra/core/outline.hpp>
#include <cepstra/core/units.hpp>

#include <concepts>
#include <cstddef>
#include <span>

namespace cepstra {

/// The kind of data between two stages. A stage may declare which it `takes` and `gives`.
enum class domain {
    signal,    ///< Blocks of samples, before framing.
    samples,   ///< A frame of samples.
    spectrum,  ///< A value for each FFT bin.
    features,  ///< Any other row of numbers.
    rows,      ///< For `takes` only: samples, a spectrum or features.
    decision,
};

/// The weight of sample n in a window whose period is `length`.
template <class W>
concept window_function = requires(const W& window, std::size_t n, std::size_t length) {
    { window.weight(n, length) } -> std::convertible_to<double>;
};

/// A rising map from frequency to a perceptual unit, and back.
template <class S>
concept frequency_scale = requires(const S& scale, hertz f, double unit) {
    { scale.from_hertz(f) } -> std::convertible_to<double>;
    { scale.to_hertz(unit) } -> std::same_as<hertz>;
};

/// Turns a row into a row. V is a sample type, or a vector with a frame in each lane.
template <class K, class V>
concept mapper = requires(K& kernel, std::span<const V> in, std::span<V> out) { kernel(in, out); };

/// Turns a row into a decision.
template <class K, class T>
concept classifier = requires(K& kernel, std::span<const T> features) {
    { kernel.classify(features) } -> std::same_as<decision>;
};

namespace detail {
struct any_sink {
    void operator()(const auto& /*item*/) const noexcept {}
};
}  // namespace detail

/// Takes items one by one and emits any number of its own, now or at `flush`.
template <class K, class Item>
concept emitter =
    requires(K& kernel, const Item& item, detail::any_sink emit) { kernel.push(item, emit); };

/// Remembers earlier frames, so it must see them one at a time and in order.
template <class K>
concept stateful = requires(K& kernel) { kernel.reset(); };

/// Stands for other stages, as presets, recipes and models do.
template <class S>
concept composite = requires(const S& settings, hertz rate) { settings.stages(rate); };

/// Settings whose work is done by a separate object, built from them and the input's layout.
template <class S, class T>
concept has_kernel = requires { typename S::template kernel<T>; };

/// Settings that change the layout, or that can be wrong.
template <class S>
concept describing = requires(const S& settings, const layout& in) {
    { settings.describe(in) } -> std::same_as<layout>;
};

namespace detail {

/// The stage takes `any_layout`, and its kernel takes memory from there alone. The mark may be
/// inherited by a stage whose `describe` is its own.
template <class S>
concept heap_free =
    (!describing<S> && !has_kernel<S, float>) ||
    (S::heap_free && (!describing<S> || requires(const S& settings, const sketch& in) {
         { settings.describe(in) } -> std::same_as<sketch>;
     }));

/// The stage's `describe` needs the names of its input, if there is a heap to hold them.
template <class S>
concept reads_names = S::reads_names;

}  // namespace detail

/// Anything that may stand in a pipeline that computes in T.
template <class S, class T = float>
concept stage =
    window_function<S> || composite<S> || has_kernel<S, T> || mapper<S, T> || classifier<S, T> ||
    emitter<S, frame<T>> || emitter<S, decision> || emitter<S, std::span<const T>>;

}  // namespace cepstra
