#pragma once

// The paper's measurement: train on one list, and score another at 95 % recall.

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/label_track.hpp>
#include <cepstra/io/list.hpp>
#include <cepstra/recipes/drums_paper_training.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace drum_detection {

using namespace cepstra;
using settings = recipes::drums_paper_features;

inline constexpr hertz rate{44'100};

/// How a classifier did on the test onsets, at the threshold that finds 95 % of its drum.
struct outcome {
    double precision = 0;
    std::vector<int> truth{};
    std::vector<int> answers{};

    [[nodiscard]] double p_value_against(const outcome& other) const {
        return train::mcnemar(truth, answers, other.answers).p_value();
    }
};

class experiment {
public:
    explicit experiment(const io::path& folder)
        : training_audio_(read(folder / "train.csv")), test_audio_(read(folder / "test.csv")),
          training_(training_audio_, rate), test_(test_audio_, rate) {}
    experiment(const experiment&) = delete;
    experiment& operator=(const experiment&) = delete;

    [[nodiscard]] const recipes::marked_onsets& training() const noexcept { return training_; }
    [[nodiscard]] const recipes::marked_onsets& test() const noexcept { return test_; }

    [[nodiscard]] bool can_score(const std::string& drum) const {
        return recipes::can_score(training_, drum) && recipes::can_score(test_, drum);
    }

    /// Of the classifier that always says yes.
    [[nodiscard]] outcome baseline(const std::string& drum) const {
        return judged(drum, std::vector<float>(test_.size()));
    }

    [[nodiscard]] outcome score(const std::string& drum, const settings& features,
                                bool with_mfccs = true) const {
        const auto rows_of = [&](const recipes::marked_onsets& onsets) {
            recipes::drum_extractor extractor(onsets, features.context);
            return with_mfccs ? extractor.features(features) : extractor.descriptors();
        };
        const auto svm = recipes::fit_drum({rows_of(training_), training_.truth(drum)});
        const table<float> rows = rows_of(test_);
        std::vector<float> margins(rows.rows());
        for (std::size_t row = 0; row < margins.size(); ++row) {
            margins[row] = svm->margin(rows[row]);
        }
        return judged(drum, margins);
    }

private:
    static std::vector<recipes::drum_recording> read(const io::path& list) {
        std::vector<recipes::drum_recording> all;
        for (const io::recording& entry : io::read_list(list)) {
            all.push_back({io::read_audio(entry.audio, rate), io::read_label_track(entry.events)});
        }
        return all;
    }

    [[nodiscard]] outcome judged(const std::string& drum, const std::vector<float>& margins) const {
        outcome result{.truth = test_.truth(drum)};
        const train::operating_point point = train::precision_at_recall(result.truth, margins);
        result.precision = point.precision;
        for (const float margin : margins) {
            result.answers.push_back(margin >= point.threshold ? 1 : 0);
        }
        return result;
    }

    std::vector<recipes::drum_recording> training_audio_;
    std::vector<recipes::drum_recording> test_audio_;
    recipes::marked_onsets training_;
    recipes::marked_onsets test_;
};

}  // namespace drum_detection
