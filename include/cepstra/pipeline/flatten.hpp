#pragma once

// Turns nested presets, recipes and chains into one chain of stages that each have a kernel.

#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/loops.hpp>
#include <cepstra/pipeline/chain.hpp>

#include <cstddef>
#include <span>
#include <utility>

namespace cepstra::detail {

template <sample T, window_function Window, memory_source Memory = heap>
constexpr fixed_buffer<T> weights_of(const Window& window, std::size_t length, Memory memory = {}) {
    return {length, memory, [&](T* weights) {
                for (std::size_t n = 0; n < length; ++n) {
                    weights[n] = static_cast<T>(window.weight(n, length));
                }
            }};
}

/// A stage may have a better kernel for frames whose length is static.
template <class S, sample T, std::size_t Length>
struct sized_kernel_of : kernel_of<S, T> {};

template <class S, sample T, std::size_t Length>
    requires requires { typename S::template kernel_for<T, Length>; }
struct sized_kernel_of<S, T, Length> {
    using type = typename S::template kernel_for<T, Length>;
    static constexpr type make(const S& settings, const any_layout auto& in) {
        return type(settings, in);
    }
};

/// A window as a stage of its own.
template <window_function Window>
struct windowed {
    Window window;

    static constexpr domain takes = domain::samples;
    static constexpr bool heap_free = detail::heap_free<Window>;
    static constexpr bool reads_names = detail::reads_names<Window>;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        Layout out = detail::describe(window, in);
        for (std::size_t n = 0; checks<Layout> && n < out.width(); ++n) {
            if (!math::is_finite(window.weight(n, out.width()))) {
                return in.refused("the window's weight at sample ", n,
                                  " is not finite; check its settings");
            }
        }
        return out;
    }

    template <sample T, class = simd::isa>
    struct kernel {
        template <any_layout Layout = layout>
        constexpr kernel(const windowed& settings, const Layout& in)
            : weights(weights_of<T>(settings.window, in.width(), memory_of(in))) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            simd::multiply<V>(in, weights, out);
        }

        fixed_buffer<T> weights;
    };
};

/// A window and the transform after it, which applies the weights as it loads the samples.
template <window_function Window, absorbs_window Transform>
struct fused {
    Window window;
    Transform transform;

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = detail::gives<Transform, domain::samples>;
    static constexpr bool heap_free = detail::heap_free<Window> && detail::heap_free<Transform>;
    static constexpr bool reads_names = detail::reads_names<Window>;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        return detail::describe(transform, windowed<Window>{window}.describe(in));
    }

    template <sample T, std::size_t Length, class = simd::isa>
    struct kernel_for : sized_kernel_of<Transform, T, Length>::type {
        using base = typename sized_kernel_of<Transform, T, Length>::type;

        template <any_layout Layout = layout>
            requires std::constructible_from<base, Transform, Layout, Window>
        constexpr kernel_for(const fused& settings, const Layout& in)
            : base(settings.transform, in, settings.window) {}

        template <any_layout Layout = layout>
        kernel_for(const fused& settings, const Layout& in) : base(settings.transform, in) {
            this->absorb(weights_of<T>(settings.window, in.width()));
        }
    };

    template <sample T, class Isa = simd::isa>
    using kernel = kernel_for<T, dynamic, Isa>;
};

/// What is left of a composite's own `describe`: a check at set-up, and no work.
template <describing Composite>
struct check {
    Composite settings;

    static constexpr bool heap_free = detail::heap_free<Composite>;
    static constexpr bool reads_names = detail::reads_names<Composite>;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        return settings.describe(in);
    }
};

template <class S>
inline constexpr bool is_check = false;
template <class Composite>
inline constexpr bool is_check<check<Composite>> = true;

/// A check that does nothing would still part a window from the transform that absorbs it.
template <class S>
concept skips_check = requires { requires !S::has_check; };

template <class S, class... Rest>
constexpr chain<S, Rest...> join(const S& first, const chain<Rest...>& rest) {
    return {std::in_place, first, rest};
}

template <class S, class... Rest>
constexpr auto flatten(const S& settings, const chain<Rest...>& rest, hertz rate) {
    if constexpr (std::same_as<S, chain<>>) {
        return rest;
    } else if constexpr (is_chain<S>) {
        return flatten(settings.first, flatten(settings.rest, rest, rate), rate);
    } else if constexpr (composite<S> && describing<S> && !skips_check<S>) {
        return join(check<S>{settings}, flatten(settings.stages(rate), rest, rate));
    } else if constexpr (composite<S>) {
        return flatten(settings.stages(rate), rest, rate);
    } else if constexpr (!window_function<S>) {
        return join(settings, rest);
    } else if constexpr (requires { requires absorbs_window<decltype(rest.first)>; }) {
        return join(fused<S, decltype(rest.first)>{settings, rest.first}, rest.rest);
    } else {
        return join(windowed<S>{settings}, rest);
    }
}

template <class S>
constexpr auto flatten(const S& settings, hertz rate) {
    return flatten(settings, chain<>{}, rate);
}

/// The layout after any settings, or the reason why there is none.
template <class S>
layout output_layout(const S& settings, const layout& in) {
    return describe_all(flatten(settings, in.rate), in);
}

template <class S, heapless Layout>
constexpr Layout output_layout(const S& settings, const Layout& in) {
    return describe_all(flatten(settings, in.rate), in);
}

template <class S>
using flattened = decltype(flatten(std::declval<const S&>(), hertz{}));

}  // namespace cepstra::detail
