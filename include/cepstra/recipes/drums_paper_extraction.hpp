#pragma once

#include <cepstra/core/table.hpp>
#include <cepstra/pipeline/detail/any_chain.hpp>
#include <cepstra/recipes/drums_paper_features.hpp>
#include <cepstra/recipes/drums_training_data.hpp>

#include <algorithm>
#include <cstddef>
#include <list>
#include <span>
#include <utility>

namespace cepstra::recipes::inline CEPSTRA_ISA {

/// The paper's features at every marked onset, for one context length and any other settings. An
/// onset travels in each lane. The descriptors are computed once, and the mel bands of the latest
/// few settings are kept, so a step of a search repeats only the part that it changes.
class drum_extractor {
    using vector = simd::batch<float>;
    static constexpr std::size_t lanes = simd::lanes<float>;
    static constexpr std::size_t most_kept = 16;

public:
    template <class = simd::isa>
    drum_extractor(const marked_onsets& onsets, seconds context,
                   const temporal::band_levels& filters = {})
        : count_(onsets.size()), context_(context) {
        const drums_paper_features settings{.context = context};
        samples_.shape = settings.input(onsets.rate());
        if (!samples_.shape.problem.empty()) {
            fail(samples_.shape.problem);
        }
        const std::size_t length = samples_.shape.width();
        samples_.values.resize(groups() * length);
        buffer<float> rows(lanes * length);
        for (std::size_t group = 0; group < groups(); ++group) {
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                onsets.copy_context((std::min)(group * lanes + lane, count_ - 1),
                                    std::span(rows).subspan(lane * length, length));
            }
            simd::to_lanes(
                rows.data(), length, length,
                [to = &samples_.values[group * length]](std::size_t n, vector x) { to[n] = x; });
        }
        descriptors_ =
            through<domain::samples>(settings.descriptors(onsets.rate(), filters), samples_);
    }

    /// A row for each onset.
    template <class = simd::isa>
    [[nodiscard]] table<float> features(const drums_paper_features& settings) {
        if (settings.context != context_) {
            fail("these contexts last ", context_, ", not ", settings.context);
        }
        return rows_with(
            through<domain::features>(settings.cepstral_statistics(), bands(settings)));
    }

    /// The same without the MFCCs.
    [[nodiscard]] table<float> descriptors() const { return rows_with({}); }

private:
    /// The rows of one group of lanes after those of another.
    struct block {
        layout shape;
        buffer<vector> values;

        [[nodiscard]] std::span<const vector> group(std::size_t i) const noexcept {
            return std::span(values).subspan(i * shape.width(), shape.width());
        }
    };

    [[nodiscard]] std::size_t groups() const noexcept { return math::divide_up(count_, lanes); }

    template <domain In, class Stages>
    [[nodiscard]] block through(const Stages& settings, const block& in) const {
        using namespace cepstra::detail;
        running_list stages(list_of(settings, in.shape.rate), in.shape, In, domain::rows);
        const std::size_t width = stages.output().width();
        block out{stages.output(), buffer<vector>(groups() * width)};
        for (std::size_t i = 0; i < groups(); ++i) {
            stages.template map<vector>(in.group(i),
                                        std::span(out.values).subspan(i * width, width));
        }
        return out;
    }

    template <class = simd::isa>
    const block& bands(const drums_paper_features& wanted) {
        const drums_paper_features key{context_,        wanted.frame,      wanted.hop,
                                       wanted.fft_size, wanted.band_count, wanted.normalise};
        const auto found =
            std::ranges::find(kept_, key, &std::pair<drums_paper_features, block>::first);
        if (found != kept_.end()) {
            kept_.splice(kept_.begin(), kept_, found);
        } else {
            kept_.emplace_front(
                key, through<domain::samples>(key.mel_frames(samples_.shape.rate), samples_));
            kept_.resize((std::min)(kept_.size(), most_kept));
        }
        return kept_.front().second;
    }

    [[nodiscard]] table<float> rows_with(const block& statistics) const {
        const std::size_t width = descriptors_.shape.width() + statistics.shape.width();
        const std::size_t stride = math::round_up(width, lanes);
        buffer<vector> columns(width);
        buffer<float> rows(lanes * stride);
        table<float> all(width);
        all.reserve(count_);
        for (std::size_t i = 0; i < groups(); ++i) {
            std::ranges::copy(statistics.group(i),
                              std::ranges::copy(descriptors_.group(i), columns.begin()).out);
            simd::from_lanes<float>(columns, rows.data(), stride);
            for (std::size_t lane = 0; lane < lanes && all.rows() < count_; ++lane) {
                all.push_back(std::span(rows).subspan(lane * stride, width));
            }
        }
        return all;
    }

    std::size_t count_;
    seconds context_;
    block samples_;
    block descriptors_;
    std::list<std::pair<drums_paper_features, block>> kept_;  ///< The latest used comes first.
};

}  // namespace cepstra::recipes::inline CEPSTRA_ISA
