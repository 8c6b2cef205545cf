#include "range_check.hpp"

#include "console.hpp"

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <utility>

namespace cepstra::cli {
namespace {

constexpr std::size_t length = 1024;
constexpr std::size_t stride = 8 * length;
constexpr std::size_t most_frames = 64;

std::atomic<bool> has_warned = false;

/// The last bin that has most of the fifth below it 30 dB over all that is an eighth or more above.
/// Natural spectra fall more gently, and a tone does not fill that fifth. 0 if there is none.
std::size_t cliff_in(std::span<const float> spectrum) {
    for (std::size_t bin = spectrum.size() * 7 / 8; bin >= 40; --bin) {
        const float above = std::ranges::max(spectrum.subspan(bin + bin / 8));
        const auto below = spectrum.subspan(bin - bin / 5, bin / 5);
        const auto is_high = [above](float power) { return power > 1'000 * above; };
        if (is_high(below.back()) &&
            4 * std::ranges::count_if(below, is_high) > 3 * std::ssize(below)) {
            return bin;
        }
    }
    return 0;
}

}  // namespace

range_check::range_check(const io::any_model& model, std::string name, hertz file_rate)
    : name_(std::move(name)), rate_(model.rate()), needed_(model.bandwidth()), frame_(length),
      spectrum_(length / 2 + 1) {
    judge({file_rate.value / 2});
}

void range_check::push(std::span<const float> block) {
    while (!block.empty() && position_ < most_frames * stride && !has_warned) {
        const std::size_t place = position_ % stride;
        const std::size_t end = place < length ? length : stride;
        const auto part = block.first(std::min(block.size(), end - place));
        block = block.subspan(part.size());
        position_ += part.size();
        if (place < length) {
            std::ranges::copy(part, &frame_[place]);
        }
        if (position_ % stride == length) {
            add_frame();
        } else if (position_ == most_frames * stride) {
            finish();  // a pipe may never end
        }
    }
}

void range_check::add_frame() {
    thread_local pipeline spectra(48'000_Hz, frames<>{length, length}, window::blackman_harris{},
                                  transform::power{});
    spectra.push(frame_, [this](const frame<float>& row) {
        std::ranges::transform(spectrum_, row, spectrum_.begin(), std::plus{});
    });
}

void range_check::finish() const {
    if (position_ >= 4 * stride) {
        const auto bin = static_cast<double>(cliff_in(spectrum_));
        judge({100 * std::round(bin * rate_.value / length / 100)});
    }
}

void range_check::judge(hertz top) const {
    if (top.value > 0 && top.value < 0.85 * needed_.value && !has_warned.exchange(true)) {
        warn(text(name_, ": lacks the range from ", top, " to ", needed_,
                  ", which the model needs; its labels are less reliable, as are those of any "
                  "other such recording"));
    }
}

}  // namespace cepstra::cli
