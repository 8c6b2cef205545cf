#pragma once

#include <cepstra/pipeline/summaries.hpp>

#include <string_view>

namespace cepstra {

/// Gives every row of features to each branch, which pools them into one. At the end of the signal
/// it lays those side by side. Unlike those of `summaries`, the branches share their frames.
template <class... Branches>
    requires(sizeof...(Branches) > 0)
struct pools {
    constexpr pools() = default;
    constexpr pools(const Branches&... each) : branches(each...) {}

    chain<Branches...> branches{};

    static constexpr domain takes = domain::features;
    static constexpr bool uses_energy =
        (detail::any_uses_energy<detail::flattened<Branches>> || ...);
    static constexpr bool whole_signal =
        (detail::any_whole_signal<detail::flattened<Branches>> || ...);

    static constexpr std::string_view type_name = "cepstra::pools";
    static constexpr void fields(auto& self, auto visit) { visit("branches", self.branches); }

    [[nodiscard]] auto with_inner(auto change) const {
        return detail::with_each(branches, [&](const auto&... each) {
            return pools<decltype(change(each))...>(change(each)...);
        });
    }

    [[nodiscard]] layout describe(const layout& in) const {
        return detail::describe_summary("pools", branches, in);
    }

    template <sample T, class Isa = simd::isa>
    using kernel =
        detail::summary_kernel<T, takes,
                               detail::summary_branches<T, takes, chain<Branches...>, Isa>>;
};

template <class... Branches>
pools(const Branches&...) -> pools<Branches...>;

}  // namespace cepstra
