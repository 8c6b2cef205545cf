// The command line: every option, and nothing that they do.

#include "commands/classify.hpp"
#include "commands/evaluate.hpp"
#include "commands/export.hpp"
#include "commands/train.hpp"
#include "console.hpp"

#include <CLI/CLI.hpp>

#include <exception>
#include <memory>
#include <new>

namespace cepstra::cli {
namespace {

class command_line {
public:
    command_line() {
        app_.set_version_flag("--version", "cepstra " CEPSTRA_VERSION);
        app_.require_subcommand(0, 1);
        add_train();
        add_classify();
        add_evaluate();
        add_export();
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

    static CLI::Validator between(std::size_t least, std::size_t most) {
        return CLI::Range(static_cast<long long>(least), static_cast<long long>(most))
            .description("");
    }

    static void add_channel(CLI::App& options, std::size_t& channel) {
        options.add_option("--channel", channel, "Use one channel, from 0, and not their average")
            ->check(between(0, limits::channels - 1));
    }

    static CLI::Option* add_model(CLI::App& options, std::string& model) {
        return options.add_option("-m,--model", model, "A model file, or a built-in model's name")
            ->capture_default_str();
    }

    static void add_corpus(CLI::App& options, corpus_options& recordings) {
        options
            .add_option("LIST", recordings.list, "A CSV, or a folder with a subfolder per label")
            ->required();
        options.add_option("--label-column", recordings.label_column, "The column of labels")
            ->capture_default_str();
        add_channel(options, recordings.channel);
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
        options.add_option("--depth", command.training.depth, "segments: the tree's levels")
            ->check(between(1, limits::tree_depth));
        options.add_option("--delay", command.training.delay_ms,
                           "strikes: milliseconds from the attack to the decision");
        options.add_option("--seed", command.training.seed, "For recipes that draw at random")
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
