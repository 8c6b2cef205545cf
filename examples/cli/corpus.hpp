#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/core/label_span.hpp>
#include <cepstra/io/list.hpp>
#include <cepstra/train/label_set.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace cepstra::cli {

struct corpus_options {
    std::string list{};
    std::string label_column = "label";
    std::size_t channel = channel_choice::average;
    bool skip_unreadable = false;
};

/// One recording of a corpus, decoded.
struct example {
    std::size_t index;  ///< In the list.
    std::span<const float> samples;
    std::span<const label_span> spans;  ///< Its label track, or one span over the whole file.
    bool has_track;
};

/// The recordings of a list, with their labels.
class corpus {
public:
    explicit corpus(const corpus_options& options);

    [[nodiscard]] std::size_t size() const noexcept { return recordings_.size(); }
    [[nodiscard]] const io::recording& operator[](std::size_t i) const { return recordings_[i]; }
    [[nodiscard]] const corpus_options& options() const noexcept { return options_; }
    [[nodiscard]] const train::label_set& labels() const noexcept { return labels_; }

    /// Decodes each recording at `rate` and visits it, on all cores and in no order. An `error`
    /// from either step names the file; it ends the run, unless unreadable files are skipped.
    void for_each(hertz rate, const std::function<void(const example&)>& visit);

    /// How many recordings were skipped.
    [[nodiscard]] std::size_t skipped() const;

private:
    void visit_one(std::size_t i, hertz rate, const std::function<void(const example&)>& visit);
    void require_readable() const;
    void attempt(std::size_t i, const std::function<void()>& step);

    corpus_options options_;
    std::vector<io::recording> recordings_;
    std::vector<std::vector<label_span>> tracks_;
    std::vector<char> unreadable_;
    train::label_set labels_;
    bool warned_ = false;  ///< A second pass repeats no warning.
};

}  // namespace cepstra::cli
