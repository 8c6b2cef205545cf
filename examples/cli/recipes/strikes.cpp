#include "console.hpp"
#include "typed_model.hpp"

#include <cepstra/models/strikes.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/recipes/strikes_training.hpp>
#include <cepstra/train/events.hpp>

#include <algorithm>
#include <map>

namespace cepstra::cli {
namespace {

constexpr seconds strike_tolerance{0.025};

/// The strikes of one recording, scored twice: at their marks, and from the audio alone.
struct strike_scores {
    train::confusion at_marks{};
    train::event_counts found{};
    train::event_counts labelled{};
    bool has_track = false;
};

std::vector<seconds> strike_times(std::span<const label_span> spans) {
    std::vector<seconds> times(spans.size());
    std::ranges::transform(spans, times.begin(), &label_span::start);
    return times;
}

/// A recording's label track; or, without one, a mark at its attack.
std::vector<label_span> strike_marks(const example& one, hertz rate) {
    std::vector<label_span> marks(one.spans.begin(), one.spans.end());
    if (!one.has_track) {
        const std::size_t attack = attack_in(one.samples);
        marks[0].start = to_seconds(attack < one.samples.size() ? attack : 0, rate);
    }
    return marks;
}

template <recipe_model Model>
class strikes_model final : public typed_model<Model> {
public:
    using typed_model<Model>::typed_model;

    void classify(io::audio_reader& audio, const span_sink& emit) const override {
        audio.shorten_delay();  // for files too, so that they are labelled as a pipe would be
        label([&] { return audio.read(); }, emit);
    }

    [[nodiscard]] evaluation evaluate(corpus& recordings) const override {
        evaluation result(this->model().classifier.labels, recordings.labels());
        std::vector<strike_scores> parts(recordings.size());
        recordings.for_each(this->rate(),
                            [&](const example& one) { parts[one.index] = score(one, result); });
        strike_scores all;
        for (const strike_scores& part : parts) {
            result.confusion.add(part.at_marks);
            all.found += part.found;
            all.labelled += part.labelled;
            all.has_track = all.has_track || part.has_track;
        }
        result.scores = {{"labelled_f", all.labelled.f_measure()},
                         {"onset_f", all.found.f_measure()}};
        result.scores.insert(all.has_track ? result.scores.end() : result.scores.begin(),
                             {"accuracy", result.confusion.accuracy()});
        result.remarks = text("Accuracy and the matrix are at the marked attacks, with a delay of ",
                              1000 * this->model().delay.value, " ms.\nFrom audio alone, within ",
                              1000 * strike_tolerance.value, " ms: ", all.found.hits, " found, ",
                              all.labelled.hits, " of them labelled rightly, ", all.found.misses,
                              " missed, ", all.found.false_alarms, " extra.\n");
        return result;
    }

private:
    /// Each label is an instant, at its onset. `read` gives blocks, then an empty one.
    void label(const std::function<std::span<const float>()>& read, const span_sink& emit) const {
        pipeline<Model> identifier(this->rate(), this->model());
        std::vector<decision> answers;
        const auto keep = [&](const decision& answer) { answers.push_back(answer); };
        for (bool more = true; more; answers.clear()) {
            const std::span<const float> block = read();
            more = !block.empty();
            more ? identifier.push(block, keep) : identifier.flush(keep);
            for (const decision& answer : answers) {
                if (answer.label != decision::none) {
                    emit({answer.when.time, answer.when.time,
                          std::string(identifier.label_of(answer)), answer.confidence});
                }
            }
        }
    }

    [[nodiscard]] strike_scores score(const example& one, const evaluation& names) const {
        const Model& trained = this->model();
        const std::vector<label_span> marks = strike_marks(one, trained.rate);
        strike_scores part{train::confusion(names.labels.size()), {}, {}, one.has_track};
        recipes::snapshot_reader reader(trained.driver(), trained.rate, trained.identifier());
        for (const label_span& mark : marks) {
            const auto snapshot =
                reader.snapshot(one.samples, to_samples(mark.start, trained.rate));
            part.at_marks.add(names.index_of(mark.label), reader.decide(snapshot).label);
        }
        std::vector<label_span> found;
        std::span<const float> rest = one.samples;
        label([&] { return std::exchange(rest, {}); },
              [&](const label_span& span) { found.push_back(span); });
        part.found =
            train::match_events(strike_times(marks), strike_times(found), strike_tolerance);
        for (const auto& counts : train::match_labelled_events(marks, found, strike_tolerance)) {
            part.labelled += counts.second;
        }
        return part;
    }
};

/// The commonest rate of the first recordings. A kit is played at the rate at which it was taught,
/// and then needs no resampler.
hertz usual_strike_rate(const corpus& recordings) {
    std::map<hertz, int, std::greater<>> counts{{recipes::strikes{}.rate, 0}};
    for (std::size_t i = 0; i < std::min<std::size_t>(recordings.size(), 100); ++i) {
        try {
            if (std::filesystem::is_regular_file(recordings[i].audio)) {
                const hertz rate = io::audio_reader(recordings[i].audio).file_rate();
                ++counts[std::clamp(rate, 8'000_Hz, 192'000_Hz)];
            }
        } catch (const std::runtime_error&) {
            continue;  // it is named when it is read
        }
    }
    return std::ranges::max_element(counts, {}, [](const auto& n) { return n.second; })->first;
}

template <recipe_model Model>
model_pointer learn_strikes(corpus& recordings, const training_options& options) {
    Model settings;
    if (options.delay_ms) {
        if (!(*options.delay_ms >= 0 && *options.delay_ms <= 1000)) {
            throw usage_error(text("--delay is from 0 to 1000 ms, not ", *options.delay_ms));
        }
        settings.delay = {*options.delay_ms / 1000};
    }
    if constexpr (std::same_as<Model, recipes::strikes>) {
        settings.rate = usual_strike_rate(recordings);
    }
    const train::label_set& labels = recordings.labels();
    std::vector<std::vector<recipes::strike>> parts(recordings.size());
    recordings.for_each(settings.rate, [&](const example& one) {
        recipes::strike_finder finder(settings.driver(), settings.rate);
        if (one.has_track) {
            parts[one.index] = finder.marked_strikes(one.samples, one.spans, labels);
        } else {
            parts[one.index] = {
                finder.only_strike(one.samples, labels.index_of(one.spans[0].label))};
        }
    });
    std::vector<recipes::strike> all;
    for (std::vector<recipes::strike>& part : parts) {
        std::ranges::move(part, std::back_inserter(all));
    }
    if constexpr (std::same_as<Model, recipes::strikes>) {
        return std::make_unique<strikes_model<Model>>(
            recipes::train_strikes(settings, all, labels, {.seed = options.seed}));
    } else {
        return std::make_unique<strikes_model<Model>>(
            recipes::train_strikes(settings, all, labels));
    }
}

model_pointer built_in_strikes() {
    return std::make_unique<strikes_model<recipes::strikes>>(stored(models::strikes::model));
}

}  // namespace

std::vector<recipe> strikes_recipes() {
    return {{.name = recipes::strikes::recipe,
             .summary = "a label for each attack, a few milliseconds after it",
             .train = learn_strikes<recipes::strikes>,
             .load = load_as<strikes_model<recipes::strikes>>,
             .built_in = built_in_strikes,
             .takes_delay = true},
            {.name = recipes::strikes_paper::recipe,
             .summary = "Bark cepstra and the nearest template, as published",
             .train = learn_strikes<recipes::strikes_paper>,
             .load = load_as<strikes_model<recipes::strikes_paper>>,
             .takes_delay = true}};
}

}  // namespace cepstra::cli
