#pragma once

// Training for the segments recipe. A few solo recordings must stand for other registers, other
// instruments and ensembles, so each is also heard at other speeds, through ringing bodies, and
// together with others of its label.

#include <cepstra/core/random.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/segments.hpp>
#include <cepstra/recipes/segments_training_data.hpp>
#include <cepstra/train/corpus.hpp>
#include <cepstra/train/id3.hpp>
#include <cepstra/train/label_set.hpp>
#include <cepstra/train/lda.hpp>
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
    static constexpr std::array speeds{0.5, 0.75, 1.5, 2.5};

    struct excerpt {
        std::string label{};
        std::vector<float> samples{};  ///< With a mean square of 1; empty for no excerpt.
    };

public:
    static constexpr train::tree_options default_tree{.depth = 12, .pruning = 0.001};

    segments settings{};
    train::tree_options tree = default_tree;
    std::uint64_t seed = 1;

    struct lesson {
        labelled_frames plain{};
        std::array<labelled_frames, speeds.size()> at_speeds{};
        excerpt part{};
    };

    [[nodiscard]] hertz prepare(const train::corpus_view& /*recordings*/) const {
        return settings.rate;
    }

    [[nodiscard]] lesson study(const train::example& one,
                               const train::labelled auto& recordings) const {
        lesson all{heard(one.samples, one.spans, recordings.labels(), 1)};
        for (std::size_t i = 0; i < speeds.size(); ++i) {
            all.at_speeds[i] = heard(one.samples, one.spans, recordings.labels(), speeds[i]);
        }
        if (!one.spans.empty() &&
            one.index % math::divide_up(recordings.size(), most_excerpts) == 0) {
            all.part = excerpt_of(one.samples, one.spans[one.index % one.spans.size()]);
        }
        return all;
    }

    /// The variations are left out if they make the labels much harder to separate, as they do
    /// when the labels are pitches.
    [[nodiscard]] stored<segments> learn(std::span<const lesson* const> lessons,
                                         const train::labelled auto& recordings) const {
        std::vector<labelled_frames> all = varied_excerpts(lessons, recordings.labels());
        for (const lesson* const one : lessons) {
            all.push_back(one->plain);
        }
        const fit narrow(weighted_frames(std::span(all).last(lessons.size())));
        for (const lesson* const one : lessons) {
            all.insert(all.end(), one->at_speeds.begin(), one->at_speeds.end());
        }
        const fit broad(weighted_frames(all));
        const fit& chosen = broad.accuracy >= narrow.accuracy - 0.1 ? broad : narrow;
        const auto nodes = train::id3(chosen.rows, tree);
        const auto names = recordings.labels().views();
        segments trained = settings;
        trained.labels = names;
        trained.projection = *chosen.axes;
        trained.nodes = nodes;
        return stored(trained);
    }

private:
    static constexpr std::size_t most_excerpts = 256;
    static constexpr seconds excerpt_length{4};
    static constexpr std::size_t thinning = 3;  ///< Neighbouring rows say nearly the same.

    /// Fisher's axes for some rows, and how well they separate them. Straight boundaries judge
    /// that, since a tree could learn any rows by heart.
    struct fit {
        explicit fit(const train::dataset& data)
            : axes(train::projection(data, {.shrinkage = 0.02})),
              rows(train::projected(data, *axes)) {
            const stored<classify::lda> judge = train::lda(rows);
            train::confusion answers(rows.label_count());
            for (std::size_t i = 0; i < rows.size(); ++i) {
                answers.add(rows.labels[i], judge->classify<float>(rows.features[i]).label,
                            rows.weight_of(i));
            }
            accuracy = answers.balanced_accuracy();
        }

        stored<classify::projection> axes;
        train::dataset rows;
        double accuracy = 0;
    };

    /// Played faster, the same samples have a higher rate, and a frame holds more of them.
    template <class = simd::isa>
    [[nodiscard]] labelled_frames heard(std::span<const float> samples,
                                        std::span<const label_span> spans,
                                        const train::label_set& labels, double speed) const {
        segments_features features = settings.features;
        for (std::size_t* size : {&features.frame_length, &features.hop}) {
            *size = static_cast<std::size_t>(std::lround(static_cast<double>(*size) * speed));
        }
        const auto rows = pipeline(hertz{settings.rate.value * speed}, features).analyse(samples);
        const auto truth = frame_truth(samples, settings.rate, features.hop, spans, labels);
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

    [[nodiscard]] excerpt excerpt_of(std::span<const float> samples, const label_span& span) const {
        const std::size_t end = (std::min)(to_samples(span.end, settings.rate), samples.size());
        const std::size_t first = (std::min)(to_samples(span.start, settings.rate), end);
        const auto part = samples.subspan(
            first, (std::min)(end - first, to_samples(excerpt_length, settings.rate)));
        const float energy = simd::sum_of_squares(part);
        if (!math::is_finite(energy) || energy < 1e-12F) {
            return {};
        }
        excerpt out{span.label, {part.begin(), part.end()}};
        const float gain = std::sqrt(static_cast<float>(part.size()) / energy);
        std::ranges::for_each(out.samples, [gain](float& x) { x *= gain; });
        return out;
    }

    /// Each excerpt, with two or four others of its label looping beneath it; and in two bodies.
    template <class = simd::isa>
    [[nodiscard]] std::vector<labelled_frames>
    varied_excerpts(std::span<const lesson* const> lessons, const train::label_set& labels) const {
        random_source random(seed);
        std::vector<labelled_frames> all;
        for (const lesson* const one : lessons) {
            const excerpt& lead = one->part;
            if (lead.samples.empty()) {
                continue;
            }
            std::vector<std::span<const float>> others;
            for (const lesson* const another : lessons) {
                const excerpt& other = another->part;
                if (!other.samples.empty() && other.label == lead.label) {
                    others.emplace_back(other.samples);
                }
            }
            std::vector<float> mix = lead.samples;
            for (std::size_t voices = 2 + 2 * random.below(2); voices > 0; --voices) {
                train::add_looped(mix, others[random.below(others.size())], random);
            }
            const std::array whole{label_span{{}, excerpt_length, lead.label}};
            all.push_back(heard(mix, whole, labels, 1));
            for (int body = 0; body < 2; ++body) {
                all.push_back(heard(train::through_body(lead.samples, settings.rate, random), whole,
                                    labels, 1));
            }
        }
        return all;
    }
};

/// Trains `segments` on recordings that are added one by one.
class segments_trainer : public train::detail::trainer<segments_recipe> {
public:
    segments_trainer(train::label_set labels, std::size_t recordings, const segments& settings = {},
                     std::uint64_t seed = 1)
        : trainer({.settings = settings, .seed = seed}, std::move(labels), recordings) {}
};

}  // namespace cepstra::recipes
