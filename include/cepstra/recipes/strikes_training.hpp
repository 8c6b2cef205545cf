#pragma once

// Training for both strikes recipes.

#include <cepstra/core/random.hpp>
#include <cepstra/core/resampler.hpp>
#include <cepstra/recipes/strikes.hpp>
#include <cepstra/recipes/strikes_paper.hpp>
#include <cepstra/recipes/strikes_training_data.hpp>
#include <cepstra/train/confidence.hpp>
#include <cepstra/train/corpus.hpp>
#include <cepstra/train/lda.hpp>
#include <cepstra/train/nearest_template.hpp>
#include <cepstra/train/trainer.hpp>
#include <cepstra/train/whitening.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cepstra::recipes {

struct strikes_options {
    train::nearest_template_options templates{.blends = 4};
    train::whitening_options whitening{.axes = 40};
    std::size_t rough_copies = 6;  ///< Of each strike, to learn the whitening from.
    std::uint64_t seed = 1;
    /// Each strike is also learnt as its copies at these rates sound, where they are lower.
    std::vector<hertz> lower_rates{16'000_Hz, 22'050_Hz};
};

namespace detail {

inline void check_strikes(std::span<const strike> examples, const train::label_set& labels) {
    if (examples.empty()) {
        fail("there is nothing to learn from: no strike is labelled");
    }
    for (const strike& one : examples) {
        if (static_cast<std::size_t>(one.label) >= labels.size()) {
            fail("a strike has label ", one.label, ", and there are ", labels.size(), " labels");
        }
        if (one.attack >= one.samples.size()) {
            fail("a strike of ", one.samples.size(), " samples has its attack at ", one.attack);
        }
    }
}

/// A strike's snapshot as it might be in performance: up to 0.7 ms out of place, over the tail of a
/// strike 0.12 to 0.5 s earlier and within 6 dB, with noise 55 to 80 dB under its peak.
inline std::vector<float> rough_copy(const train::detail::snapshot_stages& reader,
                                     const strike& one, const strike& earlier, hertz rate,
                                     random_source& random) {
    const auto between = [&](double low, double high) {
        return low + (high - low) * random.uniform();
    };
    const auto peak = [](const strike& of) {
        return double{peak_of(std::span(of.samples).subspan(of.attack))};
    };
    const std::size_t reach = to_samples(0.7_ms, rate);
    const std::size_t late = one.attack + random.below(2 * reach + 1);
    std::vector<float> copy = reader.snapshot(one.samples, late - (std::min)(late, reach));
    const std::vector<float> tail =
        reader.snapshot(earlier.samples, earlier.attack + to_samples({between(0.12, 0.5)}, rate));
    const double gain = std::pow(10, between(-6, 6) / 20) * peak(one) / (peak(earlier) + 1e-20);
    const double noise = std::pow(10, between(-80, -55) / 20) * peak(one);
    for (std::size_t n = 0; n < copy.size(); ++n) {
        copy[n] += static_cast<float>(gain * tail[n] + noise * random.normal());
    }
    return copy;
}

/// A strike after a trip to a lower rate. It ends `length` samples after its attack.
inline strike by_way_of(hertz lower, const strike& one, hertz rate, std::size_t length) {
    const auto kept =
        std::span(one.samples).first((std::min)(one.samples.size(), one.attack + length));
    return {resampled(resampled(kept, rate, lower), lower, rate), one.attack, one.detected,
            one.label};
}

/// The features of strikes, and of copies of them.
struct strike_rows {
    train::dataset rows{};
    std::vector<int> strikes{};            ///< The one that each row came from.
    std::vector<std::size_t> templates{};  ///< The rows that are kept as such.

    void add(std::span<const float> row, int label, std::size_t strike, bool is_template) {
        templates.insert(templates.end(), is_template ? 1 : 0, rows.size());
        rows.add(row, label);
        strikes.push_back(static_cast<int>(strike));
    }
};

/// Makes templates of only some rows. So in a fold of the calibration, every copy of a strike is
/// put to the templates of the other strikes.
struct template_learner {
    std::span<const std::size_t> templates;  ///< Their numbers in the whole set, rising.
    train::nearest_template_options options;

    [[nodiscard]] stored<classify::nearest_template> fit(const train::training_set& rows) const {
        std::vector<std::size_t> kept;
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const std::size_t origin = rows.origins.empty() ? i : rows.origins[i];
            if (std::binary_search(templates.begin(), templates.end(), origin)) {
                kept.push_back(i);
            }
        }
        return train::nearest_template(rows.subset(kept), options);
    }
};

}  // namespace detail

