#include "checkpoint.hpp"
#include "commands/tune.hpp"
#include "console.hpp"
#include "drum_models.hpp"

#include <cepstra/recipes/drums_tuning.hpp>

#include <bit>
#include <optional>

namespace cepstra::cli {
namespace {

using drum_recordings = std::vector<recipes::drum_recording>;
using drum_settings = std::map<std::string, recipes::drums_paper_features>;

constexpr hertz drum_rate = recipes::drums{}.rate;

/// Those that were skipped are empty.
drum_recordings read_drums(corpus& recordings) {
    drum_recordings all(recordings.size());
    recordings.for_each(drum_rate, [&](const example& one) {
        all[one.index] = drum_recording_of(one);
        const auto late = std::ranges::count_if(one.spans, [&](const label_span& hit) {
            return to_samples(hit.start, drum_rate) >= one.samples.size();
        });
        if (late > 0) {
            warn(text(io::name_of(recordings[one.index].audio), ": ", late,
                      " of its hits lie past its end, and are left out"));
        }
    });
    return all;
}

/// Stands for everything that an energy depends on.
std::string fingerprint_of(const drum_recordings& all, std::uint64_t seed) {
    std::uint64_t hash = seed;
    const auto mix = [&hash](std::uint64_t word) { hash = random_source(hash ^ word).bits(); };
    for (const recipes::drum_recording& recording : all) {
        mix(recording.samples.size());
        for (const float x : recording.samples) {
            mix(std::bit_cast<std::uint32_t>(x));
        }
        for (const label_span& hit : recording.hits) {
            mix(std::bit_cast<std::uint64_t>(hit.start.value));
            for (const char letter : hit.label) {
                mix(static_cast<unsigned char>(letter));
            }
        }
    }
    return text(hash);
}

/// A request at work: its checkpoint and its progress bar.
class drum_search {
public:
    drum_search(std::string_view recipe, const drum_recordings& all, const tuning_request& request,
                std::size_t usual_steps)
        : saved_(request.checkpoint, recipe, fingerprint_of(all, request.seed)),
          options_{.method = request.search == "random"   ? train::search_method::random
                             : request.search == "parzen" ? train::search_method::parzen
                                                          : train::search_method::anneal,
                   .search = {request.steps.value_or(usual_steps), request.seed},
                   .threads = request.jobs} {}

    /// Returns `search(log, options)`.
    auto run(const std::string& subject, auto search) {
        std::optional<progress> bar;
        train::tuning_options options = options_;
        options.on_round = [&](std::size_t steps) { bar.emplace("tuning " + subject, steps); };
        options.on_step = [&] {
            bar->advance();
            saved_.save_if_due();
        };
        auto found = search(saved_.log(), options);
        saved_.save();
        return found;
    }

private:
    checkpoint saved_;
    train::tuning_options options_;
};

model_pointer drums_from(const recipes::drums& settings, const drum_recordings& all,
                         std::uint64_t seed) {
    return std::make_unique<drum_model<recipes::drums>>(recipes::train_drums(settings, all, seed));
}

model_pointer drums_paper_from(const drum_settings& settings, const drum_recordings& all,
                               std::uint64_t seed) {
    return std::make_unique<drum_model<recipes::drums_paper>>(
        recipes::train_drums(recipes::drums_paper{}, all, settings, seed));
}

model_pointer train_drums(corpus& recordings, const training_options& options) {
    return drums_from({}, read_drums(recordings), options.seed);
}

model_pointer train_drums_paper(corpus& recordings, const training_options& options) {
    return drums_paper_from({}, read_drums(recordings), options.seed);
}

model_pointer tune_drums(corpus& recordings, const tuning_request& request) {
    const drum_recordings all = read_drums(recordings);
    const train::search_result found = drum_search(recipes::drums::recipe, all, request, 100)
                                           .run("drums", [&](auto& log, const auto& options) {
                                               return recipes::tune_drums(all, log, options);
                                           });
    complain(text("F on recordings left out went from ", io::fixed(1 - found.trace[0], 3), " to ",
                  io::fixed(1 - found.energy, 3)));
    return drums_from(recipes::drums_space::model_at(found.best), all, request.seed);
}

/// The drums of each search: one at a time, or all together.
std::vector<std::vector<std::string>> drum_teams(const recipes::marked_onsets& onsets,
                                                 const train::label_set& drums, bool shared) {
    std::vector<std::vector<std::string>> teams;
    for (const std::string& drum : drums.names()) {
        if (!recipes::can_score(onsets, drum)) {
            warn(text(drum, " is at ", onsets.count(drum), " of ", onsets.size(),
                      " onsets, and is not tuned"));
        } else if (shared && !teams.empty()) {
            teams[0].push_back(drum);
        } else {
            teams.push_back({drum});
        }
    }
    if (teams.empty()) {
        fail("tuning needs a drum with ", recipes::fewest_to_score,
             " onsets where it sounds and as many where it does not; use train");
    }
    return teams;
}

model_pointer tune_drums_paper(corpus& recordings, const tuning_request& request) {
    const drum_recordings all = read_drums(recordings);
    const train::label_set drums = recipes::drums_in(all, drum_rate);
    const recipes::marked_onsets onsets(all, drum_rate);
    const std::size_t fixed = request.context_ms.value_or(0) / 20;
    const auto grid =
        fixed == 0 ? recipes::context_grid() : train::search_grid{{fixed}, fixed, fixed};
    drum_search search(recipes::drums_paper::recipe, all, request, 1000);
    drum_settings settings;
    for (const std::vector<std::string>& team : drum_teams(onsets, drums, request.shared)) {
        const std::string subject = request.shared ? "all drums" : team[0];
        const auto results = search.run(subject, [&](auto& log, const auto& options) {
            return recipes::tune_drums_paper(onsets, team, log, options, grid);
        });
        const auto& [place, found] = train::best_of(results);
        const auto best = recipes::drums_paper_space::settings_at(place, found.best);
        complain(text(subject, ": at a context of ", best.context,
                      ", precision in cross-validation went from ",
                      io::fixed(1 - found.trace[0], 3), " to ", io::fixed(1 - found.energy, 3)));
        for (const std::string& drum : request.shared ? drums.names() : team) {
            settings[drum] = best;
        }
    }
    return drums_paper_from(settings, all, request.seed);
}

}  // namespace

std::vector<recipe> drums_recipes() {
    return {{.name = recipes::drums::recipe,
             .summary = "every drum hit in a mix",
             .train = train_drums,
             .load = load_as<drum_model<recipes::drums>>,
             .tune = tune_drums},
            {.name = recipes::drums_paper::recipe,
             .summary = "descriptors, MFCCs and an SVM at each onset, as published",
             .train = train_drums_paper,
             .load = load_as<drum_model<recipes::drums_paper>>,
             .tune = tune_drums_paper}};
}

}  // namespace cepstra::cli
