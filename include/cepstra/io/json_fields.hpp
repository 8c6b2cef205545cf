#pragma once

// Any `record` to JSON and back.

#include <cepstra/core/math.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/io/escape.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/text.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <concepts>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io {

using nlohmann::json;

/// The members of a record and the items of a span go on lines of their own, `levels` deep.
template <class Value>
std::string to_json(const Value& value, int levels = 0, const std::string& indent = "\n") {
    const std::string inner = levels > 0 ? indent + "  " : "";
    const std::string comma = levels > 0 ? "," + inner : ", ";
    const std::string last = levels > 0 ? indent : "";
    std::string out;
    if constexpr (std::same_as<Value, bool>) {
        return value ? "true" : "false";
    } else if constexpr (std::floating_point<Value>) {
        if (!math::is_finite(value)) {
            fail("cannot store a number that is not finite");
        }
        out = shortest(value);
        return out == "-0" ? "-0.0" : out;  // the whole number -0 would read back as 0
    } else if constexpr (std::integral<Value>) {
        return text(value);
    } else if constexpr (quantity<Value>) {
        return to_json(value.value);
    } else if constexpr (spelled<Value>) {
        return json_text(spelling_of(value).names.at(static_cast<std::size_t>(value)));
    } else if constexpr (std::convertible_to<Value, std::string_view>) {
        return json_text(value);
    } else if constexpr (record<Value>) {
        Value::fields(value, [&](std::string_view name, const auto& member) {
            out += text(out.empty() ? inner : comma, "\"", name,
                        "\": ", to_json(member, levels - 1, inner));
        });
        return text("{", out, last, "}");
    } else {
        constexpr bool of_records = record<typename Value::value_type>;
        for (const auto& item : value) {
            out += out.empty() ? "" : text(of_records ? comma : ", ");
            out += to_json(item, levels - 1, inner);
        }
        return of_records ? text("[", inner, out, last, "]") : text("[", out, "]");
    }
}

/// `source` names the text in messages.
inline json parse_json(std::string_view content, std::string_view source) {
    std::size_t depth = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < content.size(); ++i) {
        const char c = content[i];
        if (quoted && c == '\\') {
            ++i;
        } else if (c == '"') {
            quoted = !quoted;
        } else if (!quoted && (c == '[' || c == '{') && ++depth > limits::json_depth) {
            fail(source, ": is nested deeper than the limit of ", limits::json_depth, " levels");
        } else if (!quoted && (c == ']' || c == '}') && depth > 0) {
            --depth;
        }
    }
    try {
        return json::parse(content);
    } catch (const json::exception& problem) {
        const std::string_view why = problem.what();
        fail(source, ": is not JSON, or is cut short: ", why.substr(why.find(']') + 2, 160));
    }
}

namespace detail {

/// Reads values into views of its own memory and of the document's.
class json_reader {
public:
    explicit json_reader(std::string_view source) : source_(source) {}

    template <class Value>
    void read(const json& from, Value& value, const std::string& field) {
        if constexpr (std::same_as<Value, bool>) {
            expect(from.is_boolean(), field, "true or false");
            value = from.get<bool>();
        } else if constexpr (std::floating_point<Value>) {
            // The largest float, in its fewest digits, is a little over itself as a double.
            constexpr double largest =
                std::same_as<Value, float> ? 3.4028235e38 : (std::numeric_limits<double>::max)();
            expect(from.is_number() && std::abs(from.get<double>()) <= largest, field,
                   "a finite number");
            value = from.get<Value>();
        } else if constexpr (std::integral<Value>) {
            expect(from.is_number_unsigned()
                       ? std::in_range<Value>(from.get<std::uint64_t>())
                       : from.is_number_integer() && std::in_range<Value>(from.get<std::int64_t>()),
                   field, "a whole number in its range");
            value = from.get<Value>();
        } else if constexpr (quantity<Value>) {
            read(from, value.value, field);
        } else if constexpr (spelled<Value>) {
            std::string_view name;
            read(from, name, field);
            const auto names = spelling_of(value).names;
            const auto found = std::ranges::find(names, name);
            expect(found != names.end(), field, text("a known name, such as ", names[0]));
            value = static_cast<Value>(found - names.begin());
        } else if constexpr (std::same_as<Value, std::string_view>) {
            expect(from.is_string(), field, "text");
            value = from.get_ref<const std::string&>();
        } else if constexpr (record<Value>) {
            expect(from.is_object(), field, "an object");
            Value::fields(value, [&](std::string_view name, auto& member) {
                const std::string inner = text(field, field.empty() ? "" : ".", name);
                if (!from.contains(name)) {
                    fail(source_, ": ", inner, " is missing");
                }
                read(from[name], member, inner);
            });
        } else {
            expect(from.is_array(), field, "an array");
            const auto items = std::make_shared<std::vector<typename Value::value_type>>();
            for (const json& item : from) {
                const std::string inner = text(field, "[", items->size(), "]");
                read(item, items->emplace_back(), inner);
            }
            memory_.push_back(items);
            value = *items;
        }
    }

private:
    void expect(bool holds, std::string_view field, std::string_view what) const {
        if (!holds) {
            fail(source_, ": ", field.empty() ? "the content" : field, " must be ", what);
        }
    }

    std::string source_;
    std::vector<std::shared_ptr<void>> memory_;
};

}  // namespace detail

/// Throws `error`, naming the field, if one is missing or of the wrong kind.
template <record Record>
stored<Record> from_json(const json& document, std::string_view source) {
    detail::json_reader reader(source);
    Record view{};
    reader.read(document, view, "");
    return stored<Record>(view);
}

}  // namespace cepstra::io
