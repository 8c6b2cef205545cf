#pragma once

// Training for the segments recipe. A few solo recordings must stand for other registers, other
// instruments and ensembles, so each is also learnt at other speeds, through ringing bodies, in
// rooms, over a whine, together with others of its label, and just after one of another label.

#include <cepstra/core/random.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/recipes/segments.hpp>
#include <cepstra/recipes/segments_training_data.hpp>
#include <cepstra/train/confidence.hpp>
#include <cepstra/train/corpus.hpp>
#include <cepstra/train/hidden_layer.hpp>
#include <cepstra/train/id3.hpp>
#include <cepstra/train/label_set.hpp>
#include <cepstra/train/lda.hpp>
#include <cepstra/train/rows.hpp>
#include <cepstra/train/trainer.hpp>
#include <cepstra/train/variations.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace cepstra::recipes {

/// For `train::fit` and `train::cross_validate`.
class segments_recipe {
    using extractor = train::detail::extractor;

    static constexpr std::array speeds{0.5, 0.75, 1.5, 2.5};

    struct excerpt {
        std::string label{};
        std::vector<float> samples{};  ///< With a mean square of 1; empty for no excerpt.
    };

public:
    static constexpr train::tree_options default_tree{.depth = 12, .pruning = 0.001};

    segments settings{
        .features{.deviations = true}, .votes = 4, .least_votes = 4, .skips_onset = true};
    train::tree_options tree = default_tree;
    std::uint64_t seed = 1;
    bool has_hidden_layer = true;
    std::vector<int> groups{};  ///< Of each recording; `prepare` takes them from the corpus.

    struct lesson {
        labelled_frames plain{};
        std::array<labelled_frames, speeds.size()> at_speeds{};
        excerpt part{};
        int group = 0;
    };

    hertz prepare(const train::corpus_view& recordings) {
        groups = train::detail::groups_in(recordings);
        return settings.rate;
    }

    [[nodiscard]] lesson study(const train::example& one,
                               const train::detail::labelled auto& recordings) const {
        lesson all{labelled_rows_of(extractor_at(1), one.samples, one.spans, recordings.labels())};
        for (std::size_t i = 0; i < speeds.size(); ++i) {
            all.at_speeds[i] = labelled_rows_of(extractor_at(speeds[i]), one.samples, one.spans,
                                                recordings.labels());
        }
        const std::size_t step = math::divide_up(recordings.size(), most_excerpts);
        if (!one.spans.empty() && train::detail::is_one_in(step, one.index)) {
            // Not the sequence that chose the recording, or the two choices would go together.
            random_source random(~std::uint64_t{one.index});
            all.part = excerpt_of(one, one.spans[random.below(one.spans.size())]);
        }
        all.group = one.index < groups.size() ? groups[one.index] : static_cast<int>(one.index);
        return all;
    }

    /// The variations are left out if they make the labels much harder to separate, as they do
    /// when the labels are pitches.
    [[nodiscard]] stored<segments> learn(std::span<const lesson* const> extracted,
                                         const train::detail::labelled auto& recordings) const {
        const extractor extract = extractor_at(1);
        grouped_frames all;
        grouped_frames plain;
        random_source random(seed);
        for (const lesson* const one : extracted) {
            plain.add({one->plain}, one->group);
            all.add({one->plain}, one->group);
            all.add({one->at_speeds.begin(), one->at_speeds.end()}, one->group);
            all.add(augmented(one->part, extracted, extract, recordings.labels(), random),
                    one->group);
        }
        train::dataset narrow = weighted_frames(plain.frames);
        train::dataset broad = weighted_frames(all.frames);
        const bool helps = separability(broad) >= separability(narrow) - 0.1;
        return model_of(train::detail::training_set_of(std::move(helps ? broad : narrow),
                                                       (helps ? all : plain).groups,
                                                       recordings.labels()),
                        extract);
    }

private:
    static constexpr std::size_t most_excerpts = 320;
    static constexpr seconds excerpt_length{4};
    static constexpr std::size_t thinning = 3;  ///< Neighbouring rows say nearly the same.

    struct grouped_frames {
        std::vector<labelled_frames> frames{};
        std::vector<int> groups{};  ///< Of each row.

