// The command line: every option, and nothing that they do.

#include "commands/classify.hpp"
#include "commands/evaluate.hpp"
#include "commands/export.hpp"
#include "commands/features.hpp"
#include "commands/plot.hpp"
#include "commands/train.hpp"
#include "commands/tune.hpp"
#include "console.hpp"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <exception>
#include <limits>
#include <memory>
#include <new>

namespace cepstra::cli {
namespace {

class command_line {
public:
    command_line() {
        app_.set_version_flag("--version", "cepstra " CEPSTRA_VERSION);
        app_.require_subcommand(0, 1);
        add_features();
        add_train();
        add_classify();
        add_evaluate();
        add_tune();
        add_export();
        add_plot();
    }

    int run(int count, const char* const* arguments) {
        try {
            app_.parse(count, arguments);
        } catch (const CLI::Success& help) {
            return app_.exit(help);
        } catch (const CLI::ParseError& problem) {
            throw usage_error(problem.what());
        }
        if (app_.get_subcommands().empty()) {
            throw usage_error("a command is needed, such as classify");
        }
        return status_;
    }

private:
    template <class Command>
    std::pair<CLI::App&, Command&> add(const std::string& name, const std::string& summary) {
        const auto command = std::make_shared<Command>();
        CLI::App* const options = app_.add_subcommand(name, summary);
        options->callback([this, command] { status_ = command->run(); });
        return {*options, *command};
    }

    /// In decimal: the parser alone would read 010 as eight, and wrap -1 around.
    static CLI::Validator between(std::uint64_t least, std::uint64_t most) {
        const auto fault_in = [=](const std::string& digits) {
            std::uint64_t number = 0;
            std::from_chars(digits.data(), digits.data() + digits.size(), number);
            return digits == text(number) && number >= least && number <= most
                       ? ""
                       : text("expected a whole number from ", least, " to ", most, ", not ",
                              digits);
        };
        return {fault_in, ""};
    }

    static void add_channel(CLI::App& options, std::size_t& channel) {
        options.add_option("--channel", channel, "Use one channel, from 0, and not their average")
            ->check(between(0, limits::channels - 1));
    }

    static CLI::Option* add_model(CLI::App& options, std::string& model) {
        return options.add_option("-m,--model", model, "A model file, or a built-in model's name")
            ->capture_default_str();
    }

    static void add_jobs(CLI::App& options, std::size_t& jobs) {
        options.add_option("-j,--jobs", jobs, "Threads; by default one for each usable core")
            ->check(between(1, 4096));
    }

    static void add_list_paths(CLI::App& options, std::string& column, std::string& folder) {
        options.add_option("--path-column", column, "A list's column of audio files");
        options.add_option("--audio-folder", folder, "Where a list's files are, if not beside it");
    }

    static void add_corpus(CLI::App& options, corpus_options& recordings) {
        options
            .add_option("LIST", recordings.list, "A CSV, or a folder with a subfolder per label")
            ->required();
        options.add_option("--label-column", recordings.label_column, "The column of labels")
            ->capture_default_str();
        add_list_paths(options, recordings.path_column, recordings.audio_folder);
        add_channel(options, recordings.channel);
    }

    /// An option whose values are an enumeration's names, with hyphens or underscores.
    template <spelled Enum>
    static void add_choice(CLI::App& options, const std::string& name, std::optional<Enum>& choice,
                           const std::string& help) {
        const auto spelt = spelling_of(Enum{}).names;
        const std::vector<std::string> names(spelt.begin(), spelt.end());
        const auto choose = [&choice, names](const std::string& word) {
            choice = static_cast<Enum>(std::ranges::find(names, word) - names.begin());
        };
        const auto plain = [](std::string word) {
            std::ranges::replace(word, '-', '_');
            return word;
        };
        options.add_option_function<std::string>(name, choose, help)
            ->transform(CLI::IsMember(names, plain));
    }

    void add_features() {
        auto [options, command] = add<features_command>("features", "Write a row for each frame");
        feature_options& features = command.features;
        const CLI::Validator size = between(1, std::numeric_limits<long long>::max());
        options
            .add_option("FILE", command.files, "Audio files, folders or lists; - is a WAV stream")
            ->required();
        options.add_option("-p,--preset", features.preset, "Whose numbers to give")
            ->check(
                CLI::IsMember(std::vector<std::string>(preset_names.begin(), preset_names.end())))
            ->capture_default_str();
        options.add_option("-o,--output", command.output, "OUT.csv, OUT.npy, or a folder");
        options.add_option("--format", command.format, "Of the files in a folder; npy by default")
            ->check(CLI::IsMember({"npy", "csv"}));
        add_choice(options, "--window", features.window, "The window's shape");
        options.add_option("--frame", features.frame, "Samples in a window")->check(size);
        options.add_option("--hop", features.hop, "Samples from frame to frame")->check(size);
        options.add_option("--fft", features.fft, "Points in the FFT")->check(size);
        add_choice(options, "--scale", features.scale, "The bands' scale; mel is HTK's");
        options.add_option("--bands", features.bands, "How many bands")->check(size);
        options.add_option("--fmin", features.fmin, "Where the lowest band starts, in Hz");
        options.add_option("--fmax", features.fmax, "Where the highest band ends, in Hz");
        options.add_option("--coefficients", features.coefficients, "How many, from c0")
            ->check(size);
        options.add_option("--rate", features.rate, "Resample to this many Hz first")
            ->check(
                CLI::Range(limits::lowest_rate.value, limits::highest_rate.value).description(""));
        options.add_flag("--pad", features.pad, "whisper: pad a short recording to 30 s");
        options.add_flag("--allow-empty-bands", features.allow_empty_bands,
                         "Keep bands that hold no FFT bin");
        add_channel(options, command.channel);
        options.add_option("--shard", command.part, "i/n: do every n-th recording, from the i-th");
        add_jobs(options, command.jobs);
    }

