#pragma once

// Any `record` or `chain` as C++ source.

#include <cepstra/io/escape.hpp>
#include <cepstra/io/field_kinds.hpp>
#include <cepstra/io/numbers.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io::detail {

/// Writes initialisers, and collects the arrays that their spans point to.
class cpp_writer {
public:
    /// Spells `int` so, since std::int32_t is `long` on Arm's microcontrollers. The headers of the
    /// named recipes, which do not run there, keep their text.
    bool plain_int = false;

    [[nodiscard]] const std::string& arrays() const noexcept { return arrays_; }

    /// Those that the types so far have named as their `header`.
    [[nodiscard]] const std::set<std::string>& headers() const noexcept { return headers_; }

    /// Members are named, and each on a line, `named` levels deep.
    template <class Value>
    std::string initialiser(const Value& value, const std::string& name, int named) {
        if constexpr (std::same_as<Value, bool>) {
            return value ? "true" : "false";
        } else if constexpr (std::floating_point<Value>) {
            const std::string digits = shortest(value);
            return text(digits, digits.find_first_of(".e") == std::string::npos ? ".0" : "",
                        std::same_as<Value, float> ? "F" : "");
        } else if constexpr (std::integral<Value>) {
            return text(value, std::cmp_greater(value, 0x7fffffff) ? "U" : "");
        } else if constexpr (quantity<Value>) {
            return text("{", initialiser(value.value, name, 0), "}");
        } else if constexpr (spelled<Value>) {
            const auto words = spelling_of(value);
            return text("::", words.type_name,
                        "::", words.names.at(static_cast<std::size_t>(value)));
        } else if constexpr (std::same_as<Value, std::string_view>) {
            return value.find('\0') == value.npos
                       ? cpp_text(value)
                       : text("{", cpp_text(value), ", ", value.size(), "}");
        } else if constexpr (writes_itself<Value>) {
            return value.cpp_value(*this, name, named);
        } else if constexpr (is_extent<Value>) {
            return std::same_as<Value, extent<dynamic>> ? text(std::size_t{value}) : "{}";
        } else if constexpr (is_optional<Value>) {
            return value ? initialiser(*value, name, 0) : "{}";
        } else if constexpr (cepstra::detail::is_chain<Value>) {
            require_listed(static_cast<const Value*>(nullptr));
            std::vector<std::string> each;
            cepstra::detail::with_each(value, [&](const auto&... stages) {
                (each.push_back(type_of(stages) +
                                initialiser(stages, text(name, "_", each.size()), 1)),
                 ...);
            });
            return braced(each, named);
        } else if constexpr (requires { value.branches; }) {
            return initialiser(value.branches, name, 1);
        } else if constexpr (record<Value> || std::is_empty_v<Value>) {
            return members_of(value, name, named);
        } else if constexpr (is_array<Value>) {
            std::vector<std::string> each;
            each.reserve(value.size());
            for (const auto& item : value) {
                each.push_back(initialiser(item, text(name, "_", each.size()), 0));
            }
            return text("{", braced(each, 0), "}");
        } else {
            static_assert(
                std::same_as<Value, std::span<const typename Value::value_type>>,
                "cepstra: to be exported, a stage holds its arrays as std::span<const T>");
            return value.empty() ? "{}" : array_of(value, name);
        }
    }

    /// Of a stage, a policy or a chain. A stage with a `static_type` has its sizes in its type.
    template <class Value>
    static std::string type_of(const Value& value) {
        const auto spell = [](const auto& inner) { return type_of(inner); };
        if constexpr (writes_itself<Value>) {
            return value.cpp_type();
        } else if constexpr (cepstra::detail::is_chain<Value>) {
            return cepstra::detail::with_each(value, [&](const auto&... stages) {
                return chain_type(std::vector<std::string>{spell(stages)...});
            });
        } else if constexpr (requires { value.branches; }) {
            const std::string list = type_of(value.branches);
            return text("::", Value::type_name, list.substr(list.find('<')));
        } else if constexpr (requires { value.static_type(any_spelling{}); }) {
            return value.static_type(spell);
        } else {
            return "::" + cepstra::detail::type_name_of<Value>();
        }
    }

    static std::string chain_type(std::span<const std::string> stages) {
        const std::string list = braced(stages, 0);
        return text("::cepstra::chain<", list.substr(1, list.size() - 2), ">");
    }

    static std::string braced(std::span<const std::string> items, int named) {
        std::string out;
        for (const std::string& item : items) {
            out += text(out.empty() ? "" : ",",
                        named == 2    ? "\n    "
                        : out.empty() ? ""
                                      : " ",
                        item);
        }
        return text("{", out, "}");
    }

private:
    struct any_spelling {
        std::string operator()(const auto& /*inner*/) const { return {}; }
    };

    template <class Value>
    std::string members_of(const Value& value, const std::string& name, int named) {
        if constexpr (requires { Value::header; }) {
            headers_.emplace(Value::header);
        }
        std::vector<std::string> each;
        each_written_field(value, [&]<class Member>(std::string_view field, const Member& member) {
            constexpr bool in_type =
                is_extent<Member> && requires { value.static_type(any_spelling{}); };
            const std::string inner = text(name, name.empty() ? "" : "_", field);
            each.push_back(text(named > 0 ? text(".", field, " = ") : "",
                                in_type ? "{}" : initialiser(member, inner, named > 0 ? 1 : 0)));
        });
        return braced(each, named);
    }

    template <class Item>
    [[nodiscard]] std::string item_type() const {
        if constexpr (std::floating_point<Item>) {
            return std::same_as<Item, float> ? "float" : "double";
        } else if constexpr (std::same_as<Item, std::size_t>) {
            return "std::size_t";
        } else if constexpr (std::same_as<Item, int>) {
            return plain_int ? "int" : "std::int32_t";
        } else if constexpr (std::integral<Item>) {
            return text(std::is_signed_v<Item> ? "std::int" : "std::uint", 8 * sizeof(Item), "_t");
        } else if constexpr (std::same_as<Item, std::string_view>) {
            return "std::string_view";
        } else if constexpr (quantity<Item>) {
            const char* const other = std::same_as<Item, seconds> ? "seconds" : "decibels";
            return text("::cepstra::", std::same_as<Item, hertz> ? "hertz" : other);
        } else if constexpr (spelled<Item>) {
            return text("::", spelling_of(Item{}).type_name);
        } else {
            return "::" + cepstra::detail::type_name_of<Item>();
        }
    }

    template <class Item>
    std::string array_of(std::span<const Item> items, const std::string& name) {
        std::string body;
        std::size_t line_start = 0;
        for (std::size_t i = 0; i < items.size(); ++i) {
            const std::string item = initialiser(items[i], text(name, "_", i), 0);
            if (i == 0 || body.size() - line_start + item.size() > 98) {
                line_start = body.size();
                body += "\n   ";
            }
            body += text(" ", item, ",");
        }
        arrays_ += text("inline constexpr std::array<", item_type<Item>(), ", ", items.size(), "> ",
                        name, "{{", body, "\n}};\n\n");
        return name;
    }

    std::string arrays_;
    std::set<std::string> headers_;
};

}  // namespace cepstra::io::detail
