#pragma once

#include <cepstra/io/any_model.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io::detail {

using warning_sink = std::function<void(std::string_view)>;

/// The last bin that has most of the fifth below it 30 dB over all that is an eighth or more above.
/// Natural spectra fall more gently, and a tone does not fill that fifth. 0 if there is none.
inline std::size_t cliff_in(std::span<const float> spectrum) {
    for (std::size_t bin = spectrum.size() * 7 / 8; bin >= 40; --bin) {
        const float above = (std::ranges::max)(spectrum.subspan(bin + bin / 8));
        const auto below = spectrum.subspan(bin - bin / 5, bin / 5);
        const auto is_high = [above](float power) { return power > 1'000 * above; };
        if (is_high(below.back()) &&
            4 * std::ranges::count_if(below, is_high) > 3 * std::ssize(below)) {
            return bin;
        }
    }
    return 0;
}

/// Warns, at most once, of a recording that lacks a range that a model needs: because its rate is
/// low, or because its spectrum ends in a cliff, as a coder or an earlier resampling leaves it.
class bandwidth_check {
public:
    /// `file_rate` is 0 if it is not known. Without `warn` there is no check.
    bandwidth_check(const any_model& model, std::string name, hertz file_rate, warning_sink warn)
        : name_(std::move(name)), rate_(model.rate()), needed_(model.bandwidth()),
          warn_(std::move(warn)), frame_(length), spectrum_(length / 2 + 1) {
        judge({file_rate.value / 2});
    }

    [[nodiscard]] const std::string& name() const noexcept { return name_; }

    /// At the model's rate.
    void push(std::span<const float> block) {
        while (!block.empty() && position_ < most_frames * stride && warn_) {
            const std::size_t place = position_ % stride;
            const std::size_t end = place < length ? length : stride;
            const auto part = block.first((std::min)(block.size(), end - place));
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

    void finish() {
        if (position_ >= 4 * stride) {
            const auto bin = static_cast<double>(cliff_in(spectrum_));
            judge({100 * std::round(bin * rate_.value / length / 100)});
        }
    }

private:
    static constexpr std::size_t length = 1024;
    static constexpr std::size_t stride = 8 * length;
    static constexpr std::size_t most_frames = 64;

    void add_frame() {
        using namespace cepstra::detail;
        thread_local running_list spectra(
            list_of(chain{window::blackman_harris{}, transform::power{}}, {}),
            layout{}.numbered("sample", length));
        std::array<float, length / 2 + 1> power{};
        spectra.map<float>(frame_, power);
        for (std::size_t bin = 0; bin < power.size(); ++bin) {
            spectrum_[bin] += power[bin];
        }
    }

    void judge(hertz top) {
        if (top.value > 0 && top.value < 0.85 * needed_.value && warn_) {
            std::exchange(warn_, nullptr)(
                text(name_, ": lacks the range from ", top, " to ", needed_,
                     ", which the model needs; its labels are less reliable, as are those of any "
                     "other such recording"));
        }
    }

    std::string name_;
    hertz rate_;
    hertz needed_;
    warning_sink warn_;
    std::size_t position_ = 0;
    std::vector<float> frame_;
    std::vector<float> spectrum_;  ///< Summed over frames from here and there.
};

}  // namespace cepstra::io::detail
