#pragma once

// The kinds of member that the JSON and the C++ writers tell apart.

#include <cepstra/core/extent.hpp>
#include <cepstra/core/fields.hpp>
#include <cepstra/pipeline/chain.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <type_traits>

namespace cepstra::io::detail {

/// Settings whose type is known only at run time. They read and write themselves.
template <class Value>
concept writes_itself = Value::writes_itself;

template <class Value>
concept is_extent =
    std::same_as<Value, extent<dynamic>> || std::same_as<Value, extent<std::size_t{Value{}}>>;

template <class Value>
concept is_optional = std::same_as<Value, std::optional<typename Value::value_type>>;

template <class Value>
concept is_array =
    std::same_as<Value, std::array<typename Value::value_type, std::tuple_size<Value>::value>>;

/// What a file calls a stage or a policy.
template <listed Value>
std::string tag_of() {
    const std::string name = cepstra::detail::type_name_of<Value>();
    return name.starts_with("cepstra::") ? name.substr(9) : name;
}

/// Calls `visit` for each member; an empty type need not have `fields`.
template <class Value>
void each_field(Value& value, auto visit) {
    if constexpr (record<std::remove_const_t<Value>>) {
        Value::fields(value, visit);
    }
}

template <class... Stages>
consteval void require_listed(const chain<Stages...>* /*stages*/) {
    static_assert(
        ((listed<Stages> || writes_itself<Stages> || cepstra::detail::is_chain<Stages>)&&...),
        "cepstra: to be saved, a stage has a type_name, and fields if it has members; see "
        "docs/extending.md");
}

}  // namespace cepstra::io::detail
