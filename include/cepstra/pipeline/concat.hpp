#pragma once

#include <cepstra/pipeline/section.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra {

/// A branch of `concat` that keeps its input.
using identity = chain<>;

namespace detail {

/// The kind of row that a flat chain takes. Its first stage that `constrains_input` decides.
template <class Chain>
inline constexpr domain first_need = domain::rows;
template <class S, class... Rest>
inline constexpr domain first_need<chain<S, Rest...>> =
    constrains_input(takes<S>, gives<S, domain::rows>) ? takes<S> : first_need<chain<Rest...>>;

template <sample T, domain In, class Branches, class = simd::isa>
struct branches {
    static constexpr bool works_in_lanes = true;

    constexpr branches(const Branches& /*none*/, const any_layout auto& /*in*/) {}
    void operator()(auto /*in*/, auto /*out*/) const noexcept {}
    void reset() noexcept {}
};

template <sample T, domain In, class First, class... Rest, class Isa>
struct branches<T, In, chain<First, Rest...>, Isa> {
    static_assert(section<T, In, First>::maps,
                  "cepstra: each stage inside concat turns one row into one row; put deltas, "
                  "pooling and classifiers after it");
    static constexpr bool works_in_lanes =
        section<T, In, First>::maps_lanes && branches<T, In, chain<Rest...>>::works_in_lanes;

    constexpr branches(const chain<First, Rest...>& settings, const any_layout auto& in)
        : first(settings.first, in), rest(settings.rest, in) {}

    template <simd::value V>
    void operator()(std::span<const V> in, std::span<V> out) {
        const std::size_t width = first.width();
        first.template map<V>(in, out.first(width));
        rest(in, out.subspan(width));
    }

    void reset() noexcept {
        first.reset();
        rest.reset();
    }

    section<T, In, First> first;
    branches<T, In, chain<Rest...>> rest;
};

/// Puts a branch's columns after those of `all`.
template <any_layout Layout>
constexpr void add_branch(Layout& all, const Layout& branch) {
    if constexpr (heapless<Layout>) {
        all.columns = {all.width() + branch.width()};
    } else {
        all.columns.insert(all.columns.end(), branch.columns.begin(), branch.columns.end());
    }
    const bool bounded = all.highest.value > 0 && branch.highest.value > 0;
    all.highest = bounded ? (std::max)(all.highest, branch.highest) : hertz{};
}

template <any_layout Layout>
constexpr Layout describe_branches(const chain<>& /*none*/, const Layout& in) {
    return in.labelled({});
}

template <class First, class... Rest, any_layout Layout>
constexpr Layout describe_branches(const chain<First, Rest...>& settings, const Layout& in) {
    Layout out = output_layout(settings.first, in);
    Layout others = describe_branches(settings.rest, in);
    if (!out.problem.empty() || !others.problem.empty()) {
        return out.problem.empty() ? others : out;
    }
    if constexpr (sizeof...(Rest) > 0) {
        add_branch(out, others);
    }
    return out;
}

}  // namespace detail

/// Gives one row to each branch, a stage or a `chain`, and lays their outputs side by side.
template <class... Branches>
    requires(sizeof...(Branches) > 0)
struct concat {
    constexpr concat() = default;
    constexpr concat(const Branches&... each) : branches(each...) {}

    chain<Branches...> branches{};

    static constexpr domain takes =
        (std::min)({detail::first_need<detail::flattened<Branches>>...});
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::concat";
    static constexpr void fields(auto& self, auto visit) { visit("branches", self.branches); }

    [[nodiscard]] auto with_inner(auto change) const {
        return detail::with_each(branches, [&](const auto&... each) {
            return concat<decltype(change(each))...>(change(each)...);
        });
    }

    static constexpr bool heap_free = (detail::all_heap_free<detail::flattened<Branches>> && ...);
    static constexpr bool reads_names = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        return detail::describe_branches(branches, in);
    }

    template <sample T, class = simd::isa>
    struct kernel : detail::branches<T, takes, chain<Branches...>> {
        template <any_layout Layout = layout>
        constexpr kernel(const concat& settings, const Layout& in)
            : detail::branches<T, takes, chain<Branches...>>(settings.branches, in) {}
    };
};

template <class... Branches>
concat(const Branches&...) -> concat<Branches...>;

}  // namespace cepstra
