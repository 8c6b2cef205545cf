#pragma once

#include <cepstra/classify/tree.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/train/dataset.hpp>
#include <cepstra/train/id3.hpp>

namespace cepstra::train {

/// `id3` in the form that every trainer has. The result has no label names.
inline stored<classify::tree> tree(const dataset& data, const tree_options& options = {}) {
    return options.fit(data);
}

}  // namespace cepstra::train
