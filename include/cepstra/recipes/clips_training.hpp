#pragma once

#include <cepstra/core/detail/sorting.hpp>
#include <cepstra/recipes/clips.hpp>
#include <cepstra/train/excerpts.hpp>
#include <cepstra/train/fit.hpp>
#include <cepstra/train/ridge.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra::recipes {

/// Learns a label for each clip, of any kind of sound. For `train::fit` and
/// `train::cross_validate`.
class clips_recipe : public train::recipe<clips_features, train::ridge_options> {
public:
    /// About how many seconds of long clips it also learns one by one, so that it knows a window
    /// of a stream. A large corpus gives one for every four recordings. 0 is none.
    std::size_t excerpts = 800;

    /// While the learner names no blocks, each pool of the features is one.
    explicit clips_recipe(const clips_features& stages = {}, std::uint64_t seed = 1)
        : recipe(stages, {.gamma = 0.15, .relevance = 0.5, .seed = seed}) {}

    /// Unless `rate` is set: the lowest of the labels' median rates, within 8 to 48 kHz. At a
    /// higher one, the model could tell a label by the band that its files lack.
    [[nodiscard]] hertz rate_for(const train::corpus_view& recordings,
                                 std::span<const std::size_t> chosen) const {
        if (rate.value != 0) {
            return rate;
        }
        std::map<std::string_view, std::vector<std::size_t>> with_label;
        for (const std::size_t i : chosen) {
            with_label[recordings[i].label].push_back(i);
        }
        hertz lowest = 48'000_Hz;
        for (const auto& [label, members] : with_label) {
            std::vector<hertz> rates;
            for (std::size_t k = 0, count = (std::min<std::size_t>)(members.size(), 9); k < count;
                 ++k) {
                rates.push_back(recordings.rate_of(members[k * members.size() / count]));
            }
            std::erase(rates, hertz{});
            std::ranges::sort(rates);
            lowest = rates.empty() ? lowest : (std::min)(lowest, rates[(rates.size() - 1) / 2]);
        }
        return (std::max)(lowest, 8'000_Hz);
    }

    hertz prepare(const train::corpus_view& recordings) {
        rate = rate_for(recordings, cepstra::detail::indices(recordings.size()));
        recipe::prepare(recordings);
        if (steps.first.blocks.empty()) {
            const auto views = features.stages(rate);
            cepstra::detail::with_each(views.branches, [this](const auto&... view) {
                (add_blocks(train::detail::list_of(view.first, rate),
                            cepstra::detail::branches_of(view.rest.first.branches, rate)),
                 ...);
            });
        }
        return rate;
    }

    [[nodiscard]] lesson study(const train::example& one,
                               const train::corpus_view& recordings) const {
        lesson all = recipe::study(one, recordings);
        const std::size_t share = (excerpts + recordings.size() / 2) / recordings.size();
        const bool is_chosen = excerpts > 0 && train::detail::is_one_in(4, one.index);
        const std::size_t most = (std::max<std::size_t>)(share, is_chosen);
        const std::vector<label_span> spans = train::detail::excerpts_of(one, rate, 1_s, most);
        if (!spans.empty()) {
            std::ranges::move(recipe::study({one.index, one.samples, spans, true}, recordings),
                              std::back_inserter(all));
        }
        return all;
    }

private:
    void add_blocks(const train::detail::stage_list& levels,
                    const cepstra::detail::branch_list& pools) {
        const layout rows = levels.output({.rate = rate}, domain::signal, domain::rows);
        for (const train::detail::stage_list& pool : pools.items) {
            steps.first.blocks.push_back(
                {pool.output(rows, domain::features, domain::rows).width()});
        }
    }
};

}  // namespace cepstra::recipes
