#pragma once

// Replaces presets and nested chains by the stages that they stand for, which a file can list.

#include <cepstra/pipeline/flatten.hpp>

namespace cepstra::detail {

template <class S, class... Rest>
auto expand(const S& settings, const chain<Rest...>& rest, hertz rate);

template <class S>
auto expand(const S& settings, hertz rate) {
    return expand(settings, chain<>{}, rate);
}

struct expander {
    hertz rate;

    auto operator()(const auto& inner) const { return expand(inner, rate); }
};

/// A stage that holds others offers `with_inner(change)`: itself, with each of those changed.
template <class S, class... Rest>
auto expand(const S& settings, const chain<Rest...>& rest, hertz rate) {
    if constexpr (std::same_as<S, chain<>>) {
        return rest;
    } else if constexpr (is_chain<S>) {
        return expand(settings.first, expand(settings.rest, rest, rate), rate);
    } else if constexpr (composite<S>) {
        return expand(settings.stages(rate), rest, rate);
    } else if constexpr (requires { settings.with_inner(expander{rate}); }) {
        return join(settings.with_inner(expander{rate}), rest);
    } else {
        return join(settings, rest);
    }
}

}  // namespace cepstra::detail