        void add(std::vector<labelled_frames> more, int group) {
            for (labelled_frames& one : more) {
                groups.insert(groups.end(), one.truth.size(), group);
                frames.push_back(std::move(one));
            }
        }
    };

    static train::dataset at_most(std::size_t count, const train::dataset& data) {
        return data.subset(train::detail::sample_of(data.size(), count));
    }

    /// Straight boundaries judge it, since a tree could learn any rows by heart.
    static double separability(const train::dataset& all) {
        const train::dataset data = at_most(8'000, all);
        const stored<classify::lda> judge = train::lda(data, {.shrinkage = 0.02});
        train::confusion answers(data.label_count());
        for (std::size_t i = 0; i < data.size(); ++i) {
            answers.add(data.labels[i], judge->classify<float>(data.features[i]).label,
                        data.weight_of(i));
        }
        return answers.balanced_accuracy();
    }

    /// Learns the stages from features to a label. A fold of the calibration takes a sample of its
    /// rows.
    struct boundary_learner {
        const segments_recipe& options;

        [[nodiscard]] auto fit(const train::training_set& rows) const {
            const train::dataset data = at_most(rows.origins.empty() ? rows.size() : 8'000, rows);
            stored<classify::hidden_layer> hidden;
            if (options.has_hidden_layer) {
                const std::size_t count = std::clamp<std::size_t>(2 * data.label_count(), 16, 64);
                hidden = train::hidden_layer(data, {.units = count, .seed = options.seed});
            }
            const train::dataset units = train::projected(data, *hidden);
            const auto axes = train::projection(units, {.shrinkage = 0.02});
            const auto nodes = train::id3(train::projected(units, *axes), options.tree);
            return stored(chain{*hidden, *axes, classify::tree{nodes}});
        }
    };

    template <class = simd::isa>
    [[nodiscard]] stored<segments> model_of(const train::training_set& rows,
                                            const extractor& extract) const {
        learn::calibrated learner{boundary_learner{*this}};
        learner.familiarity = {.prototypes = 64, .foils = noises(extract), .foil_count = 4};
        const auto stages = learner.fit(rows);
        segments trained = settings;
        classify::tree last;
        train::detail::unpack(*stages, trained.familiarity, trained.hidden, trained.projection,
                              last, trained.calibration);
        trained.labels = rows.names;
        trained.nodes = last.nodes;
        return stored(trained);
    }

    /// Rows of steady noise, from rumble to hiss. It lies close to cymbals and shakers.
    [[nodiscard]] table<float> noises(const extractor& extract) const {
        random_source random(seed);
        table<float> kept;
        for (const double corner : {30, 300, 2'000, 20'000}) {
            std::vector<float> noise(to_samples({2}, settings.rate));
            train::detail::add_noise(noise, settings.rate, 0.1, {corner}, random);
            const auto rows = extract(noise);
            for (std::size_t t = rows.rows() / 3; t + 2 < rows.rows(); ++t) {
                kept.push_back(rows[t]);
            }
        }
        return kept;
    }

    /// Played faster, the same samples have a higher rate, and a frame holds more of them.
    template <class = simd::isa>
    [[nodiscard]] extractor extractor_at(double speed) const {
        segments_features features = settings.features;
        for (std::size_t* size : {&features.frame_length, &features.hop}) {
            *size = static_cast<std::size_t>(std::lround(static_cast<double>(*size) * speed));
        }
        return {hertz{settings.rate.value * speed}, features};
    }

    [[nodiscard]] labelled_frames labelled_rows_of(const extractor& extract,
                                                   std::span<const float> samples,
                                                   std::span<const label_span> spans,
                                                   const train::label_set& labels) const {
        const table<float> rows = extract(samples);
        const auto truth = frame_truth(samples, settings.rate, extract.output().hop, spans, labels);
        labelled_frames kept;
        for (std::size_t t = 0, run = 0; t < rows.rows() && t < truth.size(); ++t) {
            run = t > 0 && truth[t] == truth[t - 1] ? run + 1 : 0;
            if (truth[t] != decision::none && run % thinning == 0) {
                kept.features.push_back(rows[t]);
                kept.truth.push_back(truth[t]);
            }
        }
        return kept;
    }

    [[nodiscard]] excerpt excerpt_of(const train::example& one, const label_span& span) const {
        const auto whole = train::detail::part_of(one, span, settings.rate);
        const auto part =
            whole.first((std::min)(whole.size(), to_samples(excerpt_length, settings.rate)));
        const float energy = simd::sum_of_squares(part);
        if (!math::is_finite(energy) || energy < 1e-12F) {
            return {};
        }
        excerpt out{span.label, {part.begin(), part.end()}};
        const float gain = std::sqrt(static_cast<float>(part.size()) / energy);
        std::ranges::for_each(out.samples, [gain](float& x) { x *= gain; });
        return out;
    }

    /// An excerpt in two bodies; over three whines; with two or four others of its label looping
    /// beneath it, dry and as others might record that; and just after a sound of another label.
    [[nodiscard]] std::vector<labelled_frames> augmented(const excerpt& lead,
                                                         std::span<const lesson* const> extracted,
                                                         const extractor& extract,
                                                         const train::label_set& labels,
                                                         random_source& random) const {
        if (lead.samples.empty()) {
            return {};
        }
        std::vector<std::span<const float>> alike;
        std::vector<std::span<const float>> unlike;
        for (const lesson* const other : extracted) {
            if (!other->part.samples.empty()) {
                (other->part.label == lead.label ? alike : unlike)
                    .emplace_back(other->part.samples);
            }
        }
        std::vector<labelled_frames> all;
        const auto add = [&](std::span<const float> samples, seconds start = {}) {
            const std::array span{
                label_span{start, {start.value + excerpt_length.value}, lead.label}};
            all.push_back(labelled_rows_of(extract, samples, span, labels));
        };
        for (int body = 0; body < 2; ++body) {
            add(train::through_body(lead.samples, settings.rate, random));
        }
        for (int hum = 0; hum < 3; ++hum) {
            add(with_whine(lead.samples, random));
        }
        std::vector<float> mix = lead.samples;
        for (std::size_t voices = 2 + 2 * random.below(2); voices > 0; --voices) {
            train::add_looped(mix, alike[random.below(alike.size())], random);
        }
        add(mix);
        const train::variations elsewhere{.room{2.5}, .bandwidth{}, .speed = 0, .seed = seed};
        add(train::varied({0, mix, {}, false}, settings.rate, elsewhere, 0).samples);
        if (!unlike.empty()) {
            // The running means still hold the earlier sound, and the model learns to see past it.
            std::vector<float> joined = opening_of(unlike[random.below(unlike.size())]);
            const seconds change = to_seconds(joined.size(), settings.rate);
            std::ranges::copy(opening_of(lead.samples), std::back_inserter(joined));
            add(joined, {change.value + 0.1});
        }
        return all;
    }

    /// Over a steady whine, 20 to 55 dB down. It shows between strokes, and is not a held note.
    static std::vector<float> with_whine(std::vector<float> samples, random_source& random) {
        std::vector<float> period(static_cast<std::size_t>(train::detail::between(8, 100, random)));
        const double level = std::pow(10, -(20 + 35 * random.uniform()) / 20);
        std::ranges::generate(period, [&] { return static_cast<float>(level * random.normal()); });
        train::add_looped(samples, period, random);
        return samples;
    }

    /// The first 2 s, with a peak of 1.
    [[nodiscard]] std::vector<float> opening_of(std::span<const float> samples) const {
        samples = samples.first((std::min)(samples.size(), to_samples({2}, settings.rate)));
        const float gain = 1 / (cepstra::detail::largest_magnitude(samples) + 1e-10F);
        std::vector<float> out(samples.size());
        std::ranges::transform(samples, out.begin(), [gain](float x) { return gain * x; });
        return out;
    }
};

/// Trains `segments` on recordings that are added one by one. The model has no hidden layer.
class segments_trainer : public train::detail::trainer<segments_recipe> {
public:
    segments_trainer(train::label_set labels, std::size_t recordings, const segments& settings = {},
                     std::uint64_t seed = 1)
        : trainer({.settings = settings, .seed = seed, .has_hidden_layer = false},
                  std::move(labels), recordings) {}
};

}  // namespace cepstra::recipes
