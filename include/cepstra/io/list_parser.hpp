#pragma once

#include <cepstra/io/delimited.hpp>
#include <cepstra/io/list_header.hpp>
#include <cepstra/io/recording.hpp>
#include <cepstra/io/span_reader.hpp>
#include <cepstra/io/unicode.hpp>

#include <cstddef>
#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace cepstra::io::detail {

CEPSTRA_NOINLINE inline path listed_path(const std::string& name, const path& folder) {
    // Alone, a hyphen would be standard input.
    return name.empty() ? path{} : folder / portable_path(name == "-" ? "./-" : name);
}

class list_parser {
public:
    list_parser(std::string_view content, const path& file, const list_options& options,
                std::vector<std::string>& warnings)
        : list_parser(list_header(content, name_of(file), options), file, options, warnings) {}

    list_parser(const list_parser&) = delete;
    list_parser& operator=(const list_parser&) = delete;

    CEPSTRA_NOINLINE std::vector<recording> recordings() && {
        while (rows_.next()) {
            const bool comment = at_.header().size() > 1 && rows_.fields().size() == 1 &&
                                 rows_.field(0).starts_with('#');
            // Lists that were joined repeat their header.
            if (!comment && rows_.fields() != at_.header()) {
                read_row();
            }
        }
        if (searches_ && !found_any_ && !all_.empty() && options_->audio_folder.empty()) {
            warn("none of its recordings is near it; --audio-folder says where they are");
        }
        warn_of_unnamed(unnamed_, !all_.empty(), name_of(file_), *warnings_);
        if (shared_ > 0) {
            warn(text(shared_, " of its files have several labels, and are an example of each"));
        }
        if (at_.start != at_.absent) {
            join_into_tracks();
        }
        return std::move(all_);
    }

private:
    CEPSTRA_COLD list_parser(std::pair<delimited, std::vector<std::string>> header,
                             const path& file, const list_options& options,
                             std::vector<std::string>& warnings)
        : file_(file), options_(&options), warnings_(&warnings), rows_(std::move(header.first)),
          at_(std::move(header.second), options, rows_.place(), warnings),
          fold_(at_.keyed("fold")) {
        rows_.check_length();
        if (at_.start != at_.absent && at_.name_of(at_.start).is("time") && !has_many_times()) {
            warn(text("the column '", at_.header()[at_.start],
                      "' is not used; name it start if it is a time in the recording"));
            at_.start = at_.end = at_.file_offset = at_.absent;
        }
        reader_.use(at_);
        searches_ = lower_case(at_.header()[at_.file]) != "path" || reader_.is_our_own() ||
                    !options.audio_folder.empty();
    }

    CEPSTRA_COLD void warn(std::string_view message) const {
        warnings_->push_back(text(name_of(file_), ": ", message));
    }

    /// One time for each file may as well say when it was recorded.
    [[nodiscard]] CEPSTRA_COLD bool has_many_times() const {
        std::set<std::string> files;
        for (delimited ahead = rows_; ahead.next();) {
            if (number_in(ahead.field(at_.start)) &&
                !files.insert(std::string(ahead.field(at_.file))).second) {
                return true;
            }
        }
        return false;
    }

    /// Where a published corpus keeps the file, seen from its table; else where the row says.
    path located(const std::string& name) {
        const bool moved = !options_->audio_folder.empty();
        const path base = moved ? options_->audio_folder : file_.parent_path();
        path plain = listed_path(name, base);
        if (!searches_ || name.empty()) {
            return plain;
        }
        const auto exists = [&](const path& file) {
            std::error_code unknown;
            const bool there = std::filesystem::exists(file, unknown);
            found_any_ = found_any_ || there;
            return there;
        };
        if (exists(plain)) {
            return plain;
        }
        std::vector<path> places;
        if (reader_.is_our_own()) {
            places.push_back(listed_path(name, {}));  // it names files as they were given to it
        } else if (at_.name_of(at_.file).is("beginpath")) {
            places.push_back(base / plain.filename());  // on the annotator's machine
        } else {
            for (const char* folder : {"", "audio", "../audio", ".."}) {
                places.push_back(listed_path(name, base / folder));
                if (fold_ != at_.absent) {
                    const path fold = path_from(text("fold", rows_.field(fold_)));
                    places.push_back(listed_path(name, base / folder / fold));
                }
            }
        }
        for (const path& place : places) {
            if (exists(place)) {
                return place;
            }
        }
        return plain;
    }

