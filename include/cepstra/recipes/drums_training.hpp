#pragma once

// Training for `drums`. Its cost and its threshold are chosen with whole recordings left out.

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/drums.hpp>
#include <cepstra/recipes/drums_training_data.hpp>
#include <cepstra/train/confidence.hpp>
#include <cepstra/train/folds.hpp>
#include <cepstra/train/linear_svm.hpp>
#include <cepstra/train/scalers.hpp>
#include <cepstra/train/trainer.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace cepstra::recipes {

struct drums_choice {
    double total_cost = 4;  ///< C times the number of rows, so that it holds for any corpus.
    float threshold = 0;
    double f_measure = 0;  ///< Pooled over drums and left-out recordings; 0 if there is only one.
};

namespace detail {

/// One recording's features, and for each drum its hits and the frames to learn from.
struct drum_frames {
    table<float> features;
    std::vector<std::vector<seconds>> hits{};
    std::vector<std::vector<int>> lessons{};  ///< 1 at a hit, 0 for a counter-example, or `none`.
};

/// Frames that might be taken for a hit: where the bands' attacks peak, and a few at random.
inline std::vector<int> tempting_frames(const table<float>& features, std::uint64_t seed) {
    std::vector<float> attacks(features.rows());
    for (std::size_t t = 0; t < attacks.size(); ++t) {
        attacks[t] =
            std::reduce(features[t].begin(), features[t].begin() + std::ssize(features[t]) / 4);
    }
    random_source random(seed);
    std::vector<int> lesson(attacks.size(), decision::none);
    for (std::size_t t = 0; t < attacks.size(); ++t) {
        const std::size_t first = t - (std::min<std::size_t>)(t, 2);
        const auto around =
            std::span(attacks).subspan(first, (std::min)(t + 3, attacks.size()) - first);
        if (random.uniform() < 0.04 || &*std::ranges::max_element(around) == &attacks[t]) {
            lesson[t] = 0;
        }
    }
    return lesson;
}

template <class = simd::isa>
drum_frames drum_frames_of(const drums& model, const drum_recording& recording,
                           const train::label_set& labels, std::uint64_t seed) {
    drum_frames all{pipeline(model.rate, model.features).analyse(recording.samples)};
    const std::size_t count = all.features.rows();
    const auto frame_at = [&](seconds time) {
        const std::size_t hop = model.features.hop;
        return (std::min)((to_samples(time, model.rate) + hop / 2) / hop, count - 1);
    };
    std::vector<int> others = tempting_frames(all.features, seed);
    for (const std::string& drum : labels.names()) {
        for (const seconds time : all.hits.emplace_back(recording.times_of(drum, model.rate))) {
            others[frame_at(time)] = 0;
        }
    }
    for (const std::vector<seconds>& times : all.hits) {
        std::vector<int>& lesson = all.lessons.emplace_back(others);
        for (const seconds time : times) {  // a detection this near would be right
            const std::size_t last = frame_at({time.value + 0.04});
            for (std::size_t t = frame_at({time.value - 0.04}); t <= last; ++t) {
                lesson[t] = decision::none;
            }
        }
        for (const seconds time : times) {
            lesson[frame_at(time)] = 1;
        }
    }
    return all;
}

template <class = simd::isa>
std::vector<drum_frames> drum_frames_of(const drums& model,
                                        std::span<const drum_recording> recordings,
                                        const train::label_set& labels, std::uint64_t seed) {
    std::vector<drum_frames> all;
    for (const drum_recording& recording : recordings) {
        if (!recording.samples.empty()) {
            all.push_back(drum_frames_of(model, recording, labels, seed));
        }
    }
    return all;
}

/// One drum's SVM at any cost, from some of the recordings. A hit weighs twice a counter-example.
class drum_learner {
public:
    drum_learner(std::span<const drum_frames> all, std::span<const std::size_t> chosen,
                 std::size_t drum)
        : drum_learner(rows_of(all, chosen, drum)) {}

    stored<classify::linear_svm> fit(double total_cost) {
        solver_.solve(total_cost / rows_);
        const float bias = solver_.bias();
        return train::folded({solver_.weights(), {&bias, 1}}, *scaler_);
    }

private:
    explicit drum_learner(train::dataset rows)
        : rows_(static_cast<double>(rows.size())), scaler_(train::standard_scaler(rows)),
          solver_(train::scaled(std::move(rows), *scaler_), 1, {.bias_input = 3}) {}

