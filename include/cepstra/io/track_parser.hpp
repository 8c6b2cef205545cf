#pragma once

// Label tracks in rows and columns.

#include <cepstra/core/label_span.hpp>
#include <cepstra/io/delimited.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/span_reader.hpp>
#include <cepstra/io/table_columns.hpp>
#include <cepstra/io/track_columns.hpp>

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io::detail {

/// By the recording that a table names; under "" if it names none.
using spans_by_file = std::map<std::string, std::vector<label_span>>;

class track_parser {
public:
    /// `label_column` may be empty.
    track_parser(std::string_view content, std::string_view source, std::string_view label_column,
                 std::vector<std::string>& warnings)
        : source_(source), label_column_(label_column), warnings_(&warnings),
          separator_(track_separator(content)),
          rows_(content, separator_, source, separator_ != ' ' && !from_audacity(content)) {
        rows_.check_length();
    }

    track_parser(const track_parser&) = delete;
    track_parser& operator=(const track_parser&) = delete;

    /// Those without text are among them.
    CEPSTRA_NOINLINE spans_by_file spans() && {
        if (separator_ != ' ') {
            read_header(table_columns::unnamed(rows_));
        }
        layer_ = columns_ || separator_ == ' ' ? sv_layer::none : sv_layer_of(rows_);
        while (rows_.next()) {
            if (is_remark() || (!has_number(rows_) && read_header(rows_.fields()))) {
                continue;
            }
            if (columns_) {
                read_named_row();
            } else if (all_.empty() && is_title()) {
                pass_title();
            } else {
                all_[""].push_back(layer_ == sv_layer::none ? span_by_position() : span_of_layer());
            }
        }
        check_whole();
        return std::move(all_);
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
        const bool file = columns_ && columns_->file == 0 && is_named_as_audio(first);
        return first == "\\" || (first.starts_with('#') && !file && (alone || !lost_time));
    }

    /// Strict, so that a mistyped first label is not passed over.
    [[nodiscard]] bool is_title() const {
        const auto cells = filled_fields(rows_);
        const bool numbered = cells[0].find_first_of("0123456789") != std::string_view::npos;
        if (cells.size() == 1 || separator_ == ' ') {
            return std::string_view("0123456789.+-").find(cells[0][0]) == std::string_view::npos;
        }
        return !numbered && !has_number(rows_);
    }

    CEPSTRA_COLD void pass_title() {
        if (titles_.size() == limits::title_rows) {
            fail(rows_.place(), "there are more than the limit of ", limits::title_rows,
                 " title rows; ", expected);
        }
        std::string words;
        for (const std::string_view cell : filled_fields(rows_)) {
            append_item(words, " ", cell);
        }
        titles_.push_back({rows_.place(), words, separator_ != ' ' && rows_.fields().size() > 1});
    }

    /// False unless the names are those of a header, with at least a start and a label.
    CEPSTRA_COLD bool read_header(std::vector<std::string> names) {
        if (names.size() < 2) {
            return false;
        }
        table_columns at(std::move(names), table_columns::of::track);
        if (at.start == at.absent) {
            return false;
        }
        at.require_seconds(rows_.place());
        const bool wide = at.header().size() > 2;
        if (!label_column_.empty()) {
            at.label = at.named(label_column_, rows_.place());
        }
        if (at.end_is_duration && (at.label == at.absent || separator_ == ' ') && wide) {
            fail(rows_.place(), "durations need a column named label, and tabs or commas between");
        }
        if (at.label == at.absent || separator_ == ' ') {
            if (separator_ != ' ' && (at.header().size() > 3 || !label_column_.empty())) {
                unlabelled_ = text(rows_.place(), "there is no column named ",
                                   label_column_.empty() ? "label" : label_column_,
                                   "; --label-column chooses among ", at.listed());
            }
            return false;
        }
        if (!columns_) {
            at.warn_of_rivals(rows_.place(), label_column_.empty(), *warnings_);
        }
        columns_ = std::move(at);
        reader_.use(*columns_);
        return true;
    }

    void read_named_row() {
        reader_.check_row(*warnings_);
        const std::string file = reader_.name_in(columns_->file);
        if (!all_.empty() && file.empty() != all_.contains("")) {
            fail(rows_.place(), "some rows name their recording, and some do not");
        }
        std::vector<label_span>& spans = all_[file];
        const auto lacks = [&](std::size_t column) { return rows_.field(column).empty(); };
        if (!file.empty() && lacks(columns_->start) && lacks(columns_->end) &&
            lacks(columns_->label)) {
            return;  // a recording in which nothing happens
        }
        if (auto span = reader_.named_span()) {
            spans.push_back(std::move(*span));
        }
    }

    label_span span_of_layer() {
        const double start = reader_.time_in(rows_.field(0));
        if (layer_ == sv_layer::values) {
            return reader_.span(start, start, rows_.field(2));
        }
        return reader_.span(start, start + reader_.time_in(rows_.field(2)),
                            rows_.field(layer_ == sv_layer::regions ? 3 : 4));
    }

    label_span span_by_position() {
        const std::vector<std::string_view> cells = filled_fields(rows_);
        if (!unlabelled_.empty() && (cells.size() > 3 || !label_column_.empty())) {
            fail(unlabelled_);
        }
        const double start = reader_.time_in(cells[0]);
        if (cells.size() == 1) {
            fail(rows_.place(), expected);
        }
        std::size_t indent = 0;
        while (rows_.field(indent).empty()) {
            ++indent;
        }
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
            append_item(label, " ", cells[i]);
        }
        return reader_.span(start, ranged ? reader_.time_in(cells[1]) : start, label);
    }

    CEPSTRA_COLD void check_whole() {
        if (all_.empty() && !columns_ && !titles_.empty()) {
            fail(titles_[0].place, expected);
        }
        if (columns_) {
            warn_of_sequence(*columns_, all_.size(), source_, *warnings_);
        } else if (!label_column_.empty() && !all_.empty()) {
            fail(source_, ": has no header, and so no column named ", label_column_);
        }
        for (const title& one : titles_) {
            bool doubtful = one.spread;
            if (!columns_) {
                for (const label_span& span : all_[""]) {
                    doubtful = doubtful || span.label == one.words;
                }
            }
            if (doubtful) {
                warnings_->push_back(one.place + "has no time, so it was taken for a title");
            }
        }
    }

    struct title {
        std::string place;
        std::string words;
        bool spread;  ///< Over several columns, as a row of labels is.
    };

    std::string_view source_;
    std::string_view label_column_;
    std::vector<std::string>* warnings_;
    char separator_;
    delimited rows_;
    span_reader reader_{rows_};
    std::optional<table_columns> columns_;
    sv_layer layer_ = sv_layer::none;
    std::vector<title> titles_;
    std::string unlabelled_;  ///< The refusal, if a title seemed to be a header without a label.
    std::optional<std::size_t> indent_;  ///< Empty fields before the first time.
    bool ranged_ = false;                ///< Whether the row above had an end.
    spans_by_file all_;
};

}  // namespace cepstra::io::detail
