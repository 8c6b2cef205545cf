#pragma once

// The names under which the segments recipes know train/frame_truth.hpp.

#include <cepstra/train/frame_truth.hpp>

namespace cepstra::recipes {

using train::frame_truth;
using train::labelled_frames;
using train::score_frames;
using train::weighted_frames;

}  // namespace cepstra::recipes
