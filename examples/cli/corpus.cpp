#include "corpus.hpp"

#include "console.hpp"

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/label_track.hpp>
#include <cepstra/train/parallel.hpp>

#include <algorithm>
#include <map>
#include <new>
#include <set>

namespace cepstra::cli {

namespace {

void warn_of_twins(const std::set<std::string>& labels) {
    std::map<std::string, std::string_view> seen;
    for (const std::string& label : labels) {
        if (const auto [twin, is_new] = seen.emplace(io::lower_case(label), label); !is_new) {
            warn(text(twin->second, " and ", label,
                      " differ only in case, and count as two labels"));
        }
    }
}

}  // namespace

corpus::corpus(const corpus_options& options)
    : options_(options),
      recordings_(io::read_list(options.list, {.label_column = options.label_column})),
      tracks_(size()), unreadable_(size()) {
    std::set<std::string> names;
    for (std::size_t i = 0; i < size(); ++i) {
        const io::recording& entry = recordings_[i];
        attempt(i, [&] {
            io::require_file(entry.audio);  // now, and not after an hour's work on the others
            std::vector<std::string> warnings;
            if (entry.events.empty()) {
                names.insert(entry.label);
            } else {
                tracks_[i] = io::read_label_track(entry.events, &warnings);
            }
            std::ranges::for_each(warnings, warn);
        });
        for (const label_span& span : tracks_[i]) {
            names.insert(span.label);
        }
    }
    require_readable();
    if (names.empty()) {
        fail(options_.list, ": its label tracks hold no labels");
    }
    labels_ = train::label_set({names.begin(), names.end()});
    warn_of_twins(names);
}

void corpus::for_each(hertz rate, const std::function<void(const example&)>& visit) {
    progress bar("reading", size());
    train::in_parallel(size(), [&](std::size_t i) {
        if (unreadable_[i] == 0) {
            attempt(i, [&] { visit_one(i, rate, visit); });
        }
        bar.advance();
    });
    warned_ = true;
    require_readable();
}

void corpus::require_readable() const {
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
    const seconds duration = to_seconds(samples.size(), rate);
    if (!warned_) {
        std::ranges::for_each(audio.warnings(), warn);
        if (!tracks_[i].empty() && tracks_[i].back().start > duration) {
            warn(text(io::name_of(entry.events), ": has a label at ", tracks_[i].back().start,
                      ", and its recording ends at ", duration, "; are its times in seconds?"));
        }
    }
    const std::vector<label_span> whole{{{0}, duration, entry.label}};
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
    } catch (const std::bad_alloc&) {
        fail(io::name_of(recordings_[i].audio), ": out of memory");
    }
}

}  // namespace cepstra::cli
