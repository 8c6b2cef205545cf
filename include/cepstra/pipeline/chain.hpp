#pragma once

#include <cepstra/pipeline/traits.hpp>

#include <concepts>
#include <cstddef>
#include <utility>

namespace cepstra {

/// The settings of several stages, in order. It can stand wherever one stage can.
template <class... Stages>
struct chain {
    [[nodiscard]] constexpr chain stages(hertz /*rate*/) const noexcept { return *this; }

    static constexpr void fields(auto& /*self*/, auto /*visit*/) {}
};

template <class First, class... Rest>
struct chain<First, Rest...> {
    constexpr chain() = default;
    constexpr chain(const First& head, const Rest&... tail) : first(head), rest(tail...) {}
    constexpr chain(std::in_place_t /*tag*/, const First& head, const chain<Rest...>& tail)
        : first(head), rest(tail) {}

    [[nodiscard]] constexpr chain stages(hertz /*rate*/) const { return *this; }

    static constexpr void fields(auto& self, auto visit) {
        visit("first", self.first);
        visit("rest", self.rest);
    }

    First first{};
    chain<Rest...> rest{};
};

template <class... Stages>
chain(const Stages&...) -> chain<Stages...>;

namespace detail {

template <class S>
inline constexpr bool is_chain = false;
template <class... Stages>
inline constexpr bool is_chain<chain<Stages...>> = true;

/// A pipeline's type, used as a stage, stands for its `settings`.
template <class S>
struct settings_for {
    using type = S;
};
template <class S>
    requires is_chain<typename S::settings>
struct settings_for<S> {
    using type = typename S::settings;
};
template <class S>
using settings_of = typename settings_for<S>::type;

/// How many stages of a type a chain holds, those of inner chains included.
template <class Wanted, class S>
inline constexpr std::size_t count_of = std::same_as<Wanted, S> ? 1 : 0;
template <class Wanted, class... Stages>
    requires(!std::same_as<Wanted, chain<Stages...>>)
inline constexpr std::size_t count_of<Wanted, chain<Stages...>> =
    (std::size_t{0} + ... + count_of<Wanted, Stages>);

template <class Wanted, class S>
constexpr Wanted& find(S& settings) noexcept {
    if constexpr (std::same_as<Wanted, S>) {
        return settings;
    } else if constexpr (count_of<Wanted, decltype(settings.first)> > 0) {
        return find<Wanted>(settings.first);
    } else {
        return find<Wanted>(settings.rest);
    }
}

/// Calls `use` with every stage of a chain as its arguments.
template <class Chain, class Use>
constexpr decltype(auto) with_each(Chain& stages, Use use, auto&... earlier) {
    if constexpr (requires { stages.first; }) {
        return with_each(stages.rest, use, earlier..., stages.first);
    } else {
        return use(earlier...);
    }
}

template <class Chain, any_layout Layout>
layout describe_on(const Chain& stages, const Layout& in) {
    if constexpr (requires { stages.first; }) {
        const auto& own = as_read_by<decltype(stages.first)>(in);
        return describe_on(stages.rest, detail::describe(stages.first, own));
    } else {
        return in;
    }
}

template <class... Stages>
layout describe_all(const chain<Stages...>& stages, const layout& in) {
    return describe_on(stages, in);
}

/// One layout is changed in place, since a small processor has a small stack.
template <class... Stages, heapless Layout>
constexpr Layout describe_all(const chain<Stages...>& stages, Layout shape) {
    with_each(stages, [&](const auto&... each) { ((shape = detail::describe(each, shape)), ...); });
    return shape;
}

template <class Chain>
inline constexpr bool all_heap_free = false;
template <class... Stages>
inline constexpr bool all_heap_free<chain<Stages...>> = (heap_free<Stages> && ...);

}  // namespace detail
}  // namespace cepstra
