#pragma once

#include <cepstra/io/limits.hpp>
#include <cepstra/io/text.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io {

/// Reads the rows of CSV-like text. Fields lose their padding, and blank rows are skipped.
class delimited {
public:
    /// `source` names the text in messages. Without `quotes`, a quotation mark is plain text.
    delimited(std::string_view content, char separator, std::string_view source, bool quotes = true)
        : rest_(content), separator_(separator), source_(source), quotes_(quotes) {}

    /// Moves to the next row; false at the end.
    bool next() {
        while (!rest_.empty()) {
            line_ = next_line_;
            fields_.clear();
            while (read_field()) {
            }
            width_ = fields_.size();
            while (!fields_.empty() && fields_.back().empty()) {
                fields_.pop_back();
            }
            if (!fields_.empty()) {
                return true;
            }
        }
        return false;
    }

    /// Throws `error` if too many rows are to come, before the caller has stored any.
    void check_length() const {
        std::size_t count = 0;
        const auto breaks = std::ranges::count_if(rest_, is_break);
        for (delimited ahead = *this;
             std::cmp_greater_equal(breaks, limits::rows) && ahead.next();) {
            if (++count > limits::rows) {
                fail(source_, ": has more than the limit of ", limits::rows, " rows; split it");
            }
        }
    }

    /// Up to the last that is not empty.
    [[nodiscard]] const std::vector<std::string>& fields() const noexcept { return fields_; }

    /// How many fields the row has, with any empty ones at its end.
    [[nodiscard]] std::size_t width() const noexcept { return width_; }

    /// Empty past the end of the row.
    [[nodiscard]] std::string_view field(std::size_t column) const noexcept {
        return column < fields_.size() ? std::string_view(fields_[column]) : std::string_view{};
    }

    /// A path or a label of this row, or an error if it cannot be one.
    [[nodiscard]] std::string name(std::string_view words) const {
        if (words.size() > limits::name_bytes) {
            fail(place(), "a path or label is over the limit of ", limits::name_bytes, " bytes");
        }
        if (std::ranges::any_of(words, is_break)) {
            fail(place(), "a path or label runs over several lines; is a quotation mark missing?");
        }
        return std::string(words);
    }

    /// "file:line: ", to start a message about this row.
    [[nodiscard]] std::string place() const {
        return text(source_, ":", (std::max<std::size_t>)(line_, 1), ": ");
    }

private:
    static bool is_break(char c) noexcept { return c == '\n' || c == '\r'; }

    [[nodiscard]] std::string_view up_to_separator(std::string_view words) const noexcept {
        return {words.begin(), std::ranges::find_if(
                                   words, [&](char c) { return c == separator_ || is_break(c); })};
    }

    /// Returns whether the row goes on.
    bool read_field() {
        if (fields_.size() == limits::fields) {
            fail(place(), "the row has more than the limit of ", limits::fields, " fields");
        }
        const std::string_view plain = up_to_separator(rest_);
        if (!(quotes_ && trimmed(plain).starts_with('"') && read_quoted())) {
            fields_.emplace_back(trimmed(plain));
            rest_.remove_prefix(plain.size());
        }
        const bool more = rest_.starts_with(separator_);
        rest_.remove_prefix(
            (std::min<std::size_t>)(rest_.starts_with("\r\n") ? 2 : 1, rest_.size()));
        next_line_ += more ? 0 : 1;
        return more;
    }

    /// False if the marks enclose only a part of the field, as in `"Live" take`: they are text
    /// then.
    bool read_quoted() {
        std::string value;
        std::string_view after = rest_.substr(rest_.find('"'));
        while (after.starts_with('"')) {
            const std::size_t close = after.find('"', 1);
            if (close == std::string_view::npos) {
                fail(place(), "a quotation mark is never closed");
            }
            value += after.substr(1, close - 1);
            after.remove_prefix(close + 1);
            value += after.starts_with('"') ? "\"" : "";
        }
        const std::string_view padding = up_to_separator(after);
        if (!trimmed(padding).empty()) {
            if (std::ranges::any_of(value, is_break)) {
                fail(place(), "a quotation mark is never closed");
            }
            return false;
        }
        const auto count = [&](char c) { return std::ranges::count(value, c); };
        next_line_ += static_cast<std::size_t>((std::max)(count('\n'), count('\r')));
        fields_.emplace_back(trimmed(value));
        rest_ = after.substr(padding.size());
        return true;
    }

    std::string_view rest_;
    char separator_;
    std::string source_;
    bool quotes_;
    std::size_t width_ = 0;
    std::size_t line_ = 0;
    std::size_t next_line_ = 1;
    std::vector<std::string> fields_;
};

namespace detail {

/// Whether one of the first rows meets `test`. Text that `rows` cannot split has none.
inline bool leads_to(delimited rows, auto test) {
    try {
        for (std::size_t tried = 0; tried <= limits::title_rows && rows.next(); ++tried) {
            if (test(rows)) {
                return true;
            }
        }
    } catch (const error&) {
        return false;
    }
    return false;
}

}  // namespace detail

}  // namespace cepstra::io
