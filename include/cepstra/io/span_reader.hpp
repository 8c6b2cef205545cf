#pragma once

#include <cepstra/core/detail/sorting.hpp>
#include <cepstra/core/label_span.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/io/delimited.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/table_columns.hpp>
#include <cepstra/io/unicode.hpp>

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io::detail {

/// The readers share one type of map, since each type lengthens every includer's build.
using rows_by_name = std::map<std::string, std::vector<std::size_t>>;

inline void sort_by_start(std::vector<label_span>& spans) {
    cepstra::detail::merge_sort(
        spans, [](const label_span& a, const label_span& b) { return a.start < b.start; });
}

/// `unnamed` labels had no text, and were left out.
CEPSTRA_NOINLINE inline void warn_of_unnamed(std::size_t unnamed, bool any_named,
                                             std::string_view source,
                                             std::vector<std::string>& warnings) {
    if (unnamed > 0 && !any_named) {
        fail(source, ": has times, but none of its labels has any text");
    }
    if (unnamed > 0) {
        warnings.push_back(
            text(source, ": left out ", unnamed, " of its labels, which have no text"));
    }
}

/// A name from a list or a table, which may have been written on Windows.
CEPSTRA_NOINLINE inline path portable_path(std::string name) {
    for (char& c : name) {
        c = c == '\\' ? '/' : c;
    }
    return path_from(name);
}

/// `place()` gives the start of a message.
inline label_span checked_span(double start, double end, std::string_view label, auto place) {
    if (!math::is_finite(start) || !math::is_finite(end) || start < 0 || end < start) {
        fail(place(), "a label cannot run from ", start, " to ", end, " seconds");
    }
    if (end > limits::latest_label.value) {
        fail(place(), end, " s is past the limit of ", limits::latest_label);
    }
    if (label.size() > limits::name_bytes) {
        fail(place(), "a label is over the limit of ", limits::name_bytes, " bytes");
    }
    return {{start}, {end}, canonical_label(label)};
}

/// Reads times and labels from the row that `rows` is at, for lists and label tracks alike.
class span_reader {
public:
    explicit span_reader(const delimited& rows) : rows_(&rows) {}

    /// For the rows under a header.
    CEPSTRA_COLD void use(const table_columns& columns) {
        columns.require_seconds(rows_->place());
        columns_ = &columns;
        selections_.clear();
        layers_.clear();
        for (const std::string_view key : {"channel", "tier", "annotator"}) {
            if (const std::size_t column = columns.keyed(key); column != table_columns::absent) {
                layers_.push_back({column});
            }
        }
        // Only our own tables are known to guard a field from spreadsheets.
        guarded_ = columns.listed() == "path, start, end, label, confidence";
    }

    [[nodiscard]] bool is_our_own() const noexcept { return guarded_; }

    /// A path or a label.
    [[nodiscard]] CEPSTRA_NOINLINE std::string name_in(std::size_t column) const {
        std::string_view words = rows_->field(column);
        const bool guard = guarded_ && words.starts_with('\'') && words.find_first_of("=+-@") == 1;
        return rows_->name(words.substr(guard ? 1 : 0));
    }

    /// Call it for each row under a header. `warnings` is told, once, of a column that parts the
    /// rows in a way that we do not.
    void check_row(std::vector<std::string>& warnings) {
        const std::size_t width = columns_->header().size();
        if (rows_->fields().size() > width) {
            fail(rows_->place(), "the row has ", rows_->fields().size(), " fields and the header ",
                 width, "; put quotation marks around a field that holds the separator");
        }
        for (layer& one : layers_) {
            const std::string_view value = rows_->field(one.column);
            one.first = one.first.empty() ? value : one.first;
            const bool channel = columns_->name_of(one.column).is("channel");
            const bool differs = value != one.first || (channel && value != "0" && value != "1");
            if (!value.empty() && differs && !std::exchange(one.named, true)) {
                warnings.push_back(text(rows_->place(), "the column '",
                                        columns_->header()[one.column], "' is not used: ",
                                        channel ? "labels count for the average, or for --channel"
                                                : "the rows of all its values are taken together"));
            }
        }
    }

    /// Empty for Raven's second view of a selection.
    std::optional<label_span> named_span() {
        const table_columns& at = *columns_;
        const std::string_view last = rows_->field(at.end);
        double start = time_in(rows_->field(at.start));
        double end = last.empty() ? start : (at.end_is_duration ? start : 0) + time_in(last);
        if (!rows_->field(at.file_offset).empty()) {
            const double length = end - start;
            start = time_in(rows_->field(at.file_offset));
            end = start + length;
        }
        label_span found = span(start, end, name_in(at.label));
        const auto key = [&] {
            return text(rows_->field(at.selection), "\n", rows_->field(at.file), "\n",
                        rows_->field(at.start), "\n", found.label);
        };
        const bool again = at.selection != at.absent && !selections_.insert(key()).second;
        return again ? std::nullopt : std::optional(std::move(found));
    }

    double time_in(std::string_view field) {
        const std::optional<double> time = number_in(field);
        if (!time || !math::is_finite(*time)) {
            fail(rows_->place(), "'", field.substr(0, 40), "' is not a time in seconds");
        }
        if (const std::size_t at = field.find_first_of(".,"); at != std::string_view::npos) {
            if (std::exchange(decimal_mark_, field[at]) == (field[at] == '.' ? ',' : '.')) {
                fail(rows_->place(), "'", field.substr(0, 40), "' has another decimal mark than ",
                     "the times before it; use one, and no thousands separator");
            }
        }
        return *time;
    }

    [[nodiscard]] CEPSTRA_NOINLINE label_span span(double start, double end,
                                                   std::string_view label) const {
        return checked_span(start, end, rows_->name(label), [&] { return rows_->place(); });
    }

private:
    struct layer {
        std::size_t column = 0;
        std::string first{};
        bool named = false;
    };

    const delimited* rows_;
    const table_columns* columns_ = nullptr;
    std::set<std::string> selections_;
    std::vector<layer> layers_;
    char decimal_mark_ = 0;
    bool guarded_ = false;
};

/// Without the column File Offset, Raven counts through all the files that were opened together.
CEPSTRA_COLD inline void warn_of_sequence(const table_columns& columns, std::size_t files,
                                          std::string_view source,
                                          std::vector<std::string>& warnings) {
    if (columns.selection != columns.absent && columns.file_offset == columns.absent && files > 1) {
        warnings.push_back(text(source,
                                ": has no column File Offset (s), so its times are taken to ",
                                "start anew in each file"));
    }
}

}  // namespace cepstra::io::detail
