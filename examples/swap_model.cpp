// Replacing a model while the audio runs. The audio thread never waits, allocates or frees.

#include <cepstra/core/stored.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/segments_paper.hpp>

#include <array>
#include <atomic>
#include <cstdio>
#include <memory>
#include <string_view>
#include <thread>

using namespace cepstra;
using recipe = recipes::segments_paper;

class swappable {
public:
    swappable(hertz host_rate, const stored<recipe>& first)
        : rate_(host_rate), active_(std::make_unique<pipeline<recipe>>(rate_, first)) {}

    /// For one control thread, which also frees the pipeline that was replaced before. False
    /// while the audio thread has yet to take the last offer: try again later.
    bool offer(const stored<recipe>& next) {
        if (offered_) {
            return false;
        }
        spare_ = std::make_unique<pipeline<recipe>>(rate_, next);
        offered_ = true;
        return true;
    }

    /// For the audio thread, once at the start of each block.
    pipeline<recipe>& current() noexcept {
        if (offered_) {
            active_.swap(spare_);
            offered_ = false;
        }
        return *active_;
    }

private:
    hertz rate_;
    std::unique_ptr<pipeline<recipe>> active_;
    std::unique_ptr<pipeline<recipe>> spare_;  ///< The audio thread's only while `offered_`.
    std::atomic<bool> offered_ = false;
};

/// Stands for `io::load_model<recipe>(file)`: a tree of one leaf.
stored<recipe> model_that_says(std::string_view label) {
    const std::array<classify::tree_node, 1> nodes{{{.confidence = 1}}};
    return stored(recipe{.labels = {&label, 1}, .nodes = nodes});
}

int main() {
    swappable models(hertz{48'000}, model_that_says("first"));
    std::thread control([&] {
        for (const std::string_view label : {"second", "third", "last"}) {
            while (!models.offer(model_that_says(label))) {
                std::this_thread::yield();
            }
        }
    });

    std::array<float, 64> block{0.5F};
    bool heard_last = false;
    for (int callback = 0; callback < 50'000'000 && !heard_last; ++callback) {
        pipeline<recipe>& detector = models.current();
        detector.push(block, [&](decision d) { heard_last = detector.label_of(d) == "last"; });
    }
    control.join();
    std::puts(heard_last ? "The last of four models is answering." : "The swap was lost.");
    return heard_last ? 0 : 1;
}
