#pragma once

// What the pipeline reads off a stage. Each declaration is optional, and has a default here.

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/extent.hpp>
#include <cepstra/core/nan_settings.hpp>
#include <cepstra/core/simd.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace cepstra::detail {

template <class S>
inline constexpr domain takes = domain::rows;
template <class S>
    requires requires { S::takes; }
inline constexpr domain takes<S> = S::takes;

template <class S, domain In>
inline constexpr domain gives = In;
template <class S, domain In>
    requires requires { S::gives; }
inline constexpr domain gives<S, In> = S::gives;

constexpr bool is_row(domain kind) noexcept {
    return kind != domain::signal && kind != domain::decision;
}

/// The stage's output width where the type fixes it, so that a misfit fails at compile time.
template <class S, std::size_t In>
inline constexpr std::size_t static_width =
    describing<S> && !requires { S::keeps_width; } ? dynamic : In;
template <class S, std::size_t In>
    requires requires { S::static_width; }
inline constexpr std::size_t static_width<S, In> = S::static_width == 0 ? dynamic : S::static_width;

template <class S, std::size_t In>
concept fits_width = In == dynamic || !requires { S::least_width; } || S::least_width <= In;

/// The stage reads `stamp::energy`, which costs a pass over each frame.
template <class S>
concept uses_energy = S::uses_energy;

/// The stage frames the signal inside itself, and sees to `stamp::energy` there.
template <class S>
concept stamps_energy = S::stamps_energy;

/// The stage's first output depends on its last input.
template <class S>
concept whole_signal = S::whole_signal;

template <class S>
concept absorbs_window = S::absorbs_window;

template <class S, sample T>
struct kernel_of {
    using type = S;
    static constexpr type make(const S& settings, const any_layout auto& /*in*/) {
        return settings;
    }
};

template <class S, sample T>
    requires has_kernel<S, T>
struct kernel_of<S, T> {
    using type = typename S::template kernel<T>;
    static constexpr type make(const S& settings, const any_layout auto& in) {
        return type(settings, in);
    }
};

template <class K, class T>
constexpr bool works_in_lanes() noexcept {
    if constexpr (requires { K::works_in_lanes; }) {
        return K::works_in_lanes;
    } else if constexpr (stateful<K>) {
        return false;
    } else {
        return mapper<K, simd::batch<T>>;
    }
}

/// The form of its input's layout that a stage gets. Samples and bins go unnamed from the framing
/// on, until a stage asks for names.
template <class S, any_layout Layout>
constexpr decltype(auto) as_read_by(const Layout& in) {
    if constexpr (!requires { requires heapless<Layout> || (!reads_names<S> && heap_free<S>); }) {
        if constexpr (std::same_as<Layout, layout>) {
            return in;
        } else {
            return in.operator layout();
        }
    } else if constexpr (std::same_as<Layout, layout> && describing<S> &&
                         takes<S> == domain::signal && is_row(gives<S, domain::signal>)) {
        return sketch_of(in);
    } else {
        return in;
    }
}

template <class S, any_layout Layout = layout>
constexpr Layout describe(const S& settings, const Layout& in) {
    if (!in.problem.empty()) {
        return in;
    }
    if constexpr (!comparisons_see_nan && record<S> && checks<Layout>) {
        if (const std::string_view name = nan_setting(settings); !name.empty()) {
            return in.refused(name, " is not a number");
        }
    }
    if constexpr (describing<S>) {
        Layout out = settings.describe(in);
        out.latency = in.latency == layout::until_flush ? in.latency : out.latency;
        return out;
    } else if constexpr (classifier<S, float> || classifier<S, double>) {
        return in.labelled({});
    } else {
        return in;
    }
}

}  // namespace cepstra::detail
