// A model of clips in an audio callback. docs/tutorial.md explains it. It reads 16-bit samples at
// 48 kHz from standard input, and prints its latest label after each second.
// lint: format only, since the build writes sounds.hpp.

#include "sounds.hpp"

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <span>
#include <string>

class listener {
public:
    explicit listener(double rate) : model_(cepstra::hertz{rate}, {.window = {0.5}}) {}

    /// In the audio thread.
    void process(std::span<const std::int16_t> block) noexcept {
        model_.push(block, [this](const cepstra::decision& answer) { latest_ = answer.label; });
    }

    /// In any other thread.
    [[nodiscard]] std::string_view latest() const { return model_.label_of({latest_}); }

private:
    sounds::live_pipeline model_;
    std::atomic<int> latest_ = cepstra::decision::none;
};

int main() {
    listener ear(48'000);
    std::array<std::int16_t, 64> block{};
    for (int count = 1; std::fread(block.data(), sizeof block, 1, stdin) == 1; ++count) {
        ear.process(block);
        if (count % 750 == 0) {
            std::puts(std::string(ear.latest()).c_str());
        }
    }
}
