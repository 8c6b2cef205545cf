#pragma once

#include <cepstra/classify/cpnn.hpp>
#include <cepstra/core/detail/sorting.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/train/dataset.hpp>
#include <cepstra/train/matrix.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cepstra::train {

enum class cpnn_mode {
    batch,       ///< Each epoch sets every neuron to the weighted mean of the rows won around it.
    sequential,  ///< Each row, in a random order, pulls its winner and the neighbours towards it.
};

enum class cpnn_edges { flat, toroidal };

struct cpnn_options {
    std::size_t side = 10;
    std::size_t epochs = 200;
    cpnn_mode mode = cpnn_mode::batch;
    cpnn_edges edges = cpnn_edges::flat;
    double learning_rate = 0.1;  ///< Sequential only. It falls linearly to a tenth of this.
    std::uint64_t seed = 1;

    [[nodiscard]] stored<classify::cpnn> fit(const dataset& rows) const;
};

namespace detail {

class cpnn_trainer {
public:
    /// Each neuron starts as a row drawn at random, with an equal share for every label. No row
    /// comes twice before all have come, for a map of equal neurons would never unfold.
    cpnn_trainer(const dataset& data, const cpnn_options& options)
        : data_(data), options_(options), neurons_(options.side * options.side),
          labels_(data.label_count()), random_(options.seed),
          order_(cepstra::detail::indices(data.size())), weights_(neurons_ * data.width()),
          outputs_(neurons_ * labels_, 1 / static_cast<float>(labels_)) {

        random_.shuffle(order_);
        for (std::size_t neuron = 0; neuron < neurons_; ++neuron) {
            const std::span<const float> row = data.features[order_[neuron % order_.size()]];
            for (std::size_t i = 0; i < row.size(); ++i) {
                weights_[i * neurons_ + neuron] = row[i];
            }
        }
    }

    [[nodiscard]] classify::cpnn map() const noexcept {
        return {options_.side, weights_, outputs_};
    }

    /// `remaining` falls from 1 in the first epoch to 0 in the last.
    void run_epoch(double remaining) {
        const bool flat = options_.edges == cpnn_edges::flat;
        const std::size_t widest = flat ? options_.side - 1 : options_.side / 2;
        radius_ = remaining * static_cast<double>(widest);
        if (options_.mode == cpnn_mode::batch) {
            batch_epoch();
        } else {
            sequential_epoch(options_.learning_rate * (0.1 + 0.9 * remaining));
        }
    }

private:
    /// Calls `visit(neuron, pull)` under a triangle over Chebyshev distance, 1 at `centre`.
    void for_neighbours(std::size_t centre, auto visit) const {
        const std::size_t side = options_.side;
        const auto apart = [&](std::size_t a, std::size_t b) {
            const std::size_t straight = a > b ? a - b : b - a;
            return static_cast<double>(options_.edges == cpnn_edges::flat
                                           ? straight
                                           : (std::min)(straight, side - straight));
        };
        const double limit = radius_ + 1;
        const std::size_t centre_column = centre % side;
        for (std::size_t row = 0; row < side; ++row) {
            const double down = apart(row, centre / side);
            for (std::size_t column = 0; down < limit && column < side; ++column) {
                const double distance = (std::max)(down, apart(column, centre_column));
                if (distance < limit) {
                    visit(row * side + column, 1 - distance / limit);
                }
            }
        }
    }

    void batch_epoch() {
        // For each neuron: the sum of the features, that of the one-hot labels, and the weight,
        // which ends a row of whole vectors.
        const std::size_t width = data_.width();
        linear::matrix won(neurons_, linear::row(math::round_up(width + labels_ + 1, 8)));
        linear::matrix pooled = won;
        for (std::size_t r = 0; r < data_.size(); ++r) {
            linear::row& sums = won[map().winner(data_.features[r])];
            const double weight = data_.weight_of(r);
            for (std::size_t i = 0; i < width; ++i) {
                sums[i] += weight * data_.features[r][i];
            }
            sums[width + static_cast<std::size_t>(data_.labels[r])] += weight;
            sums.back() += weight;
        }
        for (std::size_t centre = 0; centre < neurons_; ++centre) {
            if (won[centre].back() > 0) {
                for_neighbours(centre, [&](std::size_t neuron, double pull) {
                    linear::add_scaled(pooled[neuron], pull, won[centre]);
                });
            }
        }
        // A neuron out of every winner's neighbourhood stays as it was.
        for (std::size_t neuron = 0; neuron < neurons_; ++neuron) {
            const linear::row& sums = pooled[neuron];
            for (std::size_t i = 0; sums.back() > 0 && i < width + labels_; ++i) {
                (i < width ? weights_[i * neurons_ + neuron]
                           : outputs_[neuron * labels_ + i - width]) =
                    static_cast<float>(sums[i] / sums.back());
            }
        }
    }

