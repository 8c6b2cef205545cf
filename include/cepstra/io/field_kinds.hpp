#pragma once

// The kinds of member that the JSON and the C++ writers tell apart.

#include <cepstra/core/extent.hpp>
#include <cepstra/core/fields.hpp>
#include <cepstra/core/units.hpp>
#include <cepstra/pipeline/chain.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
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

/// How many members a file cannot do without.
template <class Value>
inline constexpr std::size_t required_in = ~std::size_t{0};
template <class Value>
    requires requires { Value::required_fields; }
inline constexpr std::size_t required_in<Value> = Value::required_fields;

/// The required members, and the others up to the last that is neither empty nor zero.
template <class Value>
std::size_t written_count(const Value& value) {
    std::size_t seen = 0;
    std::size_t written = 0;
    each_field(value, [&]<class Member>(std::string_view /*name*/, const Member& member) {
        bool unused = ++seen > required_in<Value>;
        if constexpr (requires { member.empty(); }) {
            unused = unused && member.empty();
        } else if constexpr (std::is_arithmetic_v<Member> || quantity<Member>) {
            unused = unused && member == Member{};
        } else {
            unused = false;
        }
        written = unused ? written : seen;
    });
    return written;
}

template <class Value>
void each_written_field(const Value& value, auto visit) {
    each_field(value,
               [&, left = written_count(value)](std::string_view name, const auto& member) mutable {
                   if (left > 0) {
                       --left;
                       visit(name, member);
                   }
               });
}

/// Whether a record, or one inside it, has members that a reader of format 1 would pass over.
template <class Value>
bool has_optional_members(const Value& value) {
    bool found = written_count(value) > required_in<Value>;
    each_field(value, [&]<class Member>(std::string_view /*name*/, const Member& member) {
        if constexpr (record<Member>) {
            found = found || has_optional_members(member);
        }
    });
    return found;
}

template <class... Stages>
consteval void require_listed(const chain<Stages...>* /*stages*/) {
    static_assert(
        ((listed<Stages> || writes_itself<Stages> || cepstra::detail::is_chain<Stages>)&&...),
        "cepstra: to be saved, a stage has a type_name, and fields if it has members; see "
        "docs/extending.md");
}

}  // namespace cepstra::io::detail
