#pragma once

// Any `record` to JSON and back.

#include <cepstra/core/limits.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/io/escape.hpp>
#include <cepstra/io/field_kinds.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/text.hpp>
#include <cepstra/signal/frames.hpp>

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

class catalogue;

namespace detail {

inline std::string json_list(std::span<const std::string> items, int levels,
                             const std::string& indent) {
    const std::string inner = levels > 0 ? indent + "  " : "";
    std::string out;
    for (const std::string& item : items) {
        out += text(out.empty() ? inner : levels > 0 ? "," + inner : ", ", item);
    }
    return text("[", out, levels > 0 ? indent : "", "]");
}

}  // namespace detail

/// The members of a record and the items of a span go on lines of their own, `levels` deep. A
/// `chain` is an array, whose stages and their policies are `tagged` with their types.
template <class Value>
std::string to_json(const Value& value, int levels = 0, const std::string& indent = "\n",
                    bool tagged = false) {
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
    } else if constexpr (detail::writes_itself<Value>) {
        return value.json_text(levels, indent);
    } else if constexpr (detail::is_extent<Value>) {
        return text(std::size_t{value});
    } else if constexpr (detail::is_optional<Value>) {
        return value ? to_json(*value) : "null";
    } else if constexpr (cepstra::detail::is_chain<Value>) {
        detail::require_listed(static_cast<const Value*>(nullptr));
        std::vector<std::string> each;
        [[maybe_unused]] const auto add = [&each](const auto& stage) {
            if constexpr (requires {
                              stage.first_need();
                          }) {  // a list of its own, chosen at run time
                for (const auto& item : stage.items) {
                    each.push_back(to_json(item));
                }
            } else {
                each.push_back(to_json(stage, 0, "", true));
            }
        };
        cepstra::detail::with_each(value, [&](const auto&... stages) { (add(stages), ...); });
        return detail::json_list(each, levels, indent);
    } else if constexpr (record<Value> || std::is_empty_v<Value>) {
        if constexpr (listed<Value>) {
            out = tagged ? text(inner, "\"type\": ", json_text(detail::tag_of<Value>())) : "";
        }
        detail::each_written_field(value, [&](std::string_view name, const auto& member) {
            out += text(out.empty() ? inner : comma, "\"", name,
                        "\": ", to_json(member, levels - 1, inner, tagged));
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
    explicit json_reader(std::string_view source, const catalogue* known = nullptr)
        : source_(source), known_(known) {}

    template <class Value>
    void read(const json& from, Value& value, const std::string& field, bool tagged = false) {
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
        } else if constexpr (writes_itself<Value>) {
            value.read(*this, from, field);
        } else if constexpr (is_extent<Value>) {
            std::size_t size = 0;
            read(from, size, field);
            if constexpr (std::same_as<Value, extent<dynamic>>) {
                value = size;
            }
            expect(size == value, field, text(std::size_t{value}, ", as in the model's type"));
        } else if constexpr (is_optional<Value>) {
            from.is_null() ? value.reset() : read(from, value.emplace(), field);
        } else if constexpr (cepstra::detail::is_chain<Value>) {
            read_chain(from, value, field);
        } else if constexpr (record<Value> || std::is_empty_v<Value>) {
            read_members(from, value, field, tagged);
            check_limits(value, field);
        } else if constexpr (is_array<Value>) {
            expect(from.is_array() && from.size() == value.size(), field,
                   text("an array of ", value.size()));
            for (std::size_t i = 0; i < value.size(); ++i) {
                read(from[i], value[i], text(field, "[", i, "]"));
            }
        } else {
            expect(from.is_array(), field, "an array");
            check_labels(from, field);
            const auto items = std::make_shared<std::vector<typename Value::value_type>>();
            for (const json& item : from) {
                const std::string inner = text(field, "[", items->size(), "]");
                read(item, items->emplace_back(), inner);
            }
            memory_.push_back(items);
            value = *items;
        }
    }

    template <cepstra::detail::printable... Parts>
    [[noreturn]] void refuse(const Parts&... reason) const {
        fail(source_, ": ", reason...);
    }

    void expect(bool holds, std::string_view field, std::string_view what) const {
        if (!holds) {
            refuse(field.empty() ? "the content" : field, " must be ", what);
        }
    }

    /// The type that an object says it is.
    [[nodiscard]] std::string tag_in(const json& from, const std::string& field) {
        std::string_view tag;
        expect(from.is_object(), field, "an object");
        read(member_of(from, "type", field + ".type"), tag, field + ".type");
        return std::string(tag);
    }

    [[nodiscard]] const catalogue& known(std::string_view field) const {
        expect(known_ != nullptr, field, "read with a catalogue of stages");
        return *known_;
    }

    void count_stage(std::string_view field) {
        if (++stages_ > limits::stages) {
            refuse(field, ": a model has at most ", limits::stages, " stages and branches");
        }
    }

private:
    /// What a program may ask for, and a file may not.
    void check_limits(const auto& /*settings*/, std::string_view /*field*/) const noexcept {}

    template <std::size_t Length, std::size_t Hop, edges Edges>
    void check_limits(const frames<Length, Hop, Edges>& cut, std::string_view field) const {
        if (cut.pad_to > limits::padded_samples) {
            refuse(field, ".pad_to is over the limit of ", limits::padded_samples, " samples");
        }
    }

    void check_labels(const json& array, std::string_view field) const {
        if (field != "labels" && !field.ends_with(".labels")) {
            return;
        }
        if (array.size() > limits::labels) {
            refuse(field, " has ", array.size(), " names, over the limit of ", limits::labels);
        }
        for (std::size_t i = 0; i < array.size(); ++i) {
            if (array[i].is_string() &&
                array[i].get_ref<const std::string&>().size() > limits::name_bytes) {
                refuse(field, "[", i, "] is over the limit of ", limits::name_bytes, " bytes");
            }
        }
    }

    [[nodiscard]] const json& member_of(const json& object, std::string_view name,
                                        std::string_view field) const {
        if (!object.contains(name)) {
            refuse(field, " is missing");
        }
        return object[name];
    }

    template <class Value>
    void read_members(const json& from, Value& value, const std::string& field, bool tagged) {
        expect(from.is_object(), field, "an object");
        if constexpr (listed<Value>) {
            const std::string tag = tag_of<Value>();
            expect(!tagged || tag_in(from, field) == tag, field + ".type", tag);
        }
        std::size_t count = 0;
        each_field(value, [&](std::string_view name, auto& member) {
            const std::string inner = text(field, field.empty() ? "" : ".", name);
            if (count++ < required_in<Value> || from.contains(name)) {
                read(member_of(from, name, inner), member, inner, tagged);
            }
        });
    }

    template <class... Stages>
    void read_chain(const json& from, chain<Stages...>& value, const std::string& field) {
        expect(from.is_array() && from.size() == sizeof...(Stages), field,
               text("an array of ", sizeof...(Stages), ", as in the model's type"));
        cepstra::detail::with_each(value, [&](auto&... stages) {
            [[maybe_unused]] std::size_t i = 0;
            ((read(from[i], stages, text(field, "[", i, "]"), true), ++i), ...);
        });
    }

    std::string source_;
    const catalogue* known_;
    std::size_t stages_ = 0;
    std::vector<std::shared_ptr<void>> memory_;
};

}  // namespace detail

/// Throws `error`, naming the field, if one is missing or of the wrong kind. A record that holds
/// an `any_chain` needs the stages that are `known`.
template <record Record>
stored<Record> from_json(const json& document, std::string_view source,
                         const catalogue* known = nullptr) {
    detail::json_reader reader(source, known);
    Record view{};
    reader.read(document, view, "");
    return stored<Record>(view);
}

}  // namespace cepstra::io
