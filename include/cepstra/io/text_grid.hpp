#pragma once

// Praat's TextGrid as a text file: full, short or chronological. Its data are the numbers and
// quoted texts that stand free; all else is comment.

#include <cepstra/io/escape.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/span_reader.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io::detail {

class text_grid {
public:
    static bool opens(std::string_view content) noexcept {
        content = trimmed(content.substr(0, 100));
        return content.starts_with("File type = \"ooTextFile") ||
               content.starts_with("\"ooTextFile") || content.starts_with("\"Praat chronological");
    }

    CEPSTRA_COLD text_grid(std::string_view content, std::string_view source)
        : content_(content), source_(source) {
        const bool chronological = words().starts_with("Praat");
        if (const std::string kind = chronological ? "TextGrid" : words(); kind != "TextGrid") {
            fail(source_, ": holds Praat's ", kind.substr(0, 40), ", and not a TextGrid");
        }
        skip_domain();
        for (std::size_t left = at_end() ? 0 : count(limits::fields); left > 0; --left) {
            const std::string kind = words();
            if (kind != "IntervalTier" && kind != "TextTier") {
                fail(place(), "expected IntervalTier or TextTier, not ", kind.substr(0, 40));
            }
            tiers_.push_back({words(), kind == "IntervalTier"});
            skip_domain();
            for (std::size_t items = chronological ? 0 : count(limits::rows); items > 0; --items) {
                read_item(tiers_.back());
            }
        }
        while (chronological && !at_end()) {
            const std::size_t number = count(limits::fields);
            if (number == 0 || number > tiers_.size()) {
                fail(place(), "there is no tier ", number);
            }
            read_item(tiers_[number - 1]);
        }
        if (!at_end()) {
            fail(place(), "more follows the last of the items that it counts");
        }
    }

    /// Those of the tier `name`; without one, of the only tier that has any text.
    CEPSTRA_COLD std::vector<label_span> spans(std::string_view name) && {
        std::vector<label_span> chosen;
        std::size_t matches = 0;
        std::string names;
        for (tier& one : tiers_) {
            append_item(names, ", ", std::string_view(one.name).substr(0, 40));
            if (name.empty() ? !one.spans.empty() : lower_case(one.name) == lower_case(name)) {
                chosen = std::move(one.spans);
                ++matches;
            }
        }
        if (matches > 1 && name.empty()) {
            fail(source_, ": has labels in several tiers; --label-column chooses among ", names);
        }
        if (matches != 1 && !name.empty()) {
            fail(source_, ": has ", matches, " tiers named ", name, "; it has ", names);
        }
        return chosen;
    }

private:
    struct tier {
        std::string name;
        bool has_intervals = false;
        std::vector<label_span> spans{};
    };

    static constexpr std::string_view blanks = " \t\r\n";

    [[nodiscard]] std::string place() const { return place_of(source_, content_, at_); }

    [[nodiscard]] std::string_view up_to(std::string_view ends) const noexcept {
        return content_.substr(at_, content_.find_first_of(ends, at_) - at_);
    }

    /// Moves to the next datum.
    bool at_end() {
        while ((at_ = (std::min)(content_.find_first_not_of(blanks, at_), content_.size())) <
               content_.size()) {
            if (std::string_view("\"+-.0123456789").find(content_[at_]) != blanks.npos) {
                return false;
            }
            at_ += up_to(content_[at_] == '!' ? "\r\n" : blanks).size();
        }
        return true;
    }

    double number() {
        const std::optional<double> value = at_end() ? std::nullopt : number_in(up_to(blanks));
        if (!value || !math::is_finite(*value)) {
            fail(place(), at_end() ? "the TextGrid is cut short" : "expected a number");
        }
        at_ += up_to(blanks).size();
        return *value;
    }

    std::size_t count(std::size_t limit) {
        const double value = number();
        if (value < 0 || value > static_cast<double>(limit) || value != std::floor(value)) {
            fail(place(), value, " is no count within the limit of ", limit);
        }
        return static_cast<std::size_t>(value);
    }

    std::string words() {
        if (at_end() || content_[at_] != '"') {
            fail(place(), at_end() ? "the TextGrid is cut short" : "expected a quoted text");
        }
        std::string value;
        std::string_view rest = content_.substr(at_);
        const bool closed = take_quoted(rest, value);
        at_ = content_.size() - rest.size();
        if (!closed) {
            fail(place(), "a quotation mark is never closed");
        }
        return value;
    }

    void skip_domain() {
        number();
        number();
    }

    /// An interval without text is the gap between two labels.
    void read_item(tier& into) {
        const double start = number();
        const double end = into.has_intervals ? number() : start;
        const std::string label = line_text(words());
        check_row_count(source_, ++items_);
        if (!trimmed(label).empty()) {
            into.spans.push_back(checked_span(start, end, trimmed(label), [&] { return place(); }));
        }
    }

    std::string_view content_;
    std::string_view source_;
    std::size_t at_ = 0;
    std::size_t items_ = 0;
    std::vector<tier> tiers_;
};

}  // namespace cepstra::io::detail
