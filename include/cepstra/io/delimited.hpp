#pragma once

#include <cepstra/io/text.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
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
            while (!fields_.empty() && fields_.back().empty()) {
                fields_.pop_back();
            }
            if (!fields_.empty()) {
                return true;
            }
        }
        return false;
    }

    /// Up to the last that is not empty.
    [[nodiscard]] const std::vector<std::string>& fields() const noexcept { return fields_; }

    /// Empty past the end of the row.
    [[nodiscard]] std::string_view field(std::size_t column) const noexcept {
        return column < fields_.size() ? std::string_view(fields_[column]) : std::string_view{};
    }

    /// "file:line: ", to start a message about this row.
    [[nodiscard]] std::string place() const { return text(source_, ":", line_, ": "); }

private:
    /// Returns whether the row goes on.
    bool read_field() {
        constexpr std::size_t most_fields = 16'384;
        if (fields_.size() == most_fields) {
            fail(place(), "the row has more than the limit of ", most_fields, " fields");
        }
        rest_.remove_prefix((std::min)(rest_.find_first_not_of(' '), rest_.size()));
        std::string value = quotes_ && rest_.starts_with('"') ? read_quoted() : std::string{};
        const std::string stops{separator_, '\r', '\n'};
        const std::size_t end = (std::min)(rest_.find_first_of(stops), rest_.size());
        value += rest_.substr(0, end);
        fields_.emplace_back(trimmed(value));
        rest_.remove_prefix(end);
        const bool more = rest_.starts_with(separator_);
        rest_.remove_prefix(
            (std::min<std::size_t>)(rest_.starts_with("\r\n") ? 2 : 1, rest_.size()));
        next_line_ += more ? 0 : 1;
        return more;
    }

    std::string read_quoted() {
        std::string value;
        while (rest_.starts_with('"')) {
            const std::size_t close = rest_.find('"', 1);
            if (close == std::string_view::npos) {
                fail(place(), "a quotation mark is never closed");
            }
            value += rest_.substr(1, close - 1);
            rest_.remove_prefix(close + 1);
            value += rest_.starts_with('"') ? "\"" : "";
        }
        next_line_ += static_cast<std::size_t>(std::ranges::count(value, '\n'));
        return value;
    }

    std::string_view rest_;
    char separator_;
    std::string source_;
    bool quotes_;
    std::size_t line_ = 0;
    std::size_t next_line_ = 1;
    std::vector<std::string> fields_;
};

}  // namespace cepstra::io
