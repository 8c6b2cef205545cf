#pragma once

// Which stage may follow which. A list of stages applies these rules at run time, and a flattened
// chain at compile time. There a misfit gives one error, whose context names the stage, and the
// pipeline compiles nothing further for it.

#include <cepstra/pipeline/detail/ignored_hooks.hpp>
#include <cepstra/pipeline/flatten.hpp>

#include <cstddef>

namespace cepstra::detail {

enum class misfit {
    none,
    not_a_stage,
    needs_frames,
    needs_signal,
    needs_samples,
    needs_spectrum,
    needs_features,
    needs_decisions,
    after_decisions,
    too_narrow,
};

/// What is wrong when a stage that takes one kind of data is given another.
constexpr misfit misfit_between(domain taken, domain given) noexcept {
    if (taken == given || (taken == domain::rows && is_row(given))) {
        return misfit::none;
    }
    if (!is_row(given)) {
        return given == domain::signal ? misfit::needs_frames : misfit::after_decisions;
    }
    switch (taken) {
    case domain::signal: return misfit::needs_signal;
    case domain::samples: return misfit::needs_samples;
    case domain::spectrum: return misfit::needs_spectrum;
    case domain::decision: return misfit::needs_decisions;
    default: return misfit::needs_features;
    }
}

/// Whether a stage decides what kind of row its branch needs. One that passes any kind on does not.
constexpr bool constrains_input(domain taken, domain given) noexcept {
    return taken != domain::rows || given != domain::rows;
}

template <class S, sample T, domain In, std::size_t Width>
constexpr misfit misfit_of() noexcept {
    if constexpr (!stage<S, T>) {
        return misfit::not_a_stage;
    } else {
        warn_of_ignored_hooks<S, T>();
        const misfit found = misfit_between(takes<S>, In);
        return found == misfit::none && !fits_width<S, Width> ? misfit::too_narrow : found;
    }
}

template <class Stage, misfit Why>
struct this_stage {
    static_assert(Why != misfit::not_a_stage,
                  "cepstra: this type is not a stage; docs/extending.md lists what one offers");
    static_assert(Why != misfit::needs_frames,
                  "cepstra: this stage needs frames; put frames<Length, Hop> before it");
    static_assert(Why != misfit::needs_signal,
                  "cepstra: this stage needs the unframed signal; put it first, and only once");
    static_assert(Why != misfit::needs_samples,
                  "cepstra: this stage needs a frame's samples; put it before the transform");
    static_assert(Why != misfit::needs_spectrum,
                  "cepstra: this stage needs a spectrum; put transform::power before it");
    static_assert(Why != misfit::needs_features,
                  "cepstra: this stage needs features; put bands or a descriptor before it");
    static_assert(Why != misfit::needs_decisions,
                  "cepstra: this stage needs decisions; put a classifier before it");
    static_assert(Why != misfit::after_decisions,
                  "cepstra: only a smoother can follow a classifier");
    static_assert(Why != misfit::too_narrow,
                  "cepstra: this stage asks for more coefficients than there are bands before it");
    static constexpr bool fits = Why == misfit::none;
};

template <class S, sample T, domain In>
inline constexpr domain output_of =
    classifier<typename kernel_of<S, T>::type, T> ? domain::decision : gives<S, In>;

/// Whether a chain `fits` its input, and what it `gives`.
template <class Chain, sample T, domain In, std::size_t Width = dynamic>
struct rules {
    static constexpr bool fits = true;
    static constexpr domain gives = In;
};

template <class Composite, class... Rest, sample T, domain In, std::size_t Width>
struct rules<chain<check<Composite>, Rest...>, T, In, Width> : rules<chain<Rest...>, T, In, Width> {
};

template <class S, class... Rest, sample T, domain In, std::size_t Width>
    requires(!is_check<S> && misfit_of<S, T, In, Width>() == misfit::none)
struct rules<chain<S, Rest...>, T, In, Width>
    : rules<chain<Rest...>, T, output_of<S, T, In>, static_width<S, Width>> {};

template <class S, class... Rest, sample T, domain In, std::size_t Width>
    requires(!is_check<S> && misfit_of<S, T, In, Width>() != misfit::none)
struct rules<chain<S, Rest...>, T, In, Width> : this_stage<S, misfit_of<S, T, In, Width>()> {
    static constexpr domain gives = domain::features;
};

template <class Chain>
inline constexpr bool any_uses_energy = false;
template <class... Stages>
inline constexpr bool any_uses_energy<chain<Stages...>> = (uses_energy<Stages> || ...);

template <class Chain>
inline constexpr bool any_whole_signal = false;
template <class... Stages>
inline constexpr bool any_whole_signal<chain<Stages...>> = (whole_signal<Stages> || ...);

}  // namespace cepstra::detail
