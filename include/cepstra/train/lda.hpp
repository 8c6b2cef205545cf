#pragma once

// Shrinkage LDA, as a classifier and as a projection before another classifier.

#include <cepstra/classify/lda.hpp>
#include <cepstra/classify/projection.hpp>
#include <cepstra/core/detail/sorting.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/train/dataset.hpp>
#include <cepstra/train/matrix.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace cepstra::train {

struct lda_options {
    /// From 0 to 1: how far the correlations between features are pulled towards zero. By default
    /// Ledoit and Wolf's estimate.
    std::optional<double> shrinkage{};
    /// A number for each row, or none. The rows of one label and one kind get a Gaussian of their
    /// own, as the instruments of a family should.
    std::span<const int> kinds{};
    double temperature = 1;  ///< Divides the log posteriors. More than 1 tempers the confidence.
    /// From 0 to 1: the share of a kind's distance from its label's other kinds that counts as
    /// chance in the covariance. It suits kinds that are yet to come, such as other studios.
    double pooling = 0;

    [[nodiscard]] stored<classify::lda> fit(const dataset& rows) const;
};

struct projection_options {
    std::optional<double> shrinkage{};  ///< As in `lda_options`.
    std::size_t axes = 0;               ///< At most this many; 0 is all that separate any labels.

    [[nodiscard]] stored<classify::projection> fit(const dataset& rows) const;
};

namespace detail {

/// Moves each mean a `share` of the way to the mean of those with the same owner.
inline void pool_means(linear::matrix& means, std::span<const int> owners, double share) {
    for (const auto& members : cepstra::detail::group_by(owners)) {
        linear::row total(means[0].size());
        for (const std::size_t i : members) {
            linear::add_scaled(total, 1, means[i]);
        }
        for (const std::size_t i : members) {
            linear::add_scaled(means[i], -share, means[i]);
            linear::add_scaled(means[i], share / static_cast<double>(members.size()), total);
        }
    }
}

/// The labels' means, in a space where the shrunk covariance within labels is the identity.
class whitened_labels {
public:
    /// With `pooling`, the covariance is found about the points that `pool_means` gives.
    whitened_labels(const dataset& data, std::optional<double> shrinkage,
                    std::span<const int> owners = {}, double pooling = 0) {
        data.check();
        if (data.width() == 0 || data.width() * data.width() > limits::matrix_cells) {
            fail("LDA takes 1 to ", std::sqrt(limits::matrix_cells), " features, not ",
                 data.width());
        }
        if (shrinkage && !(*shrinkage >= 0 && *shrinkage <= 1)) {
            fail("shrinkage is from 0 to 1, not ", *shrinkage);
        }
        find_means(data);
        linear::matrix true_means = means;
        if (pooling > 0) {
            pool_means(means, owners, pooling);
        }
        find_scales(data);
        factor_ = linear::cholesky(correlations(data, shrinkage));
        means = std::move(true_means);
        for (linear::row& mean : means) {
            for (std::size_t i = 0; i < mean.size(); ++i) {
                mean[i] = (mean[i] - centre[i]) * scales_[i];
            }
            mean = factor_.forward(mean);
        }
    }

    /// Appends the weights that measure centred features along a direction of this space.
    void append_axis(const linear::row& direction, std::vector<float>& axes,
                     double gain = 1) const {
        const linear::row weights = factor_.backward(direction);
        for (std::size_t i = 0; i < weights.size(); ++i) {
            axes.push_back(static_cast<float>(gain * weights[i] * scales_[i]));
        }
    }

