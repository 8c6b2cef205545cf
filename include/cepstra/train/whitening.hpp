#pragma once

#include <cepstra/classify/projection.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/train/dataset.hpp>
#include <cepstra/train/matrix.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace cepstra::train {

struct whitening_options {
    /// Above 0, to 1: how far the covariance is pulled towards a multiple of the identity.
    double shrinkage = 0.75;
    std::size_t axes = 0;  ///< At most this many, those along which the rows spread most; 0 is all.

    [[nodiscard]] stored<classify::projection> fit(const dataset& rows) const;
};

namespace detail {

/// The lower triangle of the covariance about each label's own mean, by Welford's recurrence.
inline linear::matrix shrunk_covariance(const dataset& data, double shrinkage) {
    const std::size_t width = data.width();
    linear::matrix means(data.label_count(), linear::row(width));
    linear::row sizes(means.size());
    linear::matrix covariance(width, linear::row(width));
    linear::row step(width);
    double variance = 0;
    for (std::size_t r = 0; r < data.size(); ++r) {
        const auto label = static_cast<std::size_t>(data.labels[r]);
        const double share = 1 / ++sizes[label];
        const double gain = (1 - share) / static_cast<double>(data.size());
        for (std::size_t i = 0; i < width; ++i) {
            step[i] = data.features[r][i] - means[label][i];
            means[label][i] += share * step[i];
            linear::add_scaled({covariance[i].data(), i + 1}, (1 - shrinkage) * gain * step[i],
                               step);
            variance += gain * step[i] * step[i] / static_cast<double>(width);
        }
    }
    for (std::size_t i = 0; i < width; ++i) {
        covariance[i][i] += variance > 1e-30 ? shrinkage * variance : 1;
    }
    return covariance;
}

/// Orthogonal directions of the whitened rows, the widest spread first.
inline linear::matrix whitened_spread(const dataset& data, std::span<const float> centre,
                                      const linear::cholesky& factor) {
    linear::matrix scatter(data.width(), linear::row(data.width()));
    linear::row centred(data.width());
    double total = 1;
    for (std::size_t r = 0; r < data.size(); ++r) {
        for (std::size_t i = 0; i < centred.size(); ++i) {
            centred[i] = double{data.features[r][i]} - centre[i];
        }
        const linear::row white = factor.forward(centred);
        for (std::size_t i = 0; i < white.size(); ++i) {
            linear::add_scaled(scatter[i], white[i], white);
        }
        total += linear::dot(white, white);
    }
    for (std::size_t i = 0; i < scatter.size(); ++i) {
        scatter[i][i] += 1e-4 * total;  // keeps the directions, and gives every one a length
    }
    return linear::principal_rows(std::move(scatter));
}

}  // namespace detail

/// A projection that shrinks the directions in which rows of one label differ. Unlike Fisher's, its
/// axes are not limited by the number of labels, so unknown sounds stay distant and new labels can
/// be added later. The features must share a unit. The rows' own weights play no part.
inline stored<classify::projection> whitening(const dataset& data,
                                              const whitening_options& options = {}) {
    data.check();
    const std::size_t width = data.width();
    if (width == 0 || width * width > limits::matrix_cells) {
        fail("whitening takes 1 to ", std::sqrt(limits::matrix_cells), " features, not ", width);
    }
    if (!(options.shrinkage > 0 && options.shrinkage <= 1)) {
        fail("shrinkage is above 0 and at most 1, not ", options.shrinkage);
    }
    std::vector<float> centre(width);
    for (std::size_t r = 0; r < data.size(); ++r) {
        for (std::size_t i = 0; i < width; ++i) {
            centre[i] += (data.features[r][i] - centre[i]) / static_cast<float>(r + 1);
        }
    }
    const linear::cholesky factor(detail::shrunk_covariance(data, options.shrinkage));
    linear::matrix directions = detail::whitened_spread(data, centre, factor);
    directions.resize(options.axes == 0 ? width : (std::min)(options.axes, width));
    std::vector<float> axes;
    for (const linear::row& direction : directions) {
        const double length = std::sqrt(linear::dot(direction, direction));
        for (const double weight : factor.backward(direction)) {
            axes.push_back(static_cast<float>(weight / length));
        }
    }
    return stored(classify::projection{centre, axes});
}

inline stored<classify::projection> whitening_options::fit(const dataset& rows) const {
    return whitening(rows, *this);
}

}  // namespace cepstra::train
