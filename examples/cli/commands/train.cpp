#include "commands/train.hpp"

#include "console.hpp"

#include <cepstra/io/output_file.hpp>

namespace cepstra::cli {

int train_command::run() const {
    const recipe chosen = recipe_named(recipe_name);
    if (training.depth && !chosen.takes_depth) {
        throw usage_error(text("the recipe ", chosen.name, " has no use for --depth"));
    }
    if (training.delay_ms && !chosen.takes_delay) {
        throw usage_error(text("the recipe ", chosen.name, " has no use for --delay"));
    }
    keep_input(recordings.list, output);
    corpus examples(recordings);
    for (std::size_t i = 0; i < examples.size(); ++i) {
        keep_input(examples[i].audio, output);
        keep_input(examples[i].events, output);
    }
    if (examples.labels().size() == 1) {
        warn(text("every example is labelled ", examples.labels().names()[0],
                  ", so the model has no other answer"));
    }
    io::output_file out(output);  // first, so that a bad path costs no training
    out.write(chosen.train(examples, training)->file_text());
    out.commit();
    if (examples.skipped() > 0) {
        warn(text(examples.skipped(), " of ", examples.size(), " recordings were left out"));
    }
    return 0;
}

}  // namespace cepstra::cli