    void sequential_epoch(double rate) {
        random_.shuffle(order_);
        double heaviest = 0;
        for (std::size_t r = 0; r < data_.size(); ++r) {
            heaviest = (std::max)(heaviest, data_.weight_of(r));
        }
        std::vector<float> steps(neurons_);
        for (const std::size_t r : order_) {
            const std::span<const float> row = data_.features[r];
            const double share = (std::min)(data_.weight_of(r) / heaviest, 1.0);
            std::fill(steps.begin(), steps.end(), 0.0F);
            for_neighbours(map().winner(row), [&](std::size_t neuron, double pull) {
                steps[neuron] = static_cast<float>(rate * share * pull);
                pull_outputs(neuron, static_cast<std::size_t>(data_.labels[r]), steps[neuron]);
            });
            for (std::size_t i = 0; i < row.size(); ++i) {
                const std::span<float> column(&weights_[i * neurons_], neurons_);
                const auto target = simd::batch<float>(row[i]);
                for (std::size_t n = 0; n < column.size(); n += simd::lanes<float>) {
                    const auto now = simd::load_padded<float>(column, n);
                    simd::store_clipped(
                        column, n,
                        simd::fma(simd::load_padded<float>(steps, n), target - now, now));
                }
            }
        }
    }

    void pull_outputs(std::size_t neuron, std::size_t label, float step) noexcept {
        const std::span<float> shares(&outputs_[neuron * labels_], labels_);
        for (float& share : shares) {
            share = share < 1e-20F ? 0 : share * (1 - step);  // zero before it turns denormal
        }
        shares[label] = (std::min)(shares[label] + step, 1.0F);
    }

    const dataset& data_;
    cpnn_options options_;
    std::size_t neurons_;
    std::size_t labels_;
    random_source random_;
    std::vector<std::size_t> order_;  ///< Of the rows.
    std::vector<float> weights_;
    std::vector<float> outputs_;
    double radius_ = 0;
};

}  // namespace detail

/// Scale the features first: the map measures plain distances. The result has no label names.
inline stored<classify::cpnn> cpnn(const dataset& data, const cpnn_options& options = {}) {
    data.check();
    if (options.side == 0 || options.side > classify::cpnn::largest_side ||
        options.side * options.side * (data.width() + data.label_count()) > limits::matrix_cells) {
        fail("a map's side is from 1 to ", classify::cpnn::largest_side, ", with at most ",
             limits::matrix_cells, " weights in all; ", options.side, " does not fit");
    }
    if (options.epochs == 0 || !(options.learning_rate > 0 && options.learning_rate <= 1)) {
        fail("a CPNN needs 1 or more epochs and a learning rate above 0 and up to 1, not ",
             options.epochs, " and ", options.learning_rate);
    }
    if (data.weights.size() == data.size() &&
        *std::max_element(data.weights.begin(), data.weights.end()) == 0) {
        fail("every row has weight 0, so there is nothing to learn from");
    }
    detail::cpnn_trainer trainer(data, options);
    const auto span = static_cast<double>((std::max<std::size_t>)(options.epochs - 1, 1));
    for (std::size_t left = options.epochs; left-- > 0;) {
        trainer.run_epoch(static_cast<double>(left) / span);
    }
    return stored(trainer.map());
}

/// The root-mean-square error of prediction: the winners' shares against one-hot labels, over all
/// rows and all of the map's labels. A row whose label the map lacks wants every share to be 0.
inline double rmsep(const classify::cpnn& map, const dataset& data) {
    if (const layout out = map.describe(layout{}.numbered("", data.width()));
        !out.problem.empty()) {
        fail(out.problem);
    }
    double squares = 0;
    double cells = 0;
    for (std::size_t r = 0; r < data.size(); ++r) {
        int label = 0;
        for (const double share : map.shares_of(map.winner(data.features[r]))) {
            const double miss = share - (label++ == data.labels[r] ? 1 : 0);
            squares += data.weight_of(r) * miss * miss;
            cells += data.weight_of(r);
        }
    }
    return cells > 0 ? std::sqrt(squares / cells) : 0;
}

inline stored<classify::cpnn> cpnn_options::fit(const dataset& rows) const {
    return cpnn(rows, *this);
}

}  // namespace cepstra::train
