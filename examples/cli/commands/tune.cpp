#include "commands/tune.hpp"

#include "console.hpp"

#include <cepstra/io/output_file.hpp>

#include <filesystem>

namespace cepstra::cli {
namespace {

recipe tunable_recipe(std::string_view name) {
    const recipe chosen = recipe_named(name);
    if (chosen.tune == nullptr) {
        std::string others;
        for (const recipe& candidate : all_recipes()) {
            if (candidate.tune != nullptr) {
                others += text(others.empty() ? "" : ", ", candidate.name);
            }
        }
        throw usage_error(
            text("the recipe ", name, " cannot be tuned; use train, or tune one of ", others));
    }
    return chosen;
}

/// Standard output, a pipe or a device has no place beside it for a checkpoint.
bool can_have_checkpoint(const std::string& output) {
    std::error_code unknown;
    const auto status = std::filesystem::status(output, unknown);
    return output != "-" && !output.starts_with("/dev/") &&
           (!std::filesystem::exists(status) || std::filesystem::is_regular_file(status));
}

}  // namespace

int tune_command::run() const {
    keep_input(recordings.list, output);
    const recipe chosen = tunable_recipe(recipe_name);
    if ((tuning.shared || tuning.context_ms) && chosen.name != "drums-paper") {
        throw usage_error(
            text("the recipe ", chosen.name, " has no use for --shared or --context"));
    }
    if (tuning.context_ms.value_or(0) % 20 != 0) {
        throw usage_error(text("--context is a multiple of 20 ms, not ", *tuning.context_ms));
    }
    const bool is_named = !tuning.checkpoint.empty();
    if (is_named &&
        (tuning.checkpoint == "-" ||
         std::filesystem::weakly_canonical(std::filesystem::absolute(tuning.checkpoint)) ==
             std::filesystem::weakly_canonical(std::filesystem::absolute(output)))) {
        throw usage_error("--checkpoint needs a file of its own");
    }
    tuning_request request = tuning;
    if (!is_named && can_have_checkpoint(output)) {
        request.checkpoint = output + ".checkpoint";
    }
    corpus examples(recordings);
    if (can_have_checkpoint(output)) {
        const io::output_file trial(
            output);  // a bad path costs no search, and a kill leaves no draft
    }
    io::write_file(output, chosen.tune(examples, request)->file_text());
    if (std::error_code ignored; !is_named && !request.checkpoint.empty()) {
        std::filesystem::remove(request.checkpoint, ignored);
    }
    return 0;
}

}  // namespace cepstra::cli
