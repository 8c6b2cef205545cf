// Labels 16-bit samples on a Cortex-M4F, and prints the position at which each new label starts.
// lint: format only, since build.sh writes sounds.hpp.

#include "board.hpp"
#include "sounds.hpp"

#include <cepstra/pipeline/static_pipeline.hpp>

#include <array>
#include <cstdint>

namespace {

cepstra::static_pipeline<16'000, cepstra::compiled<sounds::model>> detector;
int current = cepstra::decision::none;

void report(const cepstra::decision& answer) {
    if (answer.label != current) {
        current = answer.label;
        board::print(static_cast<std::uint32_t>(answer.when.position));
        board::print("\t");
        board::print(detector.label_of(answer));
        board::print("\n");
    }
}

}  // namespace

void run() {
    std::array<std::int16_t, 128> room;
    for (auto block = board::listen(room); !block.empty(); block = board::listen(room)) {
        detector.push(block, report);
    }
    detector.flush(report);
}