    std::vector<float> centre;
    linear::matrix means;
    linear::row priors;

private:
    void find_means(const dataset& data) {
        means.assign(data.label_count(), linear::row(data.width()));
        priors.resize(means.size());
        for (std::size_t r = 0; r < data.size(); ++r) {
            const auto label = static_cast<std::size_t>(data.labels[r]);
            const double weight = data.weight_of(r);
            priors[label] += weight;
            total_ += weight;
            for (std::size_t i = 0; weight > 0 && i < data.width(); ++i) {
                means[label][i] += (data.features[r][i] - means[label][i]) * weight / priors[label];
            }
        }
        if (!(total_ > 0)) {
            fail("every row has weight 0, so there is nothing to learn from");
        }
        linear::row overall(data.width());
        for (std::size_t label = 0; label < means.size(); ++label) {
            priors[label] /= total_;
            linear::add_scaled(overall, priors[label], means[label]);
        }
        for (const double mean : overall) {
            centre.push_back(static_cast<float>(mean));
        }
    }

    /// A constant feature is ignored. One that varies only between labels counts as very precise.
    void find_scales(const dataset& data) {
        for (std::size_t i = 0; i < data.width(); ++i) {
            double within = 0;
            double overall = 0;
            for (std::size_t r = 0; r < data.size(); ++r) {
                const double x = data.features[r][i];
                const double residual = x - means[static_cast<std::size_t>(data.labels[r])][i];
                within += data.weight_of(r) / total_ * residual * residual;
                overall += data.weight_of(r) / total_ * (x - centre[i]) * (x - centre[i]);
            }
            scales_.push_back(overall > 1e-60 ? 1 / std::sqrt((std::max)(within, 1e-4 * overall))
                                              : 0);
        }
    }

    [[nodiscard]] linear::matrix correlations(const dataset& data,
                                              std::optional<double> shrinkage) const {
        const std::size_t width = data.width();
        linear::matrix sums(width, linear::row(width));
        linear::row z(width);
        double fourth_powers = 0;
        double squared_shares = 0;
        for (std::size_t r = 0; r < data.size(); ++r) {
            const linear::row& mean = means[static_cast<std::size_t>(data.labels[r])];
            const double share = data.weight_of(r) / total_;
            for (std::size_t i = 0; i < width; ++i) {
                z[i] = (data.features[r][i] - mean[i]) * scales_[i];
                linear::add_scaled({sums[i].data(), i + 1}, share * z[i], z);
            }
            fourth_powers += share * std::pow(linear::dot(z, z), 2);
            squared_shares += share * share;
        }
        // Ledoit and Wolf (2004): the estimate's variance over its squared distance from the
        // target.
        double squares = 0;
        double distance = 0;
        for (std::size_t i = 0; i < width; ++i) {
            const double off_diagonal = 2 * linear::dot({sums[i].data(), i}, sums[i]);
            squares += off_diagonal + sums[i][i] * sums[i][i];
            distance += off_diagonal;
        }
        const double variance = squared_shares * (fourth_powers - squares);
        const double estimate = variance < distance ? (std::max)(variance / distance, 1e-3) : 1;
        // Never quite 0, so that features which repeat each other still give a model.
        const double kept = 1 - (std::max)(shrinkage.value_or(estimate), 1e-9);
        for (std::size_t i = 0; i < width; ++i) {
            for (double& x : sums[i]) {
                x *= kept;
            }
            sums[i][i] = 1;
        }
        return sums;
    }

    double total_ = 0;
    linear::row scales_;
    linear::cholesky factor_{linear::matrix{}};
};

/// Unit vectors along which the labels' means spread, the widest spread first.
inline linear::matrix separating_directions(const whitened_labels& space) {
    const std::size_t width = space.centre.size();
    const bool many_labels = space.means.size() > width;
    // The scatter matrix has the same principal directions, and then fewer rows.
    linear::matrix rows((std::min)(space.means.size(), width), linear::row(width));
    for (std::size_t label = 0; label < space.means.size(); ++label) {
        const linear::row& mean = space.means[label];
        for (std::size_t i = 0; many_labels && i < width; ++i) {
            linear::add_scaled(rows[i], space.priors[label] * mean[i], mean);
        }
        if (!many_labels) {
            linear::add_scaled(rows[label], std::sqrt(space.priors[label]), mean);
        }
    }
    rows = linear::principal_rows(std::move(rows));
    rows.resize((std::min)(rows.size(), (std::max<std::size_t>)(space.means.size() - 1, 1)));
    const double least = 1e-18 * linear::dot(rows[0], rows[0]);
    linear::matrix directions;
    for (linear::row& direction : rows) {
        if (const double square = linear::dot(direction, direction); square > least) {
            for (double& x : direction) {
                x /= std::sqrt(square);
            }
            directions.push_back(direction);
        }
    }
    return directions.empty() ? linear::matrix(1, linear::row(width)) : directions;
}

}  // namespace detail

