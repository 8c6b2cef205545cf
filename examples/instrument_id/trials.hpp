#pragma once

// Training on some rows and answering others, with any classifier.

#include <cepstra/pipeline/section.hpp>
#include <cepstra/train/confusion.hpp>
#include <cepstra/train/folds.hpp>
#include <cepstra/train/lda.hpp>
#include <cepstra/train/scalers.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace instrument_id {

using namespace cepstra;

/// Learns from the first rows, and gives a label for each of the second.
using learner = std::function<std::vector<int>(const train::dataset&, const train::dataset&)>;

/// `trainer` takes a dataset and returns what one of the library's trainers returns.
learner learner_of(std::invocable<train::dataset> auto trainer) {
    return [trainer](const train::dataset& known, const train::dataset& unknown) {
        const auto trained = trainer(known);
        section<float, domain::features, typename decltype(trained)::type> classifier(
            *trained, layout{}.numbered("feature", known.width()));
        std::vector<int> answers;
        for (std::size_t row = 0; row < unknown.size(); ++row) {
            classifier.push(
                frame<float>(unknown.features[row], {}),
                [&answers](const decision& answer) { answers.push_back(answer.label); });
        }
        return answers;
    };
}

/// The scaler, like the projection below, is fitted on the training rows alone.
inline learner after_scaling(const learner& learn) {
    return [learn](const train::dataset& known, const train::dataset& unknown) {
        const auto scaler = train::range_scaler(known);
        return learn(train::scaled(known, *scaler), train::scaled(unknown, *scaler));
    };
}

inline learner after_projection(const learner& learn) {
    return [learn](const train::dataset& known, const train::dataset& unknown) {
        const auto axes = train::projection(known);
        return learn(train::projected(known, *axes), train::projected(unknown, *axes));
    };
}

/// The true labels of the rows that were held out, and their answers.
struct outcome {
    std::vector<int> truth{};
    std::vector<int> answers{};

    [[nodiscard]] train::confusion confusion(std::size_t labels) const {
        train::confusion counts(labels);
        for (std::size_t i = 0; i < truth.size(); ++i) {
            counts.add(truth[i], answers[i]);
        }
        return counts;
    }
};

inline outcome trial(const train::dataset& data, std::span<const train::fold> folds,
                     const learner& learn) {
    outcome all;
    for (const train::fold& fold : folds) {
        const train::dataset unknown = data.subset(fold.held_out);
        const std::vector<int> answers = learn(data.subset(fold.training), unknown);
        all.truth.insert(all.truth.end(), unknown.labels.begin(), unknown.labels.end());
        all.answers.insert(all.answers.end(), answers.begin(), answers.end());
    }
    return all;
}

}  // namespace instrument_id
