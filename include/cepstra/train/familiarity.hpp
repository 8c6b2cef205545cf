#pragma once

#include <cepstra/classify/familiarity.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/core/sum_of_pairs.hpp>
#include <cepstra/train/dataset.hpp>
#include <cepstra/train/scalers.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

namespace cepstra::train {

struct familiarity_options {
    std::size_t prototypes = 32;  ///< At most, and at most one for every four rows.
    std::size_t first = 0;        ///< Features before this one are not compared.
    std::size_t width = 128;      ///< The most values in a prototype.
    table<float> foils{};         ///< Rows of sounds that have no label.
    std::size_t foil_count =
        16;  ///< The most prototypes of those. None is kept among a label's rows.

    [[nodiscard]] stored<classify::familiarity> fit(const dataset& rows) const;
};

namespace detail {

using familiar_kernel = classify::familiarity::kernel<float>;

/// At most `most` of the numbers below `count`, rising, and the same ones each time.
inline std::vector<std::size_t> sample_of(std::size_t count, std::size_t most) {
    std::vector<std::size_t> chosen(count);
    std::iota(chosen.begin(), chosen.end(), std::size_t{0});
    if (count > most) {
        random_source(1).shuffle(chosen);
        chosen.resize(most);
        std::ranges::sort(chosen);
    }
    return chosen;
}

inline float median_of(std::vector<float> values) {
    const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
    std::ranges::nth_element(values, middle);
    return *middle;
}

struct nearest_prototype {
    std::size_t index = 0;
    float distance = 0;
};

inline nearest_prototype nearest_in(std::span<const float> place,
                                    std::span<const float> all) noexcept {
    nearest_prototype best{0, 1e30F};
    for (std::size_t i = 0; i * place.size() < all.size(); ++i) {
        const float square =
            cepstra::detail::sum_of_pairs(place, all.subspan(i * place.size(), place.size()),
                                          [](auto a, auto b) { return (a - b) * (a - b); });
        best = square < best.distance ? nearest_prototype{i, square} : best;
    }
    return {best.index, std::sqrt(best.distance)};
}

/// Lloyd's k-means, from random rows. The means come one after another.
inline std::vector<float> cluster_means(const table<float>& places, std::size_t count) {
    const std::size_t width = places.columns();
    std::vector<float> means;
    for (const std::size_t row : sample_of(places.rows(), count)) {
        means.insert(means.end(), places[row].begin(), places[row].end());
    }
    for (int pass = 0; pass < 6; ++pass) {
        std::vector<float> next = means;
        std::vector<float> sizes(count);
        for (std::size_t row = 0; row < places.rows(); ++row) {
            const std::size_t k = nearest_in(places[row], means).index;
            const float share = 1 / ++sizes[k];
            for (std::size_t i = 0; i < width; ++i) {
                next[k * width + i] += share * (places[row][i] - next[k * width + i]);
            }
        }
        means = next;
    }
    return means;
}

inline table<float> places_of(const table<float>& rows, classify::familiarity model) {
    model.prototypes = model.centres;  // any will do, so that it is not empty
    familiar_kernel kernel(model, {});
    table<float> places;
    for (std::size_t row = 0; row < rows.rows(); ++row) {
        places.push_back(kernel.place_of(rows[row]));
    }
    return places;
}

/// Whether most rows of any label lie within `reach` of a foil.
inline bool is_among(const table<float>& places, std::span<const int> labels,
                     std::span<const float> foils, float reach) {
    std::vector<int> leads(static_cast<std::size_t>((std::ranges::max)(labels)) + 1);
    for (std::size_t row = 0; row < labels.size(); ++row) {
        const bool close = nearest_in(places[row], foils).distance < reach;
        leads[static_cast<std::size_t>(labels[row])] += close ? 1 : -1;
    }
    return (std::ranges::max)(leads) > 0;
}

}  // namespace detail

/// The prototypes are k-means of up to 3,000 standardised rows. Weights play no part.
inline stored<classify::familiarity> familiarity(const dataset& all,
                                                 const familiarity_options& options = {}) {
    using namespace detail;
    if (options.prototypes == 0 || options.foil_count == 0 || options.width == 0 ||
        options.first >= all.width() ||
        (!options.foils.empty() && options.foils.columns() != all.width())) {
        fail("familiarity needs at least one prototype and one of the ", all.width(),
             " features, and foils as wide as the rows");
    }
    const dataset data = all.subset(sample_of(all.size(), 3'000));
    const stored<classify::scaler> scaler = standard_scaler(data);
    const auto compared = scaler->gains.subspan(options.first);
    std::vector<float> gains(compared.begin(), compared.end());
    classify::familiarity model{options.first, scaler->centres.subspan(options.first), gains,
                                (std::min)(options.width, gains.size())};
    // With random signs, features that wrap onto each other keep their distances on average.
    random_source random(1);
    for (std::size_t i = model.width; i < gains.size(); ++i) {
        gains[i] *= random.below(2) == 0 ? 1.0F : -1.0F;
    }
    const table<float> places = places_of(data.features, model);
    std::vector<float> prototypes =
        cluster_means(places, std::clamp<std::size_t>(data.size() / 4, 1, options.prototypes));
    const std::vector<float> candidates = cluster_means(
        places_of(options.foils, model), (std::min)(options.foil_count, options.foils.rows()));
    std::vector<float> distances;
    for (std::size_t row = 0; row < places.rows(); ++row) {
        distances.push_back(nearest_in(places[row], prototypes).distance);
    }
    const float usual = (std::max)(median_of(distances), 1e-3F);
    std::vector<float> foils;
    for (std::size_t first = 0; first < candidates.size(); first += model.width) {
        const auto foil = std::span(candidates).subspan(first, model.width);
        if (!is_among(places, data.labels, foil, usual / familiar_kernel::foil_reach)) {
            foils.insert(foils.end(), foil.begin(), foil.end());
        }
    }
    for (std::vector<float>* const values : {&gains, &prototypes, &foils}) {
        std::ranges::for_each(*values, [usual](float& x) { x /= usual; });
    }
    model.prototypes = prototypes;
    model.foils = foils;
    return stored(model);
}

inline stored<classify::familiarity> familiarity_options::fit(const dataset& rows) const {
    return familiarity(rows, *this);
}

}  // namespace cepstra::train
