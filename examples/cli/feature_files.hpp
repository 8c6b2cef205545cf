#pragma once

// What an earlier run of `features` left in a folder.

#include <cepstra/io/path.hpp>

#include <atomic>
#include <cstddef>
#include <string>

namespace cepstra::cli {

/// A rerun skips finished files, so a folder must never mix two kinds of feature.
class feature_folder {
public:
    /// Throws `error` if it holds features that were made with other settings.
    feature_folder(const io::path& folder, std::string settings);

    /// By an earlier run. If not, nobody knows how its files were made.
    [[nodiscard]] bool was_claimed() const noexcept { return was_claimed_; }

    /// Call after each output. Settings that gave none do not claim the folder.
    void claim();

private:
    io::path note_;
    std::string settings_;
    bool was_claimed_ = false;
    std::atomic<bool> claimed_ = false;
};

struct feature_file {
    enum state {
        unfinished,  ///< Empty, cut short, or with the zeros that a power cut leaves.
        closed,      ///< It ends as a finished file does.
        foreign,     ///< It does not start as ours do, so it is somebody else's.
    };

    state is = unfinished;
    std::size_t rows = 0;
};

/// False if either is missing.
bool is_newer(const io::path& output, const io::path& recording);

feature_file inspect_npy(const io::path& file);
feature_file inspect_csv(const io::path& file);

}  // namespace cepstra::cli