/// Fills in the classifier of `model`: a template for each strike.
template <class = simd::isa>
stored<strikes_paper> train_strikes(strikes_paper model, std::span<const strike> examples,
                                    const train::label_set& labels,
                                    const train::nearest_template_options& options = {}) {
    detail::check_strikes(examples, labels);
    snapshot_reader reader(model.driver(), model.rate, model.analysis());
    train::dataset rows;
    for (const strike& one : examples) {
        rows.add(reader.features_of(reader.snapshot(one.samples, one.attack)), one.label);
    }
    const auto templates = train::nearest_template(rows, options);
    const std::vector<std::string_view> names = labels.views();
    model.classifier = *templates;
    model.classifier.labels = names;
    return stored(model);
}

/// Fills in the whitening, the classifier and the confidence of `model`. A strike that the detector
/// places over half a millisecond from its attack gets a second template there.
template <class = simd::isa>
stored<strikes> train_strikes(strikes model, std::span<const strike> examples,
                              const train::label_set& labels, const strikes_options& options = {}) {
    detail::check_strikes(examples, labels);
    snapshot_reader reader(model.driver(), model.rate, model.analysis());
    random_source random(options.seed);
    detail::strike_rows all;
    const auto add = [&](std::size_t index, const strike& one, std::size_t onset,
                         bool is_template) {
        all.add(reader.features_of(reader.snapshot(one.samples, onset)), one.label, index,
                is_template);
    };
    for (std::size_t i = 0; i < examples.size(); ++i) {
        const strike& one = examples[i];
        add(i, one, one.attack, true);
        const std::size_t close = to_samples(0.5_ms, model.rate);
        if (one.detected + close < one.attack || one.detected > one.attack + close) {
            add(i, one, one.detected, true);
        }
        for (const std::size_t shift : {close, to_samples(1.3_ms, model.rate)}) {
            add(i, one, one.attack + shift, false);
            add(i, one, one.attack - (std::min)(shift, one.attack), false);
        }
        for (std::size_t copy = 0; copy < options.rough_copies; ++copy) {
            const strike& earlier = examples[random.below(examples.size())];
            const auto rough = detail::rough_copy(reader, one, earlier, model.rate, random);
            all.add(reader.features_of(rough), one.label, i, false);
        }
    }
    const std::size_t length = to_samples({model.delay.value + 0.03}, model.rate);
    for (const hertz lower : options.lower_rates) {
        for (std::size_t i = 0; i < examples.size() && lower < model.rate; ++i) {
            add(i, detail::by_way_of(lower, examples[i], model.rate, length), examples[i].attack,
                true);
            const hertz half{lower.value / 2};
            model.bandwidth = model.bandwidth.value > 0 ? (std::min)(model.bandwidth, half) : half;
        }
    }
    const auto whitening = train::whitening(all.rows, options.whitening);
    const learn::calibrated learner{detail::template_learner{all.templates, options.templates}};
    const auto stages = learner.fit(train::detail::training_set_of(
        train::projected(all.rows, *whitening), all.strikes, labels));
    model.whitening = *whitening;
    train::detail::unpack(*stages, model.familiarity, model.classifier, model.calibration);
    return stored(model);
}

/// For `train::fit` and `train::cross_validate`.
template <recipe_model Model = strikes>
struct strikes_recipe {
    Model settings = [] {
        Model usual{};
        if constexpr (std::same_as<Model, strikes>) {
            usual.features.slice_bands = 16;  // the best over several kits at 5 ms
        }
        return usual;
    }();
    std::uint64_t seed = 1;
    /// Takes the corpus's commonest rate. A kit is played at the rate at which it was taught.
    bool follows_corpus = std::same_as<Model, strikes>;

    using lesson = std::vector<strike>;

    hertz prepare(const train::corpus_view& recordings) {
        return settings.rate = follows_corpus ? recordings.usual_rate() : settings.rate;
    }

    [[nodiscard]] lesson study(const train::example& one,
                               const train::corpus_view& recordings) const {
        strike_finder finder(settings.driver(), settings.rate);
        const train::label_set& labels = recordings.labels();
        return one.has_track
                   ? finder.marked_strikes(one.samples, one.spans, labels)
                   : lesson{finder.only_strike(one.samples, labels.index_of(one.spans[0].label))};
    }

    [[nodiscard]] stored<Model> learn(std::span<const lesson* const> extracted,
                                      const train::corpus_view& recordings) const {
        const lesson all = train::detail::items_of(extracted);
        if constexpr (std::same_as<Model, strikes>) {
            return train_strikes(settings, all, recordings.labels(), {.seed = seed});
        } else {
            return train_strikes(settings, all, recordings.labels());
        }
    }
};

}  // namespace cepstra::recipes
