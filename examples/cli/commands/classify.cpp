#include "commands/classify.hpp"

#include "console.hpp"
#include "recipe.hpp"

#include <cepstra/io/json_fields.hpp>
#include <cepstra/io/label_track.hpp>
#include <cepstra/io/output_file.hpp>

#include <algorithm>
#include <optional>

namespace cepstra::cli {
namespace {

/// Writes each label as it comes, so that a live pipe is answered live.
class label_writer {
public:
    label_writer(const std::string& target, std::string_view format)
        : out_(target), csv_(format == "csv"), json_(format == "json") {
        out_.write(csv_ ? "path,start,end,label,confidence\n" : "");
        out_.write(json_ ? "[" : "");
    }

    void write(std::string_view file, const label_span& span) {
        const std::string start = io::fixed(span.start.value, 6);
        const std::string end = io::fixed(span.end.value, 6);
        const std::string confidence = io::fixed(span.confidence, 4);
        if (csv_) {
            out_.write(text(io::csv_text(file), ",", start, ",", end, ",", io::csv_text(span.label),
                            ",", confidence, "\n"));
        } else if (json_) {
            out_.write(text(count_ == 0 ? "\n" : ",\n", "  {\"path\": ", io::json_text(file),
                            ", \"start\": ", start, ", \"end\": ", end, ", \"label\": ",
                            io::json_text(span.label), ", \"confidence\": ", confidence, "}"));
        } else {
            out_.write(io::label_line(span));
        }
        ++count_;
        writing_ = true;
        out_.flush();
        writing_ = false;
    }

    /// Whether the last error was the output's, and not a recording's.
    [[nodiscard]] bool failed() const noexcept { return writing_; }

    void commit() {
        out_.write(json_ ? "\n]\n" : "");
        out_.commit();
    }

private:
    io::output_file out_;
    bool csv_;
    bool json_;
    bool writing_ = false;
    std::size_t count_ = 0;
};

std::vector<io::path> files_to_classify(const std::vector<std::string>& names) {
    std::vector<io::path> all;
    for (const std::string& name : names) {
        if (std::error_code unknown; !std::filesystem::is_directory(name, unknown)) {
            all.emplace_back(name);
        } else if (const auto inside = io::audio_files_in(name); inside.empty()) {
            fail(name, ": holds no audio files");
        } else {
            all.insert(all.end(), inside.begin(), inside.end());
        }
    }
    return all;
}

}  // namespace

int classify_command::run() const {
    const model_pointer trained = open_model(model);
    const std::vector<io::path> all = files_to_classify(files);
    if (all.size() > 1 && format == "labels") {
        warn("these lines do not name their files; --format csv does");
    }
    label_writer out(output, format);
    std::size_t failures = 0;
    for (const io::path& file : all) {
        try {
            const bool live = file == "-" || std::filesystem::is_fifo(file);
            io::audio_reader audio(
                file, {.rate = trained->rate(), .channel = channel, .block = live ? 64U : 16'384U});
            trained->classify(audio,
                              [&](const label_span& span) { out.write(io::name_of(file), span); });
            std::ranges::for_each(audio.warnings(), warn);
        } catch (const std::runtime_error& problem) {
            if (out.failed()) {
                throw;
            }
            complain(problem.what());
            ++failures;
        }
    }
    if (failures < all.size()) {
        out.commit();
    }
    return failures == 0 ? 0 : bad_input;
}

}  // namespace cepstra::cli