    void add_train() {
        auto [options, command] = add<train_command>("train", "Learn a model from recordings");
        std::string recipes = "Recipes:";
        for (const recipe& one : all_recipes()) {
            recipes += text("\n  ", one.name, std::string(18 - one.name.size(), ' '), one.summary);
        }
        options.footer(recipes);
        options.add_option("-r,--recipe", command.recipe_name, "See below")->required();
        add_corpus(options, command.recordings);
        options.add_option("-o,--output", command.output, "The model file")->required();
        options.add_flag("--skip-unreadable", command.recordings.skip_unreadable,
                         "Name bad recordings and go on without them");
        add_jobs(options, command.recordings.jobs);
        options.add_option("--depth", command.training.depth, "segments: the tree's levels")
            ->check(between(1, limits::tree_depth));
        options.add_option("--delay", command.training.delay_ms,
                           "strikes: milliseconds from the attack to the decision");
        options.add_option("--seed", command.training.seed, "For recipes that draw at random")
            ->check(between(0, UINT64_MAX))
            ->capture_default_str();
    }

    void add_classify() {
        auto [options, command] = add<classify_command>("classify", "Label recordings");
        options.add_option("FILE", command.files, "Audio files or folders; - is a WAV stream")
            ->required();
        add_model(options, command.model);
        options.add_option("--format", command.format, "csv and json add path and confidence")
            ->check(CLI::IsMember({"labels", "csv", "json"}))
            ->capture_default_str();
        options.add_option("-o,--output", command.output, "A file in place of standard output");
        add_channel(options, command.channel);
    }

    void add_evaluate() {
        auto [options, command] = add<evaluate_command>("evaluate", "Score a model on recordings");
        add_model(options, command.model);
        add_corpus(options, command.recordings);
        add_jobs(options, command.recordings.jobs);
        options.add_option("--plot", command.plot, "Draw the confusion matrix in an SVG file");
    }

    void add_plot() {
        auto [options, command] = add<plot_command>("plot", "Draw a recording as SVG");
        feature_options& features = command.features;
        const CLI::Validator size = between(1, std::numeric_limits<long long>::max());
        options.add_option("KIND", command.kind, "What to draw")
            ->check(CLI::IsMember({"bands", "coefficients", "labels", "bispectrum", "bicoherence"}))
            ->required();
        options.add_option("FILE", command.file, "An audio file; - is a WAV stream")->required();
        options.add_option("-o,--output", command.output, "A file in place of standard output");
        options.add_option("-m,--model", command.model, "labels: a model; segments by default");
        add_choice(options, "--window", features.window, "The window's shape");
        options.add_option("--frame", features.frame, "Samples in a frame or segment")->check(size);
        options.add_option("--hop", features.hop, "Samples from one to the next")->check(size);
        add_choice(options, "--scale", features.scale, "The bands' scale; mel is HTK's");
        options.add_option("--bands", features.bands, "How many bands")->check(size);
        options.add_option("--fmin", features.fmin, "Where the lowest band starts, in Hz");
        options.add_option("--fmax", features.fmax, "The highest frequency, in Hz");
        options.add_option("--coefficients", features.coefficients, "How many, from c0")
            ->check(size);
        add_channel(options, command.channel);
    }

    void add_tune() {
        auto [options, command] =
            add<tune_command>("tune", "Search for feature settings, then train");
        tuning_request& tuning = command.tuning;
        options.add_option("-r,--recipe", command.recipe_name, "drums-paper or drums")->required();
        add_corpus(options, command.recordings);
        options.add_option("-o,--output", command.output, "The model file")->required();
        options.add_flag("--skip-unreadable", command.recordings.skip_unreadable,
                         "Name bad recordings and go on without them");
        options.add_option("--search", tuning.search, "How to choose each step")
            ->check(CLI::IsMember({"anneal", "parzen", "random"}))
            ->capture_default_str();
        options.add_option("--steps", tuning.steps, "Of each search; 1000, or 100 for drums")
            ->check(between(1, 1'000'000));
        options
            .add_option("--context", tuning.context_ms, "drums-paper: this many ms, and no grid")
            ->check(between(40, 400));
        options.add_flag("--shared", tuning.shared, "drums-paper: one setting for all drums");
        options.add_option("--checkpoint", tuning.checkpoint,
                           "Resume from this file, and keep it; by default OUTPUT.checkpoint");
        options.add_option("--seed", tuning.seed, "For the steps and the folds")
            ->capture_default_str();
        options
            .add_option("-j,--jobs", tuning.jobs, "Searches at once; by default one for each core")
            ->check(between(1, 4096));
    }

    void add_export() {
        auto [options, command] = add<export_command>("export", "Write a model as a C++ header");
        add_model(options, command.model)->required();
        options.add_option("-o,--output", command.output, "A file in place of standard output");
        options.add_option("--name", command.name, "Its namespace; by default the file's name");
        options.add_option("--comment", command.comment, "Text for the top of the header");
    }

    CLI::App app_{"Tells what a sound is.", "cepstra"};
    int status_ = 0;
};

}  // namespace
}  // namespace cepstra::cli

int main(int argc, char** argv) {
    using namespace cepstra::cli;
    prepare_process();
    try {
        return command_line().run(argc, argv);
    } catch (const usage_error& problem) {
        complain(cepstra::text(problem.what(), " (see --help)"));
        return bad_usage;
    } catch (const std::bad_alloc&) {
        complain("out of memory");
    } catch (const std::exception& problem) {
        complain(problem.what());
    }
    return bad_input;
}