/// The result has no label names. A Gaussian's prior is its share of the rows' weight.
inline stored<classify::lda> lda(const dataset& data, const lda_options& options = {}) {
    data.check();
    if (!options.kinds.empty() && options.kinds.size() != data.size()) {
        fail("there are ", options.kinds.size(), " kinds for ", data.size(), " rows");
    }
    if (!(options.temperature >= 1e-6 && options.temperature <= 1e6)) {
        fail("a temperature is from 1e-06 to 1e+06, not ", options.temperature);
    }
    if (!(options.pooling >= 0 && options.pooling <= 1)) {
        fail("pooling is from 0 to 1, not ", options.pooling);
    }
    // Each kind of each label becomes a label of its own.
    using cepstra::detail::group_by;
    const std::vector<int> one_kind(data.size());
    dataset split = data;
    std::vector<int> label_of_kind;
    for (const auto& of_label : group_by(data.labels)) {
        for (const auto& of_kind :
             group_by(options.kinds.empty() ? one_kind : options.kinds, of_label)) {
            for (const std::size_t row : of_kind) {
                split.labels[row] = static_cast<int>(label_of_kind.size());
            }
            label_of_kind.push_back(data.labels[of_kind[0]]);
        }
    }

    const detail::whitened_labels space(split, options.shrinkage, label_of_kind, options.pooling);
    std::vector<float> axes;
    std::vector<float> biases;
    std::vector<int> owners;
    for (std::size_t i = 0; i < label_of_kind.size(); ++i) {
        if (space.priors[i] > 0) {
            const linear::row& mean = space.means[i];
            const double bias = std::log(space.priors[i]) - linear::dot(mean, mean) / 2;
            space.append_axis(mean, axes, 1 / options.temperature);
            biases.push_back(static_cast<float>(bias / options.temperature));
            owners.push_back(label_of_kind[i]);
        }
    }
    return stored(classify::lda{{space.centre, axes}, biases, owners});
}

/// Fisher's axes, the best first: at most one fewer than there are labels. Along each, the rows of
/// a label have a (shrunk) deviation of 1, so Euclidean distance suits what comes out.
inline stored<classify::projection> projection(const dataset& data,
                                               const projection_options& options = {}) {
    const detail::whitened_labels space(data, options.shrinkage);
    const linear::matrix directions = detail::separating_directions(space);
    std::vector<float> axes;
    for (std::size_t i = 0; i < directions.size() && (options.axes == 0 || i < options.axes); ++i) {
        space.append_axis(directions[i], axes);
    }
    return stored(classify::projection{space.centre, axes});
}

/// The same rows as a classifier after `stage` sees them.
inline dataset projected(const dataset& data, const classify::projection& stage) {
    if (data.size() > 0 && data.width() != stage.centre.size()) {
        fail("the projection takes ", stage.centre.size(), " features, not ", data.width());
    }
    dataset out{.labels = data.labels, .weights = data.weights};
    std::vector<float> row(stage.axis_count());
    for (std::size_t r = 0; r < data.features.rows(); ++r) {
        stage(data.features[r], std::span(row));
        out.features.push_back(row, data.features.when(r));
    }
    return out;
}

inline stored<classify::lda> lda_options::fit(const dataset& rows) const {
    return lda(rows, *this);
}

inline stored<classify::projection> projection_options::fit(const dataset& rows) const {
    return projection(rows, *this);
}

}  // namespace cepstra::train
