#pragma once

// A model as C++ source.

#include <cepstra/core/fields.hpp>
#include <cepstra/io/escape.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace cepstra::io {

struct header_options {
    std::string name = "trained";  ///< The namespace; it may be nested, as in my::kit.
    std::string comment{};         ///< Lines for the top of the file.
};

namespace detail {

inline bool is_qualified_name(std::string_view name) {
    constexpr std::string_view reserved =
        " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t"
        " char16_t char32_t class compl concept const consteval constexpr constinit const_cast"
        " continue co_await co_return co_yield decltype default delete do double dynamic_cast else"
        " enum explicit export extern false float for friend goto if inline int long main mutable"
        " namespace new noexcept not not_eq nullptr operator or or_eq private protected public"
        " register reinterpret_cast requires return short signed sizeof static static_assert"
        " static_cast std struct switch template this thread_local throw true try typedef typeid"
        " typename union unsigned using virtual void volatile wchar_t while xor xor_eq ";
    const std::size_t split = name.find("::");
    const std::string_view first = name.substr(0, split);
    const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
    const auto fits = [&](char c) { return is_letter(c) || (c >= '0' && c <= '9') || c == '_'; };
    return !first.empty() && is_letter(first[0]) && std::ranges::all_of(first, fits) &&
           reserved.find(text(" ", first, " ")) == std::string_view::npos &&
           (split == std::string_view::npos || is_qualified_name(name.substr(split + 2)));
}

/// Writes initialisers, and collects the arrays that their spans point to.
class cpp_writer {
public:
    [[nodiscard]] const std::string& arrays() const noexcept { return arrays_; }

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
        } else if constexpr (record<Value>) {
            std::string out;
            Value::fields(value, [&](std::string_view field, const auto& member) {
                out += named == 2 ? text(out.empty() ? "" : ",", "\n    ")
                                  : text(out.empty() ? "" : ", ");
                out += named > 0 ? text(".", field, " = ") : "";
                out += initialiser(member, text(name, name.empty() ? "" : "_", field),
                                   named > 0 ? 1 : 0);
            });
            return text("{", out, "}");
        } else {
            return value.empty() ? "{}" : array_of(value, name);
        }
    }

private:
    template <class Item>
    static std::string type_of() {
        if constexpr (std::floating_point<Item>) {
            return std::same_as<Item, float> ? "float" : "double";
        } else if constexpr (std::same_as<Item, std::size_t>) {
            return "std::size_t";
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
            return text("::", Item::type_name);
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
        arrays_ += text("inline constexpr std::array<", type_of<Item>(), ", ", items.size(), "> ",
                        name, "{{", body, "\n}};\n\n");
        return name;
    }

    std::string arrays_;
};

}  // namespace detail

/// Whether text can name a namespace. The C library's likelier functions cannot.
inline bool is_namespace_name(std::string_view name) {
    constexpr std::string_view taken =
        " abs clock close cos div exit exp floor free gamma index link linux log open pause pipe "
        "pow"
        " rand random read remove round select signal sin sleep sync system tan time unix wait"
        " write y0 y1 ";
    const std::string_view outermost = name.substr(0, name.find("::"));
    return detail::is_qualified_name(name) && name != "cepstra" &&
           taken.find(text(" ", outermost, " ")) == std::string_view::npos;
}

/// A header that defines NAME::model and NAME::pipeline, and needs only cepstra::cepstra.
template <recipe_model Model>
std::string model_header(const Model& model, const header_options& options = {}) {
    if (!is_namespace_name(options.name)) {
        fail("'", options.name, "' cannot name a C++ namespace");
    }
    std::string out = text("// A ", Model::recipe, " model, written by cepstra export.\n");
    for (std::string_view rest = options.comment; !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        std::string safe = line_text(line);
        // A backslash at the end, or its trigraph, would join the next line to the comment.
        safe.erase(safe.find_last_not_of("\\ ") + 1);
        out += text("// ", safe, safe.ends_with("?\?/") ? ".\n" : "\n");
        rest.remove_prefix((std::min)(line.size() + 1, rest.size()));
    }
    detail::cpp_writer writer;
    const std::string members = writer.initialiser(model, "", 2);
    return text(out, "// clang-format off\n#pragma once\n\n",
                "#include <cepstra/pipeline/compiled.hpp>\n",
                "#include <cepstra/pipeline/pipeline.hpp>\n#include <", Model::header, ">\n\n",
                "#include <array>\n#include <cstddef>\n#include <cstdint>\n",
                "#include <string_view>\n\nnamespace ", options.name, " {\n\n", writer.arrays(),
                "inline constexpr ::", Model::type_name, " model", members, ";\n\n",
                "using pipeline = ::cepstra::pipeline<::cepstra::compiled<model>>;\n\n",
                "}  // namespace ", options.name, "\n");
}

}  // namespace cepstra::io
