#include "commands/features.hpp"

#include "console.hpp"
#include "extractor.hpp"
#include "feature_files.hpp"

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/escape.hpp>
#include <cepstra/io/npy.hpp>
#include <cepstra/io/output_file.hpp>
#include <cepstra/train/parallel.hpp>

#include <algorithm>
#include <atomic>
#include <optional>

namespace cepstra::cli {
namespace {

namespace fs = std::filesystem;

/// Setting a pipeline up costs more than a short recording, so each thread keeps its last.
class feature_worker {
public:
    explicit feature_worker(const features_command& command) : command_(&command) {}

    void convert(const io::path& file, const io::path& target, bool npy) {
        const bool live = file == "-" || fs::is_fifo(file);
        io::audio_reader audio = open(file, live);
        // Put back only after a whole file, so that a failure leaves no stream half done.
        std::unique_ptr<extractor> features = extractor_for(audio);
        io::output_file out(target);
        std::optional<io::npy_writer> matrix;
        if (npy) {
            matrix.emplace(out, features->output().width());
        } else {
            out.write(csv_header(features->output()));
        }
        std::size_t rows = 0;
        const row_sink write = [&](const frame<float>& row) {
            matrix ? matrix->write(row) : out.write(csv_row(row));
            ++rows;
        };
        for (auto block = audio.read(); !block.empty(); block = audio.read()) {
            features->push_batched(block, write);
            if (live) {
                out.flush();
            }
        }
        features->flush_batched(write);
        if (matrix) {
            matrix->finish();
        }
        out.commit();
        std::ranges::for_each(audio.warnings(), warn);
        if (rows == 0) {
            warn(text(audio.name(), ": is shorter than one frame"));
        }
        kept_ = std::move(features);
    }

    /// How many rows `convert` would write. Empty if it would fail.
    std::optional<std::size_t> count_rows(const io::path& file) {
        try {
            io::audio_reader audio = open(file, false);
            std::unique_ptr<extractor> features = extractor_for(audio);
            std::size_t rows = 0;
            const row_sink count = [&](const frame<float>& /*row*/) { ++rows; };
            for (auto block = audio.read(); !block.empty(); block = audio.read()) {
                features->push_batched(block, count);
            }
            features->flush_batched(count);
            kept_ = std::move(features);
            return rows;
        } catch (const error&) {
            return std::nullopt;
        }
    }

private:
    [[nodiscard]] io::audio_reader open(const io::path& file, bool live) const {
        return io::audio_reader(file, {.rate = command_->features.fixed_rate(),
                                       .channel = command_->channel,
                                       .block = live ? 512U : 65'536U,
                                       .round_up = true});
    }

    std::unique_ptr<extractor> extractor_for(const io::audio_reader& audio) {
        if (kept_ && kept_->output().rate == audio.rate()) {
            return std::move(kept_);
        }
        try {
            return make_extractor(command_->features, audio.rate());
        } catch (const error& problem) {
            fail(audio.name(), ": ", problem.what(),
                 works_with_empty_bands(audio.rate()) ? ", or --allow-empty-bands" : "");
        }
    }

    [[nodiscard]] bool works_with_empty_bands(hertz rate) const {
        feature_options lenient = command_->features;
        lenient.allow_empty_bands = true;
        try {
            return make_extractor(lenient, rate) != nullptr;
        } catch (const error&) {
            return false;
        }
    }

    static std::string csv_header(const layout& shape) {
        std::string line = "time";
        for (const std::string& name : shape.columns) {
            line += "," + io::csv_text(name);
        }
        return line + "\n";
    }

    static std::string csv_row(const frame<float>& row) {
        std::string line = io::fixed(row.when.time.value, 6);
        for (const float value : row) {
            line += ',';
            line += io::shortest(value);
        }
        return line + "\n";
    }

    const features_command* command_;
    std::unique_ptr<extractor> kept_;
};

/// A CSV does not say how long it is, so its rows are counted against the recording.
bool is_finished(const io::path& target, const io::path& file, bool npy, feature_worker& worker) {
    if (!is_newer(target, file)) {
        return false;
    }
    const feature_file found = npy ? inspect_npy(target) : inspect_csv(target);
    if (found.is == feature_file::foreign) {
        warn(text(io::name_of(target), ": does not hold features, and was left as it is"));
        return true;
    }
    return found.is == feature_file::closed &&
           (npy || worker.count_rows(file).value_or(found.rows) == found.rows);
}

int fill_folder(const features_command& command, shard part) {
    const bool npy = command.format != "csv";
    const std::vector<io::path> all = recordings_named(command.files, command.listed);
    const std::vector<io::path> names = output_names(command.files, all, npy ? ".npy" : ".csv");
    const bool mixed = command.channel == channel_choice::average;
    feature_folder folder(command.output, command.features.summary() +
                                              (mixed ? "" : text(" --channel ", command.channel)));
    std::vector<std::size_t> due;
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (part.holds(i)) {
            due.push_back(i);
        }
    }
    std::atomic<std::size_t> failures = 0;
    progress bar("features", due.size());
    const auto convert = [&](std::size_t turn) {
        thread_local feature_worker worker(command);
        const io::path target = command.output / names[due[turn]];
        try {
            if (!folder.was_claimed() || !is_finished(target, all[due[turn]], npy, worker)) {
                fs::create_directories(target.parent_path());
                worker.convert(all[due[turn]], target, npy);
                folder.claim();
            }
        } catch (const io::output_error&) {
            throw;  // a full disk would fail every later file too
        } catch (const std::runtime_error& problem) {
            complain(problem.what());
            ++failures;
        }
        bar.advance();
    };
    train::in_parallel(due.size(), convert, command.jobs);
    if (failures > 0 && all.size() > 1) {
        complain(text(failures.load(), " of ", due.size(), " files failed; the rest are done"));
    }
    return failures == 0 ? 0 : bad_input;
}

}  // namespace

int features_command::run() const {
    features.check();
    const shard chosen = shard::parse(part);
    const bool many = files.size() > 1 || is_collection(files[0]) || chosen.count > 1;
    const std::string extension = io::lower_case(io::name_of(io::path(output).extension()));
    std::error_code unknown;
    const fs::file_status status = fs::status(output, unknown);
    const bool stream = output == "-" || fs::is_other(status) || output == "/dev/stdout" ||
                        output == "/dev/stderr" || output.starts_with("/dev/fd/") ||
                        output.starts_with("/proc/self/fd/");
    const bool one_file = !fs::is_directory(status) && (extension == ".csv" || extension == ".npy");
    if (!stream && !one_file) {
        if (!many && !extension.empty() && !fs::is_directory(status)) {
            throw usage_error(text("-o takes a .csv file, a .npy file or a folder, not ", output));
        }
        if (std::ranges::count(files, "-") > 0) {
            throw usage_error("standard input has no name to give its output; use -o FILE.npy");
        }
        return fill_folder(*this, chosen);
    }
    if (many) {
        static_cast<void>(recordings_named(files, listed));  // a bad list is the likelier mistake
        throw usage_error("several recordings need a folder for their outputs: add -o DIR");
    }
    if (!format.empty() && "." + format != (stream ? ".csv" : extension)) {
        throw usage_error(text("--format ", format, " needs -o FILE.", format, " or -o DIR"));
    }
    keep_input(files[0], output);
    feature_worker(*this).convert(files[0], output, !stream && extension == ".npy");
    return 0;
}

}  // namespace cepstra::cli
