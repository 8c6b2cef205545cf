#pragma once

#include <cepstra/classify/calibration.hpp>
#include <cepstra/io/classifier_charts.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/io/model_header.hpp>
#include <cepstra/pipeline/every.hpp>
#include <cepstra/pipeline/stretches.hpp>
#include <cepstra/train/evaluate.hpp>

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io {

using span_sink = std::function<void(const label_span&)>;

/// A trained model of any type. Copies share it, and any thread may use it.
class any_model {
public:
    class labeller;

    template <train::scorable Model>
    explicit any_model(const stored<Model>& model)
        : view_(model), recipe_(Model::recipe), file_text_([model] { return model_text(*model); }),
          header_text_(
              [model](const header_options& options) { return model_header(*model, options); }) {
        if constexpr (requires(const train::corpus_view& all) {
                          evaluate_as_published(*model, all);
                      }) {
            evaluate_ = [model](const train::corpus_view& all) {
                return evaluate_as_published(*model, all);
            };
        }
        if constexpr (requires { map_chart(model->classifier); }) {
            charts_ = [model] { return std::vector{map_chart(model->classifier)}; };
        }
        if constexpr (requires { model->driver(); }) {
            delay_ = model->driver().delay;
        }
        hertz stated = view_.output().highest;
        if constexpr (requires { model->highest_frequency(); }) {
            stated = model->highest_frequency();
        } else if constexpr (requires { model->bandwidth; }) {
            stated = model->bandwidth;
        }
        bandwidth_ = (std::min)(stated.value > 0 ? stated : 16'000_Hz,
                                (std::min)(view_.output().nyquist(), 16'000_Hz));
    }

    [[nodiscard]] std::string_view recipe() const noexcept { return recipe_; }
    [[nodiscard]] hertz rate() const noexcept { return view_.rate(); }
    [[nodiscard]] per unit() const noexcept { return view_.unit(); }
    [[nodiscard]] std::span<const std::string_view> labels() const noexcept {
        return view_.labels();
    }

    /// The range that audio should hold. It is at most 16 kHz, above which coders keep little.
    [[nodiscard]] hertz bandwidth() const noexcept { return bandwidth_; }

    /// From an attack to its decision, for a model that is scored at the marked attacks.
    [[nodiscard]] std::optional<seconds> delay() const noexcept { return delay_; }

    [[nodiscard]] std::string file_text() const { return file_text_(); }
    [[nodiscard]] std::string header_text(const header_options& options = {}) const {
        return header_text_(options);
    }

    /// Pictures of the classifier, if it has any.
    [[nodiscard]] std::vector<chart> charts() const {
        return charts_ ? charts_() : std::vector<chart>{};
    }

    /// `train::evaluate`; for a paper's recipe, with the paper's own score.
    [[nodiscard]] train::evaluation evaluate(const train::corpus_view& recordings) const {
        return evaluate_ ? evaluate_(recordings) : train::detail::evaluate(view_, recordings);
    }

private:
    train::detail::model_view view_;
    std::string_view recipe_;
    std::optional<seconds> delay_;
    hertz bandwidth_{};
    std::function<std::string()> file_text_;
    std::function<std::string(const header_options&)> header_text_;
    std::function<train::evaluation(const train::corpus_view&)> evaluate_;
    std::function<std::vector<chart>()> charts_;
};

/// Labels a stream at the model's rate, in constant memory. Frames are joined into stretches, an
/// attack or a hit is an instant, and a clip is one span. They are the decisions of an exported
/// header's `push`; a clip's, those of its `analyse`.
class any_model::labeller {
public:
    /// With a `window`, a model of clips labels each stretch of that length, as in `every`.
    labeller(const any_model& model, span_sink emit, std::optional<seconds> window = {},
             classify::min_confidence filter = {0})
        : model_(model.view_), running_(model_.start()), emit_(std::move(emit)),
          window_(window ? to_samples(*window, model.rate()) : 0), filter_(filter) {
        if (window && (window_ == 0 || model.unit() != per::clip)) {
            fail("windows are for a model of whole clips, and hold at least one sample");
        }
    }

    labeller(labeller&&) = default;
    labeller& operator=(labeller&&) = default;

    /// Emits each label as soon as it is known.
    void push(std::span<const float> block) {
        while (window_ > 0 && block.size() >= window_ - filled_) {
            running_->push(block.first(window_ - filled_), false, answers_);
            running_->flush(false, answers_);
            block = block.subspan(window_ - std::exchange(filled_, 0));
            deliver(to_seconds(start_ + window_, model_.rate()));
            start_ += window_;
        }
        filled_ += block.size();
        running_->push(block, model_.unit() != per::clip, answers_);
        deliver({});
    }

    /// Ends a stream of this duration, and is ready for another.
    void flush(seconds duration) {
        running_->flush(model_.unit() != per::clip, answers_);
        if (start_ > 0 && cepstra::detail::is_stub(filled_, window_, model_.rate())) {
            answers_.clear();
        }
        deliver(duration);
        start_ = filled_ = 0;
        joiner_.flush(duration, [this](const stretch& run) { name(run); });
    }

private:
    void name(const stretch& run) const {
        if (const auto index = static_cast<std::size_t>(run.label);
            index < model_.labels().size()) {
            emit_({run.start, run.end, std::string(model_.labels()[index]), run.confidence});
        }
    }

    void deliver(seconds end) {
        for (decision answer : std::exchange(answers_, {})) {
            filter_.push(decision(answer), [&answer](const decision& kept) { answer = kept; });
            seconds& time = answer.when.time;
            if (model_.unit() == per::frame) {
                time.value += to_seconds(model_.output().centre, model_.rate()).value;
                joiner_.push(answer, [this](const stretch& run) { name(run); });
            } else if (model_.unit() == per::clip) {
                name({to_seconds(start_, model_.rate()), end, answer.label, answer.confidence});
            } else {
                name({time, time, answer.label, answer.confidence});
            }
        }
    }

    train::detail::model_view model_;
    std::shared_ptr<train::detail::decider> running_;
    span_sink emit_;
    std::size_t window_;  ///< In samples, as are the next two. 0 is the whole stream.
    std::size_t start_ = 0;
    std::size_t filled_ = 0;
    classify::min_confidence filter_;
    std::vector<decision> answers_;
    stretches joiner_;
};

}  // namespace cepstra::io