    static train::dataset rows_of(std::span<const drum_frames> all,
                                  std::span<const std::size_t> chosen, std::size_t drum) {
        train::dataset rows;
        rows.add(std::vector<float>(all[0].features.columns()), 0);  // silence is no hit
        for (const std::size_t i : chosen) {
            const std::vector<int>& lesson = all[i].lessons[drum];
            for (std::size_t t = 0; t < lesson.size(); ++t) {
                if (lesson[t] != decision::none) {
                    rows.add(all[i].features[t], lesson[t], 1 + lesson[t]);
                }
            }
        }
        return rows;
    }

    double rows_;
    stored<classify::scaler> scaler_;
    train::svm_solver solver_;
};

/// What the recipe's own peak picking finds in a column of margins.
inline std::vector<seconds> peaks_in(std::span<const float> margins, const table<float>& features,
                                     const classify::peaks& picker) {
    std::vector<seconds> times;
    const auto keep = [&times](const decision& hit) { times.push_back(hit.when.time); };
    classify::peaks::kernel<float> finder(picker, layout{}.named({"margin"}));
    for (std::size_t t = 0; t < margins.size(); ++t) {
        finder.push({margins.subspan(t, 1), features.when(t)}, keep);
    }
    finder.flush(keep);
    return times;
}

inline drums_choice choose_by_recording(std::span<const drum_frames> all, std::size_t reach) {
    constexpr std::array total_costs{1.0, 2.0, 4.0, 8.0, 16.0};
    constexpr std::array thresholds{0.0F, -0.15F, 0.15F, -0.3F, 0.3F};
    if (all.size() < 2) {
        return {};
    }
    std::vector<int> groups(all.size());
    std::iota(groups.begin(), groups.end(), 0);
    std::array<std::array<train::event_counts, thresholds.size()>, total_costs.size()> counts{};
    for (const train::fold& fold :
         train::grouped_folds(groups, (std::min<std::size_t>)(all.size(), 10))) {
        for (std::size_t drum = 0; drum < all[0].hits.size(); ++drum) {
            drum_learner learner(all, fold.training, drum);
            for (std::size_t c = 0; c < total_costs.size(); ++c) {
                const auto svm = learner.fit(total_costs[c]);
                for (const std::size_t i : fold.held_out) {
                    std::vector<float> margins(all[i].features.rows());
                    for (std::size_t t = 0; t < margins.size(); ++t) {
                        margins[t] = svm->margin(all[i].features[t]);
                    }
                    for (std::size_t h = 0; h < thresholds.size(); ++h) {
                        counts[c][h] += train::match_events(
                            all[i].hits[drum],
                            peaks_in(margins, all[i].features, {reach, thresholds[h]}),
                            drum_window);
                    }
                }
            }
        }
    }
    drums_choice best;
    for (std::size_t c = 0; c < total_costs.size(); ++c) {
        for (std::size_t h = 0; h < thresholds.size(); ++h) {
            if (counts[c][h].f_measure() > best.f_measure) {
                best = {total_costs[c], thresholds[h], counts[c][h].f_measure()};
            }
        }
    }
    return best;
}

inline stored<classify::linear_svm> planes_of(std::span<const drum_frames> all,
                                              std::span<const std::size_t> chosen,
                                              const drums_choice& choice) {
    std::vector<float> weights;
    std::vector<float> biases;
    for (std::size_t drum = 0; drum < all[0].hits.size(); ++drum) {
        const auto svm = drum_learner(all, chosen, drum).fit(choice.total_cost);
        weights.insert(weights.end(), svm->weights.begin(), svm->weights.end());
        biases.push_back(svm->biases[0] - choice.threshold);
    }
    return stored(classify::linear_svm{weights, biases});
}

/// Of the frames at which a drum is hit.
inline stored<classify::familiarity> familiar_hits(std::span<const drum_frames> all,
                                                   std::span<const std::size_t> chosen) {
    train::dataset rows;
    for (const std::size_t i : chosen) {
        for (const std::vector<int>& lesson : all[i].lessons) {
            for (std::size_t t = 0; t < lesson.size(); ++t) {
                if (lesson[t] == 1) {
                    rows.add(all[i].features[t], 0);
                }
            }
        }
    }
    return rows.size() == 0 ? stored<classify::familiarity>{} : train::familiarity(rows);
}

/// From the hits that are found in recordings left out, in up to four folds.
inline classify::calibration drums_calibration(std::span<const drum_frames> all,
                                               const drums_choice& choice,
                                               const classify::peaks& picker) {
    std::vector<int> groups(all.size());
    std::iota(groups.begin(), groups.end(), 0);
    std::vector<train::detail::outcome> outcomes;
    for (const train::fold& fold :
         train::grouped_folds(groups, (std::min<std::size_t>)(all.size(), 4))) {
        const auto planes = planes_of(all, fold.training, choice);
        const auto known = familiar_hits(all, fold.training);
        train::detail::familiar_kernel stamper(*known, {});
        std::vector<float> margins(planes->biases.size());
        for (const std::size_t i : fold.held_out) {
            const auto judge = [&](const decision& hit) {
                const auto is_close = [&hit](seconds mark) {
                    return std::abs(mark.value - hit.when.time.value) <= drum_window.value;
                };
                const auto& marks = all[i].hits[static_cast<std::size_t>(hit.label)];
                outcomes.push_back(
                    {hit.confidence, hit.when.strangeness, std::ranges::any_of(marks, is_close)});
            };
            classify::peaks::kernel<float> finder(picker, layout{}.numbered("", margins.size()));
            const table<float>& rows = all[i].features;
            for (std::size_t t = 0; t < rows.rows(); ++t) {
                stamper.push({rows[t], rows.when(t)}, [&](const frame<float>& row) {
                    classify::margins{*planes}(rows[t], std::span(margins));
                    finder.push({margins, row.when}, judge);
                });
            }
            finder.flush(judge);
        }
    }
    return train::detail::calibration_of(outcomes);
}

inline stored<drums> with_planes(drums model, std::span<const drum_frames> all,
                                 const train::label_set& labels) {
    const drums_choice choice = choose_by_recording(all, model.picker.reach);
    std::vector<std::size_t> every(all.size());
    std::iota(every.begin(), every.end(), std::size_t{0});
    const auto planes = planes_of(all, every, choice);
    const auto known = familiar_hits(all, every);
    const std::vector<std::string_view> names = labels.views();
    model.planes = {planes->weights, planes->biases, names};
    if (all.size() > 1) {
        model.familiarity = *known;
        model.calibration = drums_calibration(all, choice, model.picker);
    }
    return stored(model);
}

}  // namespace detail