    void read_row() {
        reader_.check_row(*warnings_);
        recording row{.audio = located(reader_.name_in(at_.file)),
                      .label = canonical_label(reader_.name_in(at_.label)),
                      .events = listed_path(reader_.name_in(at_.events), file_.parent_path()),
                      .group = canonical_label(reader_.name_in(at_.group))};
        const bool timed = !rows_.field(at_.start).empty() || !rows_.field(at_.end).empty();
        if (row.audio.empty()) {
            fail(rows_.place(), "the row has no path");
        }
        if (at_.group != at_.absent && row.group.empty()) {
            fail(rows_.place(), "the row has no ", options_->group_column);
        }
        if (timed && !row.events.empty()) {
            fail(rows_.place(), "the row has both times and a label track");
        }
        if (timed) {
            const auto span = reader_.named_span();
            if (!span || span->label.empty()) {
                unnamed_ += span ? 1U : 0U;
                return;
            }
            row.part = {span->start, span->end};
        } else if (options_->labelled && row.label.empty() && row.events.empty()) {
            if (at_.start == at_.absent) {
                fail(rows_.place(), "the row has no label");
            }
            row.spans.emplace();  // a recording in which nothing happens
        } else if (options_->labelled && at_.label != at_.absent &&
                   at_.name_of(at_.label).is("eventlabels labels")) {
            add_for_each_label(row);
            return;
        }
        all_.push_back(std::move(row));
    }

    /// DCASE's weak labels.
    CEPSTRA_COLD void add_for_each_label(const recording& row) {
        delimited labels(row.label, ',', "", false);
        const std::size_t before = all_.size();
        for (const std::string& label : labels.next() ? labels.fields() : std::vector{row.label}) {
            if (all_.size() == limits::rows) {
                fail(name_of(file_), ": has more than the limit of ", limits::rows, " labels");
            }
            if (!label.empty() || !row.events.empty()) {
                all_.push_back(recording(row));
                all_.back().label = label;
            }
        }
        shared_ += all_.size() > before + 1 ? 1U : 0U;
    }

    /// A row with times is an excerpt while each file has one, as in a list of clips. In a table of
    /// events, the rows of a file are its track, unless they lie in different groups.
    CEPSTRA_COLD void join_into_tracks() {
        rows_by_name rows_of;
        bool events = at_.times_events();
        for (std::size_t i = 0; i < all_.size(); ++i) {
            if (const recording& row = all_[i]; row.part || row.spans) {
                std::vector<std::size_t>& rows = rows_of[name_of(row.audio.lexically_normal())];
                rows.push_back(i);
                events = events || rows.size() > 1 || !row.part || row.part->start == row.part->end;
            }
        }
        warn_of_sequence(at_, rows_of.size(), name_of(file_), *warnings_);
        for (const auto& [file, rows] : rows_of) {
            bool joins = events;
            for (const std::size_t i : rows) {
                joins = joins && all_[i].group == all_[rows[0]].group;
            }
            if (!joins) {
                continue;
            }
            recording whole{.audio = all_[rows[0]].audio, .group = all_[rows[0]].group};
            whole.spans.emplace();
            for (const std::size_t i : rows) {
                if (const recording row = std::exchange(all_[i], {}); row.part) {
                    whole.spans->push_back({row.part->start, row.part->end, row.label});
                }
            }
            sort_by_start(*whole.spans);
            all_[rows[0]] = std::move(whole);
        }
        std::erase_if(all_, [](const recording& row) { return row.audio.empty(); });
    }

    path file_;
    const list_options* options_;
    std::vector<std::string>* warnings_;
    delimited rows_;
    list_columns at_;
    std::size_t fold_;
    span_reader reader_{rows_};
    bool searches_ = false;
    bool found_any_ = false;
    std::size_t unnamed_ = 0;
    std::size_t shared_ = 0;
    std::vector<recording> all_;
};

}  // namespace cepstra::io::detail
