#pragma once

// Random, augmented excerpts of marked recordings.

#include <cepstra/classify/scaler.hpp>
#include <cepstra/train/band_augmentation.hpp>
#include <cepstra/train/marked_frames.hpp>
#include <cepstra/train/network.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

namespace cepstra::train::detail::inline CEPSTRA_ISA {

class event_sampler {
public:
    /// The recordings, each of which has frames, and the scaler's arrays must outlive it.
    event_sampler(std::span<const marked_frames* const> all, std::size_t labels, std::size_t frames,
                  const band_augmentation& amounts, const classify::scaler& scaler)
        : all_(all), labels_(labels), frames_(frames), width_(all[0]->width()), amounts_(amounts),
          scaler_(scaler), places_(labels) {
        for (const marked_frames* const one : all) {
            ends_.push_back(one->frames() + (ends_.empty() ? 0 : ends_.back()));
            for (const frame_event& event : one->events()) {
                places_[event.label].push_back({one, &event});
            }
        }
        std::erase_if(places_, [](const std::vector<place>& some) { return some.empty(); });
        for (const std::vector<place>& some : places_) {
            const double weight = std::sqrt(some.size());
            label_weights_.push_back(weight + (label_weights_.empty() ? 0 : label_weights_.back()));
        }
    }

    void operator()(random_source& random, excerpt& out) const {
        draw(random, out);
        if (random.uniform() < amounts_.mix) {
            excerpt other;
            draw(random, other);
            mix(other, out);
        }
        const std::size_t hidden = random.below((std::min)(amounts_.mask, width_ / 4) + 1);
        const std::size_t first = random.below(width_ - hidden + 1);
        for (std::size_t at = 0; at < out.features.size(); at += width_) {
            const std::span row(&out.features[at], width_);
            scaler_(std::span<const float>(row), row);
            std::ranges::fill(row.subspan(first, hidden), 0.0F);
        }
    }

private:
    using vector = simd::batch<float>;

    struct place {
        const marked_frames* recording;
        const frame_event* event;
    };

    /// Frame t of an excerpt is frame `first + t * speed` of its recording.
    struct window {
        const marked_frames* recording = nullptr;
        double speed = 1;
        std::size_t first = 0;
        std::size_t count = 0;
    };

    static double either_way(double most, random_source& random) {
        return most * (2 * random.uniform() - 1);
    }

    /// Half of the excerpts lie around an event. A label's share of those grows as the square root
    /// of its events.
    window choose(random_source& random) const {
        const frame_event* event = nullptr;
        window chosen{.speed = 1 + either_way(amounts_.speed, random)};
        if (random.uniform() < 0.5) {
            const auto label =
                std::ranges::lower_bound(label_weights_, random.uniform() * label_weights_.back());
            const auto& some = places_.begin()[label - label_weights_.begin()];
            const place& one = some[random.below(some.size())];
            chosen.recording = one.recording;
            event = one.event;
        } else {
            const auto found = std::ranges::upper_bound(ends_, random.below(ends_.back()));
            chosen.recording = all_.begin()[found - ends_.begin()];
        }
        const std::size_t frames = chosen.recording->frames();
        const auto longest = static_cast<double>(frames - 1) / chosen.speed;
        chosen.count = (std::min)(frames_, static_cast<std::size_t>(longest) + 1);
        const double reach = static_cast<double>(chosen.count - 1) * chosen.speed;
        const std::size_t spanned =
            (std::min)(static_cast<std::size_t>(std::ceil(reach)) + 1, frames);
        chosen.first = random_start(frames, spanned, random);
        if (event != nullptr) {
            const double inside = std::lerp(event->start, event->end, random.uniform());
            chosen.first = static_cast<std::size_t>(std::clamp(
                inside - reach * random.uniform(), 0.0, static_cast<double>(frames - spanned)));
        }
        return chosen;
    }

