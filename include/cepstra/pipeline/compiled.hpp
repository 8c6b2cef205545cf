#pragma once

#include <cepstra/core/concepts.hpp>

#include <type_traits>

namespace cepstra {

/// A constexpr model, or any constexpr stage, as a stage that needs no settings. One that offers
/// `compiled_stages<Model>(rate)`, as a tree does, is turned into code.
template <const auto& Model>
struct compiled {
    static constexpr bool has_check = composite<decltype(Model)> && describing<decltype(Model)>;
    static constexpr bool heap_free = detail::heap_free<std::remove_cvref_t<decltype(Model)>>;
    static constexpr bool reads_names = detail::reads_names<std::remove_cvref_t<decltype(Model)>>;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if constexpr (has_check) {
            return Model.describe(in);
        } else {
            return in;
        }
    }

    [[nodiscard]] constexpr auto stages([[maybe_unused]] hertz rate) const {
        if constexpr (requires { Model.template compiled_stages<Model>(rate); }) {
            return Model.template compiled_stages<Model>(rate);
        } else if constexpr (composite<decltype(Model)>) {
            return Model.stages(rate);
        } else {
            return Model;
        }
    }
};

}  // namespace cepstra
