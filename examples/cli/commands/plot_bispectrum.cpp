// The pictures of the principal domain.

#include "commands/plot_charts.hpp"
#include "console.hpp"

#include <cepstra/features/hinich.hpp>
#include <cepstra/io/chart.hpp>

#include <algorithm>
#include <cmath>
#include <functional>

namespace cepstra::cli {
namespace {

/// A bispectrum that takes a stream in blocks.
class running_bispectrum {
public:
    explicit running_bispectrum(const bispectrum_options& options)
        : options_(options), estimator_(options.length, options.window) {}

    void push(std::span<const float> block) {
        waiting_.insert(waiting_.end(), block.begin(), block.end());
        for (; next_ + options_.length <= waiting_.size(); next_ += options_.hop) {
            estimator_.add({&waiting_[next_], options_.length});
        }
        const std::size_t used = std::min(next_, waiting_.size());
        waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(used));
        next_ -= used;
    }

    const bispectrum& result(const io::audio_reader& audio) {
        if (estimator_.result().segments() == 0) {
            fail(audio.name(), ": is shorter than one segment, so there is nothing to draw");
        }
        return estimator_.result();
    }

private:
    bispectrum_options options_;
    bispectrum_estimator<float> estimator_;
    std::vector<float> waiting_;
    std::size_t next_ = 0;
};

bispectrum_options segments_for(const feature_options& options, hertz rate) {
    const std::size_t length = options.frame.value_or(256);
    if (const std::string why = bispectrum::fault_in(length); !why.empty()) {
        throw usage_error(text("--frame: ", why));
    }
    if (options.hop > limits::fft_size) {
        throw usage_error(text("--hop is at most ", limits::fft_size, ", not ", *options.hop));
    }
    const hertz lowest{2 * rate.value / static_cast<double>(length)};
    if (options.fmax && !(*options.fmax >= lowest.value && *options.fmax <= rate.value / 2)) {
        fail("--fmax is from two bins (", lowest, ") to half the rate (", hertz{rate.value / 2},
             "), not ", *options.fmax);
    }
    return {length, options.hop.value_or(length / 2), options.window.value_or(window::kind::hann)};
}

/// Where the points outnumber the cells, a cell shows the largest of its points.
std::string domain_picture(const bispectrum& all, hertz rate, const feature_options& options,
                           const std::string& title, const io::axis& bar,
                           const std::function<double(std::size_t, std::size_t)>& value) {
    const double bin_width = rate.value / static_cast<double>(all.length());
    const std::size_t last =
        options.fmax ? static_cast<std::size_t>(*options.fmax / bin_width) : all.top();
    const std::size_t each = math::divide_up(last, 256);
    const std::size_t columns = math::divide_up(last, each);
    const std::size_t rows = math::divide_up(std::min(last, all.top() / 2), each);
    std::vector<double> cells(columns * rows, std::nan(""));
    all.for_each([&](std::size_t f1, std::size_t f2) {
        if (f1 <= last) {
            double& cell = cells[(f2 - 1) / each * columns + (f1 - 1) / each];
            cell = std::fmax(cell, value(f1, f2));
        }
    });
    const auto axis_of = [&](std::string name, std::size_t count) {
        return io::axis{std::move(name), bin_width / 2000,
                        (static_cast<double>(count * each) + 0.5) * bin_width / 1000};
    };
    const double shape = static_cast<double>(rows) / static_cast<double>(columns);
    io::chart picture(title, axis_of("f1 (kHz)", columns), axis_of("f2 (kHz)", rows),
                      {.height = std::min(600 * shape, 450.0)});
    picture.heat_map(
        columns, rows,
        [&](std::size_t column, std::size_t row) { return cells[row * columns + column]; }, bar);
    return picture.svg();
}

std::string chance_text(double p) { return p < 0.001 ? "p < 0.001" : "p = " + io::fixed(p, 3); }

}  // namespace

std::string plot_bispectrum(io::audio_reader& audio, const feature_options& options,
                            const std::string& title) {
    running_bispectrum estimate(segments_for(options, audio.rate()));
    for (auto block = audio.read(); !block.empty(); block = audio.read()) {
        estimate.push(block);
    }
    const bispectrum& all = estimate.result(audio);
    double peak = 1e-100;
    all.for_each(
        [&](std::size_t f1, std::size_t f2) { peak = std::max(peak, std::abs(all(f1, f2))); });
    return domain_picture(all, audio.rate(), options, text("Bispectrum of ", title),
                          {"10 log10 |B| (dB from the peak)", -90, 0},
                          [&](std::size_t f1, std::size_t f2) {
                              return 10 * std::log10(std::max(std::abs(all(f1, f2)) / peak, 1e-20));
                          });
}

std::string plot_bicoherence(io::audio_reader& audio, const feature_options& options,
                             const std::string& title) {
    running_bispectrum estimate(segments_for(options, audio.rate()));
    constexpr std::size_t most_tested = 1'048'576;  // samples, so that memory is bounded
    std::vector<float> tested;
    for (auto block = audio.read(); !block.empty(); block = audio.read()) {
        estimate.push(block);
        const auto wanted = block.first(std::min(block.size(), most_tested - tested.size()));
        tested.insert(tested.end(), wanted.begin(), wanted.end());
    }
    const bispectrum& all = estimate.result(audio);
    std::string heading = text("Bicoherence of ", title);
    if (all.length() >= hinich_least_length &&
        tested.size() >= hinich_least_segments * all.length()) {
        const hinich_result tests = hinich_tests(tested, all.length());
        heading += text("\nHinich's test of Gaussianity: ", chance_text(tests.gaussianity.p_value),
                        "; of linearity: ", chance_text(tests.linearity.p_value));
    }
    return domain_picture(all, audio.rate(), options, heading,
                          {"squared bicoherence (Kim and Powers)", 0, 1},
                          [&](std::size_t f1, std::size_t f2) { return all.bicoherence(f1, f2); });
}

}  // namespace cepstra::cli
