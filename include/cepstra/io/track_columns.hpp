#pragma once

// How a label track is laid out: what separates its fields, and which program wrote them.

#include <cepstra/io/delimited.hpp>

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

namespace cepstra::io::detail {

CEPSTRA_NOINLINE inline std::vector<std::string_view> filled_fields(const delimited& row) {
    std::vector<std::string_view> cells;
    for (const std::string_view field : row.fields()) {
        if (!field.empty()) {
            cells.push_back(field);
        }
    }
    return cells;
}

/// The first separator that splits a time from something else. Spaces go before commas, which may
/// be decimal marks.
CEPSTRA_COLD inline char track_separator(std::string_view content) {
    const auto is_label = [](const delimited& row) {
        const auto cells = filled_fields(row);
        return cells.size() > 1 && number_in(cells[0]) && !cells[1].starts_with(',');
    };
    const auto has_time = [](const delimited& row) {
        return row.fields().size() > 1 && has_number(row);
    };
    for (const char separator : {'\t', ';', ' ', ','}) {
        if (delimited rows(content, separator, "", false); find_row(rows, is_label)) {
            return separator;
        }
    }
    for (const char separator : {'\t', ';', ','}) {
        if (delimited rows(content, separator, ""); find_row(rows, has_time)) {
            return separator;
        }
    }
    const std::size_t first = content.find_first_of("\t;,");
    return first == std::string_view::npos ? '\t' : content[first];
}

/// Audacity writes two times with six decimals, and never quotes: a quotation mark is text there.
inline bool from_audacity(std::string_view content) {
    for (int field = 0; field < 2; ++field) {
        const std::size_t tab = content.find('\t');
        if (tab == std::string_view::npos || !number_in(content.substr(0, tab)) ||
            content.find_first_of(".,") + 7 != tab) {
            return false;
        }
        content.remove_prefix(tab + 1);
    }
    return true;
}

/// Sonic Visualiser's layers, as it exports them without a header. After its time, a row has:
enum class sv_layer {
    none,
    values,   ///< a value and a label;
    regions,  ///< a value, a duration and a label;
    notes,    ///< a pitch, a duration, a level and a label.
};

/// It gives every time nine decimals, and no value.
inline sv_layer sv_layer_of(delimited rows) {
    const auto is_time = [&](std::size_t column) {
        const std::string_view field = rows.field(column);
        const std::size_t mark = field.find_first_of(".,");
        return mark != field.npos && mark + 10 == field.size() && number_in(field) &&
               field.find_first_of("eE") == field.npos;
    };
    bool durations = true;
    bool levels = true;
    bool fraction = false;
    std::size_t widest = 0;
    std::size_t fullest = 0;
    while (rows.next()) {
        if (widest == 0 && !number_in(rows.field(0))) {
            continue;  // a title
        }
        if (!is_time(0) || is_time(1) || !number_in(rows.field(1))) {
            return sv_layer::none;
        }
        durations = durations && is_time(2);
        levels = levels && number_in(rows.field(3));
        fraction = fraction || rows.field(3).find_first_of(".,") != std::string_view::npos;
        widest = (std::max)(widest, rows.width());
        fullest = (std::max)(fullest, rows.fields().size());
    }
    if (durations && widest > 2) {
        return levels && (widest > 4 || fraction) ? sv_layer::notes : sv_layer::regions;
    }
    return widest > 2 && fullest <= 3 ? sv_layer::values : sv_layer::none;
}

}  // namespace cepstra::io::detail
