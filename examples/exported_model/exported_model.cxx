// Labels 16-bit samples on standard input with a header from `cepstra export`.
// It ends in .cxx because the linter cannot see the headers, which the build makes.

#include <cepstra/pipeline/stretches.hpp>

#include <custom.hpp>
#include <published.hpp>
#include <reworked.hpp>

#include <array>
#include <cstdint>
#include <cstdio>
#include <span>
#include <string_view>

namespace {

template <class Pipeline>
void label_input(Pipeline detector) {
    cepstra::stretches joiner;
    const auto print = [&](const cepstra::stretch& run) {
        const std::string_view label = detector.label_of({run.label});
        std::printf("%.6f\t%.6f\t%.*s\n", run.start.value, run.end.value,
                    static_cast<int>(label.size()), label.data());
    };
    const auto join = [&](const cepstra::decision& answer) { joiner.push(answer, print); };
    std::array<std::int16_t, 480> block{};
    std::size_t total = 0;
    while (const std::size_t count = std::fread(block.data(), 2, block.size(), stdin)) {
        detector.push(std::span<const std::int16_t>(block.data(), count), join);
        total += count;
    }
    detector.flush(join);
    joiner.flush(cepstra::to_seconds(total, detector.rate()), print);
}

}  // namespace

int main(int argc, char** argv) {
    if (argc == 2 && std::string_view(argv[1]) == "published") {
        label_input(published::pipeline(published::model.rate));
    } else if (argc == 2 && std::string_view(argv[1]) == "custom") {
        label_input(custom::pipeline(custom::model.rate));
    } else {
        label_input(reworked::pipeline(reworked::model.rate));
    }
}