/// The cost and the threshold that do best on recordings left out, in up to ten folds.
template <class = simd::isa>
drums_choice cross_validate_drums(const drums& model, std::span<const drum_recording> recordings,
                                  std::uint64_t seed = 1) {
    return detail::choose_by_recording(
        detail::drum_frames_of(model, recordings, drums_in(recordings, model.rate), seed),
        model.picker.reach);
}

/// Fills in the planes and the confidence of `model`. The chosen threshold becomes part of the
/// planes' biases.
template <class = simd::isa>
stored<drums> train_drums(const drums& model, std::span<const drum_recording> recordings,
                          std::uint64_t seed = 1) {
    const train::label_set labels = drums_in(recordings, model.rate);
    return detail::with_planes(model, detail::drum_frames_of(model, recordings, labels, seed),
                               labels);
}

/// For `train::fit` and `train::cross_validate`. It keeps a recording's features, and not its
/// audio.
struct drums_recipe {
    drums settings{};
    std::uint64_t seed = 1;

    using lesson = detail::drum_frames;

    [[nodiscard]] hertz prepare(const train::corpus_view& /*recordings*/) const {
        return settings.rate;
    }

    template <class = simd::isa>
    [[nodiscard]] lesson study(const train::example& one,
                               const train::corpus_view& recordings) const {
        return detail::drum_frames_of(settings, detail::drum_lesson(one, recordings, settings.rate),
                                      recordings.labels(), seed);
    }

    /// Drums that no lesson hits are left out of the model.
    [[nodiscard]] stored<drums> learn(std::span<const lesson* const> lessons,
                                      const train::corpus_view& recordings) const {
        std::vector<lesson> all = train::detail::copies_of(lessons);
        std::erase_if(all, [](const lesson& one) { return one.features.empty(); });
        std::vector<std::string> names = recordings.labels().names();
        for (auto drum = std::ssize(names); drum-- > 0;) {
            if (std::ranges::all_of(
                    all, [drum](const lesson& one) { return one.hits.begin()[drum].empty(); })) {
                names.erase(names.begin() + drum);
                for (lesson& one : all) {
                    one.hits.erase(one.hits.begin() + drum);
                    one.lessons.erase(one.lessons.begin() + drum);
                }
            }
        }
        if (names.empty()) {
            fail("there is nothing to learn from: no marked hit lies inside its recording");
        }
        return detail::with_planes(settings, all, train::label_set(names));
    }
};

}  // namespace cepstra::recipes