    /// What a random gain and equaliser add to each band.
    std::vector<float> random_response(random_source& random) const {
        constexpr double per_decibel = std::numbers::ln10 / 10;
        std::vector<float> response(
            width_, static_cast<float>(per_decibel * either_way(amounts_.gain.value, random)));
        for (int curve = 1; curve <= 3; ++curve) {
            const double depth = per_decibel * either_way(amounts_.equaliser.value, random);
            const double phase = 2 * std::numbers::pi * random.uniform();
            const double step = std::numbers::pi * curve / static_cast<double>(width_);
            for (std::size_t band = 0; band < width_; ++band) {
                response[band] +=
                    static_cast<float>(depth * std::cos(phase + step * static_cast<double>(band)));
            }
        }
        return response;
    }

    void draw(random_source& random, excerpt& out) const {
        const window from = choose(random);
        const std::vector<float> response = random_response(random);
        const auto margin = static_cast<std::size_t>(amounts_.shift) + 1;
        const double shift = static_cast<double>(margin) + either_way(amounts_.shift, random);
        const auto whole = static_cast<std::size_t>(shift);
        const vector part(static_cast<float>(shift - std::floor(shift)));
        const vector contrast(static_cast<float>(either_way(amounts_.contrast, random)));
        std::vector<float> row(width_ + 2 * margin + simd::lanes<float>);  // its ends repeated
        out.features.resize(from.count * width_);
        for (std::size_t t = 0; t < from.count; ++t) {
            const auto nearest = std::lrint(static_cast<double>(t) * from.speed);
            from.recording->copy_row(from.first + static_cast<std::size_t>(nearest), &row[margin]);
            std::fill_n(row.begin(), margin, row[margin]);
            std::fill_n(&row[margin + width_], margin, row[margin + width_ - 1]);
            for (std::size_t band = 0; band < width_; band += simd::lanes<float>) {
                const auto lower = simd::load<vector>(&row[whole + band]);
                const auto upper = simd::load<vector>(&row[whole + band + 1]);
                const vector shifted = simd::fma(part, upper - lower, lower);
                const vector x = simd::fma(
                    contrast, shifted - simd::load_padded(scaler_.centres, band), shifted);
                simd::store_clipped<float>({&out.features[t * width_], width_}, band,
                                           x + simd::load_padded<float>(response, band));
            }
        }
        out.targets.assign(from.count * 2 * labels_, 0.0F);
        for (const frame_event& event : from.recording->events()) {
            const double start = (event.start - static_cast<double>(from.first)) / from.speed;
            const double end = (event.end - static_cast<double>(from.first)) / from.speed;
            if (end > -2 && start < static_cast<double>(from.count + 2)) {
                mark_span(start, end, event.label, 2 * labels_, out.targets);
                mark_instant(start, labels_ + event.label, 2 * labels_, out.targets);
            }
        }
    }

    /// Adds the powers, and joins the targets, as far as both excerpts last.
    static void mix(const excerpt& other, excerpt& out) {
        const std::span sums(out.features.data(),
                             (std::min)(out.features.size(), other.features.size()));
        for (std::size_t i = 0; i < sums.size(); i += simd::lanes<float>) {
            const vector a = simd::load_padded<float>(sums, i);
            const vector b = simd::load_padded<float>(other.features, i);
            const vector ratio = simd::exp(simd::maximum(-simd::abs(a - b), vector(-20.0F)));
            simd::store_clipped(sums, i,
                                simd::maximum(a, b) + simd::log_of_normal(vector(1.0F) + ratio));
        }
        for (std::size_t i = 0; i < (std::min)(out.targets.size(), other.targets.size()); ++i) {
            out.targets[i] = (std::max)(out.targets[i], other.targets[i]);
        }
    }

    std::span<const marked_frames* const> all_;
    std::size_t labels_;
    std::size_t frames_;
    std::size_t width_;
    band_augmentation amounts_;
    classify::scaler scaler_;
    std::vector<std::vector<place>> places_;  ///< For each label that has events.
    std::vector<double> label_weights_;       ///< Running totals, as are `ends_`.
    std::vector<std::size_t> ends_;
};

}  // namespace cepstra::train::detail::inline CEPSTRA_ISA
