#pragma once

#include <cepstra/core/math.hpp>
#include <cepstra/io/escape.hpp>
#include <cepstra/io/numbers.hpp>
#include <cepstra/pipeline/detail/reflection.hpp>

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::io::detail {

using cepstra::detail::any_value;
using cepstra::detail::member;
using cepstra::detail::value_kind;
using cepstra::detail::value_type;

/// The required members, and the others up to the last that is neither empty nor zero.
inline std::vector<member> written_members(any_value record) {
    std::vector<member> all = members_of(record);
    while (all.size() > record.type->required_fields) {
        const auto [place, type] = all.back().value;
        if (type->is_unset == nullptr || !type->is_unset(place)) {
            break;
        }
        all.pop_back();
    }
    return all;
}

inline std::string whole_text(any_value value) {
    const std::uint64_t bits = value.type->whole(value.place);
    return value.type->least < 0 ? text(static_cast<std::int64_t>(bits)) : text(bits);
}

/// In the fewest digits that read back as the same number.
inline std::string real_text(any_value value) {
    const double x = value.type->real(value.place);
    return value.type->size == sizeof(float) ? shortest(static_cast<float>(x)) : shortest(x);
}

inline std::string_view enumerator_of(any_value value) {
    const std::uint64_t index = value.type->whole(value.place);
    if (index >= value.type->enumerators.size()) {
        fail(value.type->name(), " has no enumerator ", index);
    }
    return value.type->enumerators[static_cast<std::size_t>(index)];
}

[[noreturn]] inline void refuse_opaque() {
    fail("to be saved, a stage has a type_name, and fields if it has members; see "
         "docs/extending.md");
}

/// With `levels` above 0, each item is on a line of its own.
inline std::string json_list(std::span<const std::string> items, int levels,
                             const std::string& indent, std::string_view brackets = "[]") {
    const std::string inner = levels > 0 ? indent + "  " : "";
    std::string out(1, brackets[0]);
    for (const std::string& item : items) {
        out += &item == items.data() ? inner : levels > 0 ? "," + inner : ", ";
        out += item;
    }
    return text(out, levels > 0 ? indent : "", brackets.substr(1));
}

inline std::string json_of(any_value value, int levels, const std::string& indent, bool tagged);

/// An object that starts with its type, unless `tag` is empty.
inline std::string json_object(std::string_view tag, std::span<const member> members, int levels,
                               const std::string& indent, bool tagged) {
    std::vector<std::string> each;
    if (!tag.empty()) {
        each.push_back("\"type\": " + json_text(tag));
    }
    for (const auto& [name, value] : members) {
        each.push_back(text("\"", name, "\": ", json_of(value, levels - 1, indent + "  ", tagged)));
    }
    return json_list(each, levels, indent, "{}");
}

/// On one line, as a file lists a stage.
inline std::string tagged_json(std::string_view tag, std::span<const member> members) {
    return json_object(tag, members, 0, "", true);
}

/// A list that was chosen at run time stands in a typed chain for its stages.
inline void add_stages(std::vector<std::string>& each, any_value list) {
    for (const member& one : members_of(list)) {
        if (list.type->kind == value_kind::chain && one.value.type->kind == value_kind::stages) {
            add_stages(each, one.value);
        } else {
            each.push_back(json_of(one.value, 0, "", true));
        }
    }
}

/// As `to_json`.
inline std::string json_of(any_value value, int levels, const std::string& indent, bool tagged) {
    const value_type& type = *value.type;
    std::vector<std::string> each;
    switch (type.kind) {
    case value_kind::opaque: refuse_opaque();
    case value_kind::boolean: return type.whole(value.place) != 0 ? "true" : "false";
    case value_kind::integer:
    case value_kind::extent: return whole_text(value);
    case value_kind::enumeration: return json_text(enumerator_of(value));
    case value_kind::text: return json_text(type.words(value.place));
    case value_kind::real:
    case value_kind::unit: {
        if (!math::is_finite(type.real(value.place))) {
            fail("cannot store a number that is not finite");
        }
        const std::string digits = real_text(value);
        return digits == "-0" ? "-0.0" : digits;  // the whole number -0 would read back as 0
    }
    case value_kind::optional:
        return count_of_items(value) == 0 ? "null" : json_of(item_of(value, 0), 0, "", false);
    case value_kind::array:
    case value_kind::sequence: {
        const std::string inner = indent + "  ";
        for (std::size_t i = 0; i < count_of_items(value); ++i) {
            each.push_back(json_of(item_of(value, i), levels - 1, inner, false));
        }
        return json_list(each, type.item->kind == value_kind::record ? levels : 0, indent);
    }
    case value_kind::record:
        return json_object(tagged && type.name != nullptr ? tag_of(value) : "",
                           written_members(value), levels, indent, tagged);
    case value_kind::chain:
    case value_kind::stages:
    case value_kind::branches: add_stages(each, value); return json_list(each, levels, indent);
    default: return json_of(held_in(value), 0, "", true);
    }
}

}  // namespace cepstra::io::detail
