#pragma once

// Any `record` to JSON and back.

#include <cepstra/core/stored.hpp>
#include <cepstra/io/detail/json_reader.hpp>
#include <cepstra/io/detail/json_writer.hpp>
#include <cepstra/io/limits.hpp>

#include <nlohmann/json.hpp>

#include <cstddef>
#include <string>
#include <string_view>

namespace cepstra::io {

using nlohmann::json;

/// The members of a record and the items of a span go on lines of their own, `levels` deep. A
/// `chain` is an array, whose stages and their policies are `tagged` with their types.
template <class Value>
std::string to_json(const Value& value, int levels = 0, const std::string& indent = "\n",
                    bool tagged = false) {
    return detail::json_of(cepstra::detail::value_of(value), levels, indent, tagged);
}

/// `source` names the text in messages.
CEPSTRA_NOINLINE inline json parse_json(std::string_view content, std::string_view source) {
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

/// Throws `error`, naming the field, if one is missing or of the wrong kind. A record that holds
/// an `any_chain` needs a `catalogue` of the stages that are `known`.
template <record Record>
stored<Record> from_json(const json& document, std::string_view source,
                         const detail::known_types* known = nullptr) {
    detail::json_reader reader(source, known);
    Record view{};
    reader.read(document, cepstra::detail::value_of(view), "");
    return stored<Record>(view);
}

}  // namespace cepstra::io
