#pragma once

// Learners, and running them one after another.

#include <cepstra/core/stored.hpp>
#include <cepstra/pipeline/expand.hpp>
#include <cepstra/pipeline/section.hpp>
#include <cepstra/train/dataset.hpp>
#include <cepstra/train/detail/extractor.hpp>
#include <cepstra/train/label_set.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::train {

/// A `dataset` with what else `fit` knows of its rows.
struct training_set : dataset {
    layout shape{};                         ///< Of a row.
    std::vector<std::string_view> names{};  ///< Of the labels, each of which has rows.
    /// For each row, a number for its group, or else for its recording. A learner that holds rows
    /// out should keep those of one number together.
    std::vector<int> groups{};
    /// Makes negative examples: rows of noise and hum. Only a recipe's first step has it.
    std::function<table<float>()> foils{};
    /// In a fold of `learn::calibrated`, the number that each row has in the whole set.
    std::vector<std::size_t> origins{};
};

/// Turns rows into a stage, or a `chain` of them: plain, or `stored` if it points to arrays. Its
/// `fit` may take a `dataset`. A `labels` that the stage leaves empty is filled in.
template <class L>
concept learner = requires(const L& settings, const training_set& rows) { settings.fit(rows); };

namespace detail {

/// The same rows after stages that turn one row into one.
inline training_set mapped(const training_set& rows, const stage_list& settings) {
    running_list stages(settings, rows.shape, domain::features, domain::rows);
    training_set out{{{}, rows.labels, rows.weights},
                     stages.output(),
                     rows.names,
                     rows.groups,
                     {},
                     rows.origins};
    std::vector<float> row(stages.width());
    for (std::size_t i = 0; i < rows.size(); ++i) {
        stages.map<float>(rows.features[i], row);
        out.features.push_back(row, rows.features.when(i));
    }
    return out;
}

/// Labelled rows whose columns have no names of their own.
inline training_set training_set_of(dataset rows, std::vector<int> groups,
                                    const label_set& labels) {
    const layout shape = layout{}.numbered("feature", rows.width());
    return {std::move(rows), shape, labels.views(), std::move(groups)};
}

template <class Step>
auto stage_from(const Step& step, const training_set& rows) {
    if constexpr (learner<Step>) {
        return step.fit(rows);
    } else {
        return step;
    }
}

template <class Stage>
concept takes_names =
    requires(Stage stage, std::span<const std::string_view> names) { stage.labels = names; };

template <class Stage>
void name_labels(Stage& stage, std::span<const std::string_view> names) {
    if constexpr (takes_names<Stage>) {
        stage.labels = stage.labels.empty() ? names : stage.labels;
    }
}

/// The name in learn:: of what trains one of the library's stages; empty for any other stage.
inline std::string_view learner_of(std::string_view type_name) {
    constexpr std::array<std::array<std::string_view, 2>, 7> learners{
        {{"cepstra::classify::cpnn", "cpnn"},
         {"cepstra::classify::lda", "lda"},
         {"cepstra::classify::linear_svm", "svm"},
         {"cepstra::classify::nearest_template", "nearest"},
         {"cepstra::classify::ridge", "ridge"},
         {"cepstra::classify::scaler", "standardise"},
         {"cepstra::classify::tree", "tree"}}};
    for (const auto& [stage, trainer] : learners) {
        if (stage == type_name) {
            return trainer;
        }
    }
    return {};
}

/// A trained classifier may stand among the steps, so only its values show that one is untrained.
template <class Stage>
void refuse_untrained(const Stage& stage, const layout& in) {
    if constexpr (listed<Stage> && record<Stage> && describing<Stage>) {
        const std::string name = cepstra::detail::type_name_of<Stage>();
        bool is_empty = true;
        Stage::fields(stage, [&](std::string_view field, const auto& member) {
            if constexpr (requires { member.empty(); }) {
                is_empty = is_empty && (member.empty() || field == "labels");
            }
        });
        const std::string_view wanted = learner_of(name);
        if (is_empty && !wanted.empty() && !stage.describe(in).problem.empty()) {
            fail(name,
                 " holds the result of training, and this one is empty; to train one, write "
                 "learn::",
                 wanted, "{} in its place");
        }
    }
}

inline stored<chain<>> fit_steps(const chain<>& /*none*/, const training_set& /*rows*/) {
    return {};
}

/// The stages that learners and plain stages come to. Each learns from what those before it give.
template <class First, class... Rest>
auto fit_steps(const chain<First, Rest...>& steps, const training_set& rows) {
    using namespace cepstra::detail;
    const auto made = stage_from(steps.first, rows);
    auto head = expand(view_of(made), rows.shape.rate);
    if constexpr (!learner<First>) {
        with_each(head, [&](const auto&... each) { (refuse_untrained(each, rows.shape), ...); });
    }
    with_each(head, [&](auto&... each) { (name_labels(each, rows.names), ...); });
    const auto tail = [&] {
        if constexpr ((learner<Rest> || ...)) {
            static_assert(section<float, domain::features, decltype(head)>::maps,
                          "cepstra: only stages that turn one row into one can stand before a "
                          "learner; put the others among the features, and a classifier last");
            return fit_steps(steps.rest, mapped(rows, list_of(head, rows.shape.rate)));
        } else {
            return fit_steps(steps.rest, rows);
        }
    }();
    return stored(expand(head, *tail, rows.shape.rate));
}

}  // namespace detail
}  // namespace cepstra::train
