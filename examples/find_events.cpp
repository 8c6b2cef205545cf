// Learn a sound from a marked recording, and then report it as it happens. docs/events.md has more.

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/events_training.hpp>
#include <cepstra/train/fit.hpp>

#include <cmath>
#include <cstdio>
#include <vector>

using namespace cepstra;

/// In place of your own recordings: four seconds of noise, with a beep of 0.3 s at each time.
train::recording beeps_at(const std::vector<double>& times, std::uint64_t seed) {
    train::recording scene{.samples = std::vector<float>(32'000), .rate = 8'000_Hz};
    random_source random(seed);
    std::ranges::generate(scene.samples,
                          [&] { return static_cast<float>(0.02 * random.normal()); });
    for (const double start : times) {
        scene.spans.push_back({{start}, {start + 0.3}, "beep"});
        for (std::size_t n = 0; n < 2'400; ++n) {
            scene.samples[to_samples({start}, scene.rate) + n] +=
                std::sin(static_cast<float>(n)) / 8;
        }
    }
    return scene;
}

int main() {
    recipes::events_recipe recipe;
    recipe.learner.layers = {{.units = 8, .taps = 3, .ahead = 1}};  // the defaults suit real sounds
    recipe.learner.steps = 80;
    const auto model = train::fit(recipe, std::vector{beeps_at({0.4, 1.1, 2.3, 3.2}, 1)});

    int count = 0;
    const auto report = [&count](const decision& event) {
        if (event.when.ended) {
            std::printf("  and lasted %.2f s\n", static_cast<double>(event.when.duration));
        } else {
            std::printf("beep %d began at %.2f s\n", ++count, event.when.time.value);
        }
    };
    pipeline detector(8'000_Hz, model);
    detector.push(beeps_at({1.0, 2.5}, 2).samples, report);  // or a block at a time
    detector.flush(report);
    return count == 2 ? 0 : 1;
}
