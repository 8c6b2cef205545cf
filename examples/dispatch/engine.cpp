// Compiled once for each instruction set. It must have no global constructor: that would run on
// every processor.

#include "engine.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>

using namespace cepstra;

namespace {

class tuner final : public engine {
public:
    explicit tuner(hertz rate) : spectrum_(rate) {}

    [[nodiscard]] std::size_t lanes() const noexcept override { return simd::lanes<float>; }

    double process(std::span<const float> block) noexcept override {
        spectrum_.push(block, [this](const frame<float>& bins) {
            strongest_ = static_cast<std::size_t>(std::ranges::max_element(bins) - bins.begin());
        });
        return spectrum_.output().frequency_of(strongest_).value;
    }

private:
    pipeline<frames<960, 480>, window::hann, transform::power> spectrum_;
    std::size_t strongest_ = 0;
};

}  // namespace

#if defined(MAKE_ENGINE)
extern "C" engine* MAKE_ENGINE(double rate) { return new tuner(hertz{rate}); }
#endif
