#include "corpus.hpp"

#include "console.hpp"

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/label_track.hpp>
#include <cepstra/train/parallel.hpp>

#include <algorithm>
#include <set>

namespace cepstra::cli {

corpus::corpus(const corpus_options& options)
    : options_(options),
      recordings_(io::read_list(options.list, {.label_column = options.label_column})),
      tracks_(size()), unreadable_(size()) {
    std::set<std::string> names;
    for (std::size_t i = 0; i < size(); ++i) {
        if (recordings_[i].events.empty()) {
            names.insert(recordings_[i].label);
            continue;
        }
        attempt(i, [&] { tracks_[i] = io::read_label_track(recordings_[i].events); });
        for (const label_span& span : tracks_[i]) {
            names.insert(span.label);
        }
    }
    labels_ = train::label_set({names.begin(), names.end()});
}

void corpus::for_each(hertz rate, const std::function<void(const example&)>& visit) {
    progress bar("reading", size());
    train::in_parallel(size(), [&](std::size_t i) {
        if (unreadable_[i] == 0) {
            attempt(i, [&] { visit_one(i, rate, visit); });
        }
        bar.advance();
    });
    if (skipped() == size()) {
        fail(options_.list, ": none of its recordings could be read");
    }
}

std::size_t corpus::skipped() const {
    return static_cast<std::size_t>(std::ranges::count(unreadable_, 1));
}

void corpus::visit_one(std::size_t i, hertz rate,
                       const std::function<void(const example&)>& visit) {
    const io::recording& entry = recordings_[i];
    io::audio_reader audio(entry.audio, {.rate = rate, .channel = options_.channel});
    const std::vector<float> samples = audio.read_all();
    std::ranges::for_each(audio.warnings(), warn);
    const std::vector<label_span> whole{{{0}, to_seconds(samples.size(), rate), entry.label}};
    const bool has_track = !entry.events.empty();
    try {
        visit({i, samples, has_track ? tracks_[i] : whole, has_track});
    } catch (const error& problem) {
        fail(audio.name(), ": ", problem.what());
    }
}

void corpus::attempt(std::size_t i, const std::function<void()>& step) {
    try {
        step();
    } catch (const error& problem) {
        if (!options_.skip_unreadable) {
            fail(problem.what(), " (--skip-unreadable goes on without it)");
        }
        complain(problem.what());
        unreadable_[i] = 1;
    }
}

}  // namespace cepstra::cli
