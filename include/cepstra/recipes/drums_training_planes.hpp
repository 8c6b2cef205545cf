#pragma once

// Linear SVMs for `drums`. Their cost and threshold are chosen with whole recordings left out.

#include <cepstra/recipes/drums_training_frames.hpp>
#include <cepstra/train/confidence.hpp>
#include <cepstra/train/linear_svm.hpp>
#include <cepstra/train/scalers.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::recipes {

struct drums_choice {
    double total_cost = 4;  ///< C times the number of rows, so that it holds for any corpus.
    float threshold = 0;
    double f_measure = 0;  ///< Pooled over drums and left-out recordings; 0 if there is only one.
};

namespace detail {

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
            const std::vector<int>& classes = all[i].examples[drum];
            for (std::size_t t = 0; t < classes.size(); ++t) {
                if (classes[t] != decision::none) {
                    rows.add(all[i].features[t], classes[t], 1 + classes[t]);
                }
            }
        }
        return rows;
    }

    double rows_;
    stored<classify::scaler> scaler_;
    train::svm_solver solver_;
};

/// What the recipe's own peak picking finds in one plane's margins.
inline std::vector<decision> hits_in(const table<float>& rows, const classify::linear_svm& planes,
                                     std::size_t plane, const classify::peaks& picker) {
    std::vector<decision> found;
    const auto keep = [&found](const decision& hit) { found.push_back(hit); };
    classify::peaks::kernel<float> finder(picker, layout{}.named({"margin"}));
    for (std::size_t t = 0; t < rows.rows(); ++t) {
        finder.push({std::array{planes.margin(rows[t], plane)}, rows.when(t)}, keep);
    }
    finder.flush(keep);
    return found;
}

inline train::event_counts counts_of(std::span<const decision> found,
                                     const std::vector<seconds>& marks) {
    std::vector<seconds> times(found.size());
    std::ranges::transform(found, times.begin(), [](const decision& hit) { return hit.when.time; });
    return train::match_events(marks, times, drum_window);
}

inline drums_choice choose_by_recording(std::span<const drum_frames> all, std::size_t reach) {
    constexpr std::array total_costs{1.0, 2.0, 4.0, 8.0, 16.0};
    constexpr std::array thresholds{0.0F, -0.15F, 0.15F, -0.3F, 0.3F};
    if (all.size() < 2) {
        return {};
    }
    std::array<std::array<train::event_counts, thresholds.size()>, total_costs.size()> counts{};
    for (const train::fold& fold : drum_folds(all.size(), 10)) {
        for (std::size_t drum = 0; drum < all[0].hits.size(); ++drum) {
            drum_learner learner(all, fold.training, drum);
            for (std::size_t c = 0; c < total_costs.size(); ++c) {
                const auto svm = learner.fit(total_costs[c]);
                for (const std::size_t i : fold.held_out) {
                    for (std::size_t h = 0; h < thresholds.size(); ++h) {
                        counts[c][h] +=
                            counts_of(hits_in(all[i].features, *svm, 0, {reach, thresholds[h]}),
                                      all[i].hits[drum]);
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
        for (const std::vector<int>& classes : all[i].examples) {
            for (std::size_t t = 0; t < classes.size(); ++t) {
                if (classes[t] == 1) {
                    rows.add(all[i].features[t], 0);
                }
            }
        }
    }
    return rows.size() == 0 ? stored<classify::familiarity>{} : train::familiarity(rows);
}

inline train::detail::outcome outcome_of(const decision& hit, std::span<const seconds> marks) {
    const auto is_close = [&hit](seconds mark) {
        return std::abs(mark.value - hit.when.time.value) <= drum_window.value;
    };
    return {hit.confidence, hit.when.strangeness, std::ranges::any_of(marks, is_close)};
}

/// From the hits that are found in recordings left out, in up to four folds.
inline classify::calibration drums_calibration(std::span<const drum_frames> all,
                                               const drums_choice& choice,
                                               const classify::peaks& picker) {
    std::vector<train::detail::outcome> outcomes;
    for (const train::fold& fold : drum_folds(all.size(), 4)) {
        const auto planes = planes_of(all, fold.training, choice);
        const auto known = familiar_hits(all, fold.training);
        train::detail::familiar_kernel stamper(*known, {});
        std::vector<float> margins(planes->biases.size());
        for (const std::size_t i : fold.held_out) {
            const auto judge = [&](const decision& hit) {
                outcomes.push_back(
                    outcome_of(hit, all[i].hits[static_cast<std::size_t>(hit.label)]));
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
    const std::vector<std::size_t> every = cepstra::detail::indices(all.size());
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
}  // namespace cepstra::recipes
