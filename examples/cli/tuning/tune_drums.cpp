#include "search.hpp"

#include <cepstra/io/model_file.hpp>
#include <cepstra/recipes/drums_paper_training.hpp>
#include <cepstra/recipes/drums_tuning.hpp>

#include <map>
#include <vector>

namespace cepstra::cli {
namespace {

using drum_recordings = std::vector<recipes::drum_recording>;
using drum_settings = std::map<std::string, recipes::drums_paper_features>;

constexpr hertz drum_rate = recipes::drums{}.rate;

/// Those that were skipped are empty.
drum_recordings read_drums(const train::corpus_view& recordings) {
    drum_recordings all(recordings.size());
    recordings.for_each(drum_rate, [&](const train::example& one) {
        all[one.index] = recipes::detail::drum_lesson(one, recordings, drum_rate);
    });
    return all;
}

fingerprint job_of(const drum_recordings& all, std::uint64_t seed) {
    fingerprint job(seed);
    for (const recipes::drum_recording& recording : all) {
        job.add(recording.samples, recording.hits);
    }
    return job;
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

}  // namespace

std::string tune_drums(const train::corpus_view& recordings, const tuning_request& request) {
    const drum_recordings all = read_drums(recordings);
    const train::search_result found =
        running_search(recipes::drums::recipe, job_of(all, request.seed), request, 100)
            .run("drums", [&](auto& log, const auto& options) {
                return recipes::tune_drums(all, log, options);
            });
    complain(text("F on recordings left out went from ", io::fixed(1 - found.trace[0], 3), " to ",
                  io::fixed(1 - found.energy, 3)));
    return io::model_text(
        recipes::train_drums(recipes::drums_space::model_at(found.best), all, request.seed));
}

std::string tune_drums_paper(const train::corpus_view& recordings, const tuning_request& request) {
    const drum_recordings all = read_drums(recordings);
    const train::label_set drums = recipes::drums_in(all, drum_rate);
    const recipes::marked_onsets onsets(all, drum_rate);
    const std::size_t fixed = request.context_ms.value_or(0) / 20;
    const auto grid =
        fixed == 0 ? recipes::context_grid() : train::search_grid{{fixed}, fixed, fixed};
    running_search search(recipes::drums_paper::recipe, job_of(all, request.seed), request, 1000);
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
    return io::model_text(
        recipes::train_drums(recipes::drums_paper{}, all, settings, request.seed));
}

}  // namespace cepstra::cli
