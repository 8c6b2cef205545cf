#pragma once

// Degroeve and others' drum detector: at each onset, a linear SVM for each drum, on features with
// that drum's own settings. The paper marks its onsets; here `onsets` finds them.

#include <cepstra/classify/linear_svm.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/features/onsets.hpp>
#include <cepstra/pipeline/snapshots.hpp>
#include <cepstra/recipes/drums_paper_features.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::recipes {

/// From the samples after an onset to a decision for each drum whose margin is positive.
struct drum_bank {
    temporal::band_levels filters{};
    std::span<const std::string_view> labels{};
    std::span<const drums_paper_features> features{};  ///< For each drum.
    std::span<const float> weights{};                  ///< Each drum's, one after another.
    std::span<const float> biases{};

    static constexpr std::size_t most_drums = 128;
    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::decision;

    static constexpr void fields(auto& self, auto visit) {
        visit("filters", self.filters);
        visit("labels", self.labels);
        visit("features", self.features);
        visit("weights", self.weights);
        visit("biases", self.biases);
    }

    /// What turns an onset's samples into one drum's features.
    template <sample T>
    using feature_section =
        section<T, domain::samples, decltype(drums_paper_features{}.stages({}))>;

    /// What is wrong with its counts, its numbers or its contexts; empty if nothing is.
    [[nodiscard]] std::string problem_at(hertz rate) const {
        if (labels.empty() || labels.size() > most_drums || features.size() != labels.size() ||
            biases.size() != labels.size()) {
            return text("labels, features and biases: there is one of each for 1 to ", most_drums,
                        " drums, not ", labels.size(), ", ", features.size(), " and ",
                        biases.size());
        }
        for (std::size_t drum = 0; drum < features.size(); ++drum) {
            const std::size_t length = to_samples(features[drum].context, rate);
            if (length == 0 || length > limits::fft_size) {
                return text("features[", drum, "]: ", features[drum].input(rate).problem);
            }
        }
        const bool finite = std::ranges::all_of(weights, math::is_finite) &&
                            std::ranges::all_of(biases, math::is_finite);
        return finite ? "" : "weights and biases must be finite";
    }

    template <class Section = feature_section<float>>
    [[nodiscard]] layout describe(const layout& in) const {
        if (const std::string problem = problem_at(in.rate); !problem.empty()) {
            return in.refused(problem);
        }
        std::size_t needed = 0;
        for (std::size_t drum = 0, width = 0; drum < features.size(); ++drum, needed += width) {
            if (drum > 0 && features[drum] == features[drum - 1]) {
                continue;
            }
            const layout context = features[drum].input(in.rate);
            const layout row = Section::describe(features[drum].stages(in.rate, filters), context);
            if (!row.problem.empty() || context.width() > in.width()) {
                return in.refused("bank.features[", drum, "]: ",
                                  row.problem.empty() ? "its context is longer than the frame"
                                                      : row.problem);
            }
            width = row.width();
        }
        if (weights.size() != needed) {
            return in.refused("bank.weights: there are ", weights.size(), " for ", needed,
                              " features");
        }
        return in.labelled(labels);
    }

    [[nodiscard]] seconds longest_context() const noexcept {
        seconds longest{};
        for (const drums_paper_features& settings : features) {
            longest = (std::max)(longest, settings.context);
        }
        return longest;
    }

    template <sample T, class = simd::isa, class Section = feature_section<T>>
    class kernel;

    /// The same bank, with another kind of section inside it.
    template <class Section>
    struct run_by;
};

template <class Section>
struct drum_bank::run_by : drum_bank {
    [[nodiscard]] layout describe(const layout& in) const {
        return drum_bank::describe<Section>(in);
    }

    template <sample T, class Isa = simd::isa>
    using kernel = drum_bank::kernel<T, Isa, Section>;
};

template <sample T, class, class Section>
class drum_bank::kernel {
public:
    kernel(const drum_bank& bank, const layout& in) : margins_(bank.features.size()) {
        std::size_t used = 0;
        for (std::size_t drum = 0; drum < margins_.size(); ++drum) {
            const drums_paper_features& settings = bank.features[drum];
            const auto same = std::ranges::find(extractors_, settings, &extractor::settings);
            const auto source = static_cast<std::size_t>(same - extractors_.begin());
            if (same == extractors_.end()) {
                extractors_.emplace_back(settings, bank.filters, in.rate);
            }
            const std::size_t width = extractors_[source].row.size();
            drums_.push_back(
                {source, {bank.weights.subspan(used, width), bank.biases.subspan(drum, 1)}});
            used += width;
        }
    }

    /// Each drum's margin. Drums with equal settings share one extraction.
    std::span<const T> margins(std::span<const T> samples) noexcept {
        for (extractor& one : extractors_) {
            one.stages.template map<T>(samples.first(one.length), one.row);
        }
        for (std::size_t i = 0; i < drums_.size(); ++i) {
            margins_[i] = drums_[i].svm.template margin<T>(extractors_[drums_[i].source].row);
        }
        return margins_;
    }

    void push(const frame<T>& samples, auto&& emit) {
        int label = 0;
        for (const T margin : margins(samples)) {
            if (margin > 0) {
                emit(
                    decision{label, classify::linear_svm::confidence_of(2 * margin), samples.when});
            }
            ++label;
        }
    }

private:
    struct extractor {
        extractor(const drums_paper_features& wanted, const temporal::band_levels& bands,
                  hertz rate)
            : settings(wanted), length(to_samples(wanted.context, rate)),
              stages(wanted.stages(rate, bands), wanted.input(rate)), row(stages.output().width()) {
        }

        drums_paper_features settings;
        std::size_t length;
        Section stages;
        buffer<T> row;
    };

    struct detector {
        std::size_t source;
        classify::linear_svm svm;
    };

    std::vector<extractor> extractors_;
    std::vector<detector> drums_;
    std::vector<T> margins_;
};

struct drums_paper {
    hertz rate{44'100};
    onsets detector{.threshold = {1}};  ///< Lower than for lone strikes: a band masks its drums.
    drum_bank bank{};

    static constexpr per unit = per::hit;
    static constexpr std::string_view recipe = "drums-paper";
    static constexpr std::string_view type_name = "cepstra::recipes::drums_paper";
    static constexpr std::string_view header = "cepstra/recipes/drums_paper.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("detector", self.detector);
        visit("bank", self.bank);
    }

    /// A bank's own problem comes first, since the snapshots take their size from it.
    [[nodiscard]] layout describe(const layout& in) const {
        const std::string problem = bank.problem_at(rate);
        return problem.empty() ? in.only_at(rate) : in.refused("bank.", problem);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        const seconds context = bank.longest_context();
        return chain{snapshots<onsets>{.length = to_samples(context, rate),
                                       .delay = context,
                                       .detector = detector},
                     bank};
    }
};

}  // namespace cepstra::recipes
