#pragma once

// How plain data lists its members, so that one reader, one writer and one exporter serve every
// model:
//
//     static constexpr void fields(auto& self, auto visit) {
//         visit("rate", self.rate);  // in the order of declaration, under the member's own name
//     }
//
// A member is a bool, a number, a unit, a string_view, a spelled enumeration, an extent, another
// record, or a span, an array or an optional of those. A record that stands in a span also has a
// `type_name`. Members past a count of `required_fields` are empty or zero by default, and a
// file may leave them out.

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>

namespace cepstra {

namespace detail {
struct any_visitor {
    constexpr void operator()(std::string_view /*name*/, const auto& /*member*/) const noexcept {}
};
}  // namespace detail

template <class R>
concept record = requires(R& self) { R::fields(self, detail::any_visitor{}); };

/// An enumeration's name in C++, and its enumerators in order from 0.
template <std::size_t Count>
struct spelling {
    std::string_view type_name;
    std::array<std::string_view, Count> names;
};

/// An enumeration with a function `spelling_of` beside it.
template <class E>
concept spelled = std::is_enum_v<E> && requires(E value) { spelling_of(value).names; };

/// A stage or a policy that a model file can list: it has a `type_name`, a constant or a function,
/// and `fields` unless it has no settings.
template <class S>
concept listed = requires { S::type_name; } && (record<S> || std::is_empty_v<S>);

namespace detail {
template <class S>
std::string type_name_of() {
    if constexpr (requires { S::type_name(); }) {
        return S::type_name();
    } else {
        return std::string(S::type_name);
    }
}
}  // namespace detail

/// A trained recipe: a record that stands for its stages, and that says what it is in a model file
/// (`recipe`) and in C++ (`type_name`, `header`).
template <class M>
concept recipe_model = record<M> && requires(const M& trained) {
    trained.stages(trained.rate);
    std::string_view(M::recipe);
    std::string_view(M::type_name);
    std::string_view(M::header);
};

}  // namespace cepstra
