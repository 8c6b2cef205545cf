#pragma once

#include <cepstra/classify/nearest_template.hpp>
#include <cepstra/core/column_moments.hpp>
#include <cepstra/core/detail/sorting.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/train/dataset.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace cepstra::train {

/// What each feature is divided by before it is compared.
enum class feature_weights {
    equal,
    overall,        ///< Its deviation over all the rows.
    within_labels,  ///< Its deviation from each label's own mean, so steady features count more.
};

struct nearest_template_options {
    std::size_t neighbours = 1;
    classify::distance metric = classify::distance::euclidean;
    std::size_t first = 0;
    std::size_t count = 0;
    feature_weights weights = feature_weights::equal;
    /// Rejects beyond this many times the greatest distance from a row to the nearest other of its
    /// label. 0 never rejects, and nor does a model that has no two different rows of one label.
    double rejection = 0;
    /// Adds a template halfway from each row to each of this many later ones of its label, and one
    /// at each label's mean. With few examples, they stand for the sounds in between.
    std::size_t blends = 0;
    std::size_t capacity = 0;

    [[nodiscard]] stored<classify::nearest_template> fit(const dataset& rows) const;
};

namespace detail {

/// Each feature's mean square about the mean of its label, or of all rows.
inline std::vector<double> template_variances(const dataset& data, bool by_label) {
    using moments = cepstra::detail::column_moments<>;
    std::vector<moments> groups(by_label ? data.label_count() : 1, moments(data.width()));
    for (std::size_t row = 0; row < data.size(); ++row) {
        groups[by_label ? static_cast<std::size_t>(data.labels[row]) : 0].add(data.features[row]);
    }
    std::vector<double> variances(data.width());
    for (const moments& group : groups) {
        for (std::size_t i = 0; i < variances.size(); ++i) {
            variances[i] += group.squares(i) / static_cast<double>(data.size());
        }
    }
    return variances;
}

inline std::vector<float> template_weights(const dataset& data,
                                           const nearest_template_options& options) {
    std::vector<float> weights;
    if (options.weights == feature_weights::equal) {
        return weights;
    }
    const std::vector<double> overall = template_variances(data, false);
    const std::vector<double> own =
        template_variances(data, options.weights == feature_weights::within_labels);
    for (std::size_t i = 0; i < data.width(); ++i) {
        // A few rows can agree by chance, so no feature is trusted past a tenth of its deviation.
        const double variance = (std::max)(own[i], overall[i] / 100);
        const bool squared = options.metric != classify::distance::manhattan;
        const double spread = squared ? variance : std::sqrt(variance);
        weights.push_back(variance > 1e-30 ? static_cast<float>(1 / spread) : 0);
    }
    return weights;
}

/// The rows, followed by their blends.
inline dataset with_blends(const dataset& data, std::size_t partners) {
    dataset all{data.features, data.labels};
    const auto add_mean = [&](std::span<const std::size_t> rows) {
        std::vector<float> mean(data.width());
        for (const std::size_t row : rows) {
            for (std::size_t i = 0; i < mean.size(); ++i) {
                mean[i] += data.features[row][i] / static_cast<float>(rows.size());
            }
        }
        all.add(mean, data.labels[rows[0]]);
    };
    for (const std::vector<std::size_t>& rows : cepstra::detail::group_by(data.labels)) {
        for (std::size_t a = 0; a < rows.size(); ++a) {
            for (std::size_t b = a + 1; b < rows.size() && b - a <= partners; ++b) {
                add_mean(std::array{rows[a], rows[b]});
            }
        }
        if (partners > 0 && rows.size() > 2) {
            add_mean(rows);
        }
    }
    return all;
}

}  // namespace detail

/// Keeps every row as a template; the rows' own weights play no part. `labels` is left empty.
inline stored<classify::nearest_template>
nearest_template(const dataset& data, const nearest_template_options& options = {}) {
    data.check();
    if (!(options.rejection >= 0 && options.rejection <= 1e6)) {
        fail("rejection is from 0 to 1e+06, not ", options.rejection);
    }
    const std::vector<float> weights = detail::template_weights(data, options);
    const dataset kept = detail::with_blends(data, options.blends);
    classify::nearest_template model{.neighbours = options.neighbours,
                                     .metric = options.metric,
                                     .first = options.first,
                                     .count = options.count,
                                     .capacity = options.capacity,
                                     .weights = weights,
                                     .templates = kept.features.values(),
                                     .template_labels = kept.labels};
    const layout in = layout{}.numbered("feature", data.width());
    if (const layout out = model.describe(in); !out.problem.empty()) {
        fail(out.problem);
    }
    if (options.rejection > 0) {
        classify::nearest_template::kernel<float> all(model, in);
        float widest = 0;
        for (std::size_t row = 0; row < data.size(); ++row) {
            const std::span<const float> apart = all.distances(data.features[row]);
            float least = -1;
            for (std::size_t other = 0; other < data.size(); ++other) {
                if (other != row && data.labels[other] == data.labels[row]) {
                    least = least < 0 ? apart[other] : (std::min)(least, apart[other]);
                }
            }
            widest = (std::max)(widest, least);
        }
        model.reject_beyond = static_cast<float>(options.rejection * widest);
    }
    return stored(model);
}

inline stored<classify::nearest_template> nearest_template_options::fit(const dataset& rows) const {
    return nearest_template(rows, *this);
}

}  // namespace cepstra::train
