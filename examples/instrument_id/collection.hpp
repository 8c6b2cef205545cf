#pragma once

// The notes of a list, each decoded and measured once.

#include <cepstra/features/hinich.hpp>
#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/list.hpp>
#include <cepstra/recipes/notes_training.hpp>
#include <cepstra/train/parallel.hpp>

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace instrument_id {

using namespace cepstra;

struct note {
    std::string instrument{};
    std::string family{};
    table<float> paper{};  ///< One row: 13 MFCCs, then 6 bispectral features.
    table<float> ours{};   ///< The rows of the recipe `notes`.
    hinich_result tests{};
    std::size_t samples = 0;
    std::size_t kept = 0;  ///< By silence removal.
};

using naming = std::string note::*;

inline std::vector<float> without_silence(std::span<const float> samples,
                                          const recipes::notes_paper& settings) {
    section<float, domain::signal, remove_silence> gate(settings.features.silence, {settings.rate});
    std::vector<float> sound;
    const auto keep = [&sound](std::span<const float> block) {
        sound.insert(sound.end(), block.begin(), block.end());
    };
    gate.push(samples, keep);
    gate.flush(keep);
    return sound;
}

/// Every `step`-th note of a list that has the columns `label` and `family`.
inline std::vector<note> read_notes(const io::path& list, std::size_t step) {
    const std::vector<io::recording> instruments = io::read_list(list);
    const std::vector<io::recording> families = io::read_list(list, {.label_column = "family"});
    std::vector<note> all(math::divide_up(instruments.size(), step));
    train::in_parallel(all.size(), [&](std::size_t i) {
        const recipes::notes_paper paper;
        const io::recording& entry = instruments[i * step];
        const std::vector<float> samples = io::read_audio(entry.audio, paper.rate);
        const std::vector<float> sound = without_silence(samples, paper);
        if (sound.size() < 128 * hinich_least_segments) {
            fail(io::name_of(entry.audio), ": holds too little sound");
        }
        all[i] = {entry.label,
                  families[i * step].label,
                  recipes::measure_note(paper, samples),
                  recipes::measure_note(recipes::notes_recipe<>{}.settings, samples),
                  hinich_tests(sound, 128),
                  samples.size(),
                  sound.size()};
    });
    return all;
}

inline train::label_set labels_of(std::span<const note> notes, naming name) {
    std::vector<std::string> names;
    for (const note& one : notes) {
        names.push_back(one.*name);
    }
    return train::label_set(std::move(names));
}

/// The first `width` of each note's own features; 0 is all.
inline train::dataset dataset_of(std::span<const note> notes, naming name,
                                 table<float> note::*features, std::size_t width = 0) {
    const train::label_set labels = labels_of(notes, name);
    train::dataset data;
    for (const note& one : notes) {
        const std::span<const float> row = (one.*features)[0];
        data.add(row.first(width == 0 ? row.size() : width), labels.index_of(one.*name));
    }
    return data;
}

}  // namespace instrument_id
