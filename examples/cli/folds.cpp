#include "folds.hpp"

#include "console.hpp"
#include "corpus.hpp"

#include <cepstra/train/folds.hpp>

#include <algorithm>
#include <set>

namespace cepstra::cli {

corpus_choice fold_choice::applied_to(corpus_choice recordings) const {
    if (!fold_column.empty() && (count || !group_column.empty())) {
        throw usage_error(
            "--fold-column gives the folds, so it takes no --folds or --group-column");
    }
    recordings.group_column = fold_column.empty() ? group_column : fold_column;
    return recordings;
}

train::fold_options fold_choice::options_for(const corpus& recordings, std::uint64_t seed) const {
    const std::string& column = recordings.options().group_column;
    std::set<std::string> groups;
    for (std::size_t i = 0; i < recordings.size(); ++i) {
        if (!column.empty() && recordings.group_of(i).empty()) {
            fail(recordings.options().list, ": ", recordings.source_of(i), " has no ", column);
        }
        groups.insert(column.empty() ? recordings.source_of(i)
                                     : std::string(recordings.group_of(i)));
    }
    const std::size_t usual = std::clamp<std::size_t>(groups.size(), 2, column.empty() ? 5 : 10);
    return {fold_column.empty() ? count.value_or(usual) : 0, seed, recordings.options().threads};
}

}  // namespace cepstra::cli
