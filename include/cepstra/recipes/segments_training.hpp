#pragma once

// Training for the segments recipe. A few solo recordings must stand for other registers, other
// instruments and ensembles, so each is also heard at other speeds, through ringing bodies, and
// together with others of its label.

#include <cepstra/core/random.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/segments.hpp>
#include <cepstra/recipes/segments_training_data.hpp>
#include <cepstra/train/id3.hpp>
#include <cepstra/train/label_set.hpp>
#include <cepstra/train/lda.hpp>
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

/// Trains `segments` on a number of recordings. Threads may `add` different ones at once, in any
/// order: the model is the same.
class segments_trainer {
public:
    static constexpr train::tree_options default_tree{.depth = 12, .pruning = 0.001};

    segments_trainer(train::label_set labels, std::size_t recordings, const segments& settings = {},
                     std::uint64_t seed = 1)
        : settings_(settings), labels_(std::move(labels)), seed_(seed), plain_(recordings),
          at_speeds_(recordings * speeds.size()), excerpts_(recordings) {}

    /// `samples` are at the rate of the settings.
    void add(std::size_t index, std::span<const float> samples, std::span<const label_span> spans) {
        plain_.at(index) = heard(samples, spans, 1);
        for (std::size_t i = 0; i < speeds.size(); ++i) {
            at_speeds_[index * speeds.size() + i] = heard(samples, spans, speeds[i]);
        }
        if (!spans.empty() && index % math::divide_up(plain_.size(), most_excerpts) == 0) {
            excerpts_[index] = excerpt_of(samples, spans[index % spans.size()]);
        }
    }

    /// The variations are left out if they make the labels much harder to separate, as they do
    /// when the labels are pitches.
    [[nodiscard]] stored<segments> model(const train::tree_options& tree = default_tree) const {
        std::vector<labelled_frames> all = varied_excerpts();
        all.insert(all.end(), plain_.begin(), plain_.end());
        all.insert(all.end(), at_speeds_.begin(), at_speeds_.end());
        const fit narrow(weighted_frames(plain_));
        const fit broad(weighted_frames(all));
        const fit& chosen = broad.accuracy >= narrow.accuracy - 0.1 ? broad : narrow;
        const auto nodes = train::id3(chosen.rows, tree);
        const auto names = labels_.views();
        segments trained = settings_;
        trained.labels = names;
        trained.projection = *chosen.axes;
        trained.nodes = nodes;
        return stored(trained);
    }

private:
    static constexpr std::array speeds{0.5, 0.75, 1.5, 2.5};
    static constexpr std::size_t most_excerpts = 256;
    static constexpr seconds excerpt_length{4};
    static constexpr std::size_t thinning = 3;  ///< Neighbouring rows say nearly the same.

    struct excerpt {
        std::string label{};
        std::vector<float> samples{};  ///< With a mean square of 1; empty for no excerpt.
    };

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
    [[nodiscard]] labelled_frames heard(std::span<const float> samples,
                                        std::span<const label_span> spans, double speed) const {
        segments_features features = settings_.features;
        for (std::size_t* size : {&features.frame_length, &features.hop}) {
            *size = static_cast<std::size_t>(std::lround(static_cast<double>(*size) * speed));
        }
        const auto rows = pipeline(hertz{settings_.rate.value * speed}, features).analyse(samples);
        const auto truth = frame_truth(samples, settings_.rate, features.hop, spans, labels_);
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
        const std::size_t end = (std::min)(to_samples(span.end, settings_.rate), samples.size());
        const std::size_t first = (std::min)(to_samples(span.start, settings_.rate), end);
        const auto part = samples.subspan(
            first, (std::min)(end - first, to_samples(excerpt_length, settings_.rate)));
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
    [[nodiscard]] std::vector<labelled_frames> varied_excerpts() const {
        random_source random(seed_);
        std::vector<labelled_frames> all;
        for (const excerpt& lead : excerpts_) {
            if (lead.samples.empty()) {
                continue;
            }
            std::vector<std::span<const float>> others;
            for (const excerpt& other : excerpts_) {
                if (!other.samples.empty() && other.label == lead.label) {
                    others.emplace_back(other.samples);
                }
            }
            std::vector<float> mix = lead.samples;
            for (std::size_t voices = 2 + 2 * random.below(2); voices > 0; --voices) {
                train::add_looped(mix, others[random.below(others.size())], random);
            }
            const std::array whole{label_span{{}, excerpt_length, lead.label}};
            all.push_back(heard(mix, whole, 1));
            for (int body = 0; body < 2; ++body) {
                all.push_back(
                    heard(train::through_body(lead.samples, settings_.rate, random), whole, 1));
            }
        }
        return all;
    }

    segments settings_;
    train::label_set labels_;
    std::uint64_t seed_;
    std::vector<labelled_frames> plain_;
    std::vector<labelled_frames> at_speeds_;
    std::vector<excerpt> excerpts_;
};

}  // namespace cepstra::recipes
