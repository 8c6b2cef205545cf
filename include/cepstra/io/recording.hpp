#pragma once

#include <cepstra/core/label_span.hpp>
#include <cepstra/io/path.hpp>

#include <optional>
#include <string>
#include <vector>

namespace cepstra::io {

struct excerpt {
    seconds start{};
    seconds end{};

    bool operator==(const excerpt&) const = default;
};

/// An entry of a list.
struct recording {
    path audio{};
    std::string label{};  ///< For the whole file, or its `part`; or else...
    path events{};        ///< ...its label track; or else...
    std::optional<std::vector<label_span>> spans{};  ///< ...the track that the list's rows make.
    std::optional<excerpt> part{};
    std::string group{};

    [[nodiscard]] bool has_track() const noexcept { return spans || !events.empty(); }

    bool operator==(const recording&) const = default;
};

struct list_options {
    std::string label_column = "label";
    bool labelled = true;  ///< If not, only the paths are needed.
    std::string group_column{};
    std::string path_column{};  ///< Where its name does not tell.
    path audio_folder{};        ///< What relative paths start from, if not the list's own folder.
};

}  // namespace cepstra::io
