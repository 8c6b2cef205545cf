#pragma once

#include <cepstra/core/error.hpp>
#include <cepstra/core/fields.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace cepstra::cli {

/// An option as it is typed, after a space; nothing if it has no value.
template <class Value>
    requires(spelled<Value> || detail::printable<Value>)
std::string flag_text(std::string_view name, const std::optional<Value>& value) {
    if (!value) {
        return {};
    }
    if constexpr (spelled<Value>) {
        return text(" --", name, " ", spelling_of(*value).names[static_cast<std::size_t>(*value)]);
    } else {
        return text(" --", name, " ", *value);
    }
}

}  // namespace cepstra::cli
