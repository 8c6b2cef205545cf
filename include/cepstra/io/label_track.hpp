#pragma once

// Label tracks: lines of time and label, or of start, end and label, in seconds.

#include <cepstra/core/label_span.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/io/delimited.hpp>
#include <cepstra/io/escape.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/track_columns.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io {

namespace detail {

class track_parser {
public:
    track_parser(std::string_view content, std::string_view source)
        : separator_(track_separator(content)),
          rows_(content, separator_, source, separator_ != ' ' && !from_audacity(content)) {
        rows_.check_length();
    }

    /// Those without text are among them.
    std::vector<label_span> spans(std::vector<std::string>& warnings) {
        std::vector<label_span> all;
        std::string first_title;
        for (std::size_t titles = 0; rows_.next();) {
            if (is_remark()) {
                continue;
            }
            if (const auto named = track_columns::named_by(rows_, separator_)) {
                columns_ = named;
            } else if (all.empty() && !columns_ && is_title() && titles++ < limits::title_rows) {
                first_title = first_title.empty() ? rows_.place() : first_title;
                if (separator_ != ' ' && filled_fields(rows_).size() > 1) {
                    warnings.push_back(rows_.place() + "has no time, so it was taken for a title");
                }
            } else {
                all.push_back(columns_ ? span_by_name(*columns_) : span_by_position());
            }
        }
        if (all.empty() && !columns_ && !first_title.empty()) {
            fail(first_title, expected);
        }
        return all;
    }

private:
    static constexpr std::string_view expected =
        "expected a time and a label, or a start, an end and a label";

    /// Audacity's frequency range for the label above, or a comment. A spreadsheet's #N/A or
    /// #REF! in place of a time is neither.
    [[nodiscard]] bool is_remark() const {
        const std::string_view first = rows_.field(0);
        const bool lost_time = first == "#N/A" || first.starts_with("###") ||
                               first.ends_with('!') || first.ends_with('?');
        const bool alone = rows_.fields().size() == 1 || separator_ == ' ';
        return first == "\\" || (first.starts_with('#') && (alone || !lost_time));
    }

    /// Strict, so that a mistyped first label is not passed over.
    [[nodiscard]] bool is_title() const {
        const auto cells = filled_fields(rows_);
        const bool numbered = cells[0].find_first_of("0123456789") != std::string_view::npos;
        if (cells.size() == 1 || separator_ == ' ') {
            return std::string_view("0123456789.+-").find(cells[0][0]) == std::string_view::npos;
        }
        return !numbered &&
               std::ranges::none_of(cells, [](auto cell) { return !!number_in(cell); });
    }

    label_span span_by_name(const track_columns& at) {
        if (rows_.fields().size() > at.width) {
            fail(rows_.place(), "the row has ", rows_.fields().size(), " fields and the header ",
                 at.width, "; put quotation marks around a field that holds the separator");
        }
        const double start = time_in(rows_.field(at.start));
        const std::string_view end = rows_.field(at.end);
        const double base = at.end_is_duration ? start : 0;
        return checked(start, end.empty() ? start : base + time_in(end), rows_.field(at.label));
    }

    label_span span_by_position() {
        const std::vector<std::string_view> cells = filled_fields(rows_);
        const double start = time_in(cells[0]);
        if (cells.size() == 1) {
            fail(rows_.place(), expected);
        }
        const auto indent = std::ranges::find(rows_.fields(), cells[0]) - rows_.fields().begin();
        if (separator_ != ' ' && std::exchange(indent_, indent).value_or(indent) != indent) {
            fail(rows_.place(), "starts in another column than the row above; is a time missing?");
        }
        // A whole number after a time is a label, such as a MIDI note, unless rows above have ends.
        const bool fraction = cells[1].find_first_of(".,") != std::string_view::npos;
        const bool ranged = number_in(cells[1]) && (cells.size() > 2 || fraction || ranged_);
        ranged_ = ranged;
        const std::size_t label_at = ranged ? 2 : 1;
        if (separator_ != ' ' && cells.size() > label_at + 1) {
            fail(
                rows_.place(), expected, ", and found ", cells.size(),
                " fields; name the columns in a header, or quote a label that holds the separator");
        }
        std::string label;
        for (std::size_t i = label_at; i < cells.size(); ++i) {
            label += text(label.empty() ? "" : " ", cells[i]);
        }
        return checked(start, ranged ? time_in(cells[1]) : start, label);
    }

    double time_in(std::string_view field) {
        const std::optional<double> time = number_in(field);
        if (!time || !math::is_finite(*time)) {
            fail(rows_.place(), "'", field.substr(0, 40), "' is not a time in seconds");
        }
        if (const std::size_t at = field.find_first_of(".,"); at != std::string_view::npos) {
            if (std::exchange(decimal_mark_, field[at]) == (field[at] == '.' ? ',' : '.')) {
                fail(rows_.place(), "'", field.substr(0, 40), "' has another decimal mark than ",
                     "the times before it; use one, and no thousands separator");
            }
        }
        return *time;
    }

    [[nodiscard]] label_span checked(double start, double end, std::string_view label) const {
        if (start < 0 || end < start) {
            fail(rows_.place(), "a label cannot run from ", start, " to ", end, " seconds");
        }
        if (end > limits::latest_label.value) {
            fail(rows_.place(), end, " s is past the limit of ", limits::latest_label);
        }
        return {{start}, {end}, rows_.name(label)};
    }

    char separator_;
    delimited rows_;
    std::optional<track_columns> columns_;
    std::optional<std::ptrdiff_t> indent_;  ///< Empty fields before the first time.
    char decimal_mark_ = 0;
    bool ranged_ = false;  ///< Whether the row above had an end.
};

}  // namespace detail

/// In order of their starts. `source` names the text in messages. Labels without text, which
/// Audacity allows, are left out; `warnings` hears of them and of other rows passed over.
inline std::vector<label_span> parse_label_track(std::string_view bytes, std::string_view source,
                                                 std::vector<std::string>* warnings = nullptr) {
    const std::string content = decode_text(bytes, source);
    std::vector<std::string> unheard;
    std::vector<std::string>& doubts = warnings == nullptr ? unheard : *warnings;
    std::vector<label_span> spans = detail::track_parser(content, source).spans(doubts);
    const auto unnamed = std::erase_if(spans, [](const auto& span) { return span.label.empty(); });
    if (unnamed > 0 && spans.empty()) {
        fail(source, ": has times, but none of its labels has any text");
    }
    if (unnamed > 0) {
        doubts.push_back(
            text(source, ": left out ", unnamed, " of its labels, which have no text"));
    } else if (spans.empty()) {
        doubts.push_back(text(source, ": holds no labels"));
    }
    std::ranges::stable_sort(spans, {}, &label_span::start);
    return spans;
}

inline std::vector<label_span> read_label_track(const path& file,
                                                std::vector<std::string>* warnings = nullptr) {
    return parse_label_track(read_bytes(file, limits::text_bytes), name_of(file), warnings);
}

/// A line that Audacity imports.
inline std::string label_line(const label_span& span) {
    return text(fixed(span.start.value, 6), "\t", fixed(span.end.value, 6), "\t",
                line_text(span.label), "\n");
}

}  // namespace cepstra::io
