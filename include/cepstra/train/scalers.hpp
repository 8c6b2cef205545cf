#pragma once

// Fit a scaler on training rows alone, and apply it to those held out. Row weights play no part.

#include <cepstra/classify/scaler.hpp>
#include <cepstra/core/column_moments.hpp>
#include <cepstra/core/stored.hpp>
#include <cepstra/train/dataset.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::train {

namespace detail {

/// 1 / spread; or 0 for a feature that is constant but for rounding, which then counts for nothing.
inline float gain_for(double centre, double spread) noexcept {
    return spread > 1e-6 * std::abs(centre) && spread > 1e-30 ? static_cast<float>(1 / spread) : 0;
}

}  // namespace detail

/// Maps each feature's range onto [-1, 1].
inline stored<classify::scaler> range_scaler(const dataset& data) {
    data.check();
    std::vector<float> lowest(data.features[0].begin(), data.features[0].end());
    std::vector<float> highest = lowest;
    for (std::size_t row = 1; row < data.size(); ++row) {
        const std::span<const float> x = data.features[row];
        for (std::size_t i = 0; i < x.size(); i += simd::lanes<float>) {
            const auto next = simd::load_padded(x, i);
            simd::store_clipped<float>(lowest, i,
                                       simd::minimum(next, simd::load_padded<float>(lowest, i)));
            simd::store_clipped<float>(highest, i,
                                       simd::maximum(next, simd::load_padded<float>(highest, i)));
        }
    }
    std::vector<float> centres(data.width());
    std::vector<float> gains(data.width());
    for (std::size_t i = 0; i < data.width(); ++i) {
        centres[i] = lowest[i] / 2 + highest[i] / 2;
        gains[i] = detail::gain_for(centres[i], highest[i] / 2 - lowest[i] / 2);
    }
    return stored(classify::scaler{centres, gains});
}

/// Gives each feature a mean of 0 and a deviation (over n, not n - 1) of 1.
inline stored<classify::scaler> standard_scaler(const dataset& data) {
    data.check();
    cepstra::detail::column_moments<> seen(data.width());
    for (std::size_t row = 0; row < data.size(); ++row) {
        seen.add(data.features[row]);
    }
    std::vector<float> centres(data.width());
    std::vector<float> gains(data.width());
    for (std::size_t i = 0; i < data.width(); ++i) {
        centres[i] = static_cast<float>(seen.mean(i));
        gains[i] = detail::gain_for(seen.mean(i), seen.deviation(i));
    }
    return stored(classify::scaler{centres, gains});
}

/// `data` with every row scaled.
inline dataset scaled(dataset data, const classify::scaler& scaler) {
    if (data.size() > 0 &&
        (scaler.centres.size() != data.width() || scaler.gains.size() != data.width())) {
        fail("a scaler of ", scaler.gains.size(), " features does not fit rows of ", data.width());
    }
    for (std::size_t row = 0; row < data.features.rows(); ++row) {
        scaler(std::span<const float>(data.features[row]), data.features[row]);
    }
    return data;
}

}  // namespace cepstra::train
