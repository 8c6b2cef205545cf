#pragma once

// The library's learners. Each classifier's is the struct of its trainer's options.

#include <cepstra/train/confidence.hpp>
#include <cepstra/train/cpnn.hpp>
#include <cepstra/train/hidden_layer.hpp>
#include <cepstra/train/lda.hpp>
#include <cepstra/train/linear_svm.hpp>
#include <cepstra/train/nearest_template.hpp>
#include <cepstra/train/ridge.hpp>
#include <cepstra/train/scalers.hpp>
#include <cepstra/train/tree.hpp>
#include <cepstra/train/whitening.hpp>

namespace cepstra::learn {

/// Gives each feature a mean of 0 and a deviation of 1.
struct standardise {
    [[nodiscard]] static stored<classify::scaler> fit(const train::dataset& rows) {
        return train::standard_scaler(rows);
    }
};

/// Maps each feature's range onto -1 to 1.
struct rescale {
    [[nodiscard]] static stored<classify::scaler> fit(const train::dataset& rows) {
        return train::range_scaler(rows);
    }
};

using hidden_layer = train::hidden_layer_options;
using projection = train::projection_options;
using whitening = train::whitening_options;

using tree = train::tree_options;
using nearest = train::nearest_template_options;
using svm = train::linear_svm_options;
using cpnn = train::cpnn_options;
using lda = train::lda_options;
using ridge = train::ridge_options;

}  // namespace cepstra::learn
