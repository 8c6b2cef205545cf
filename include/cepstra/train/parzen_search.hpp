#pragma once

// After the Parzen estimator of Bergstra, Bardenet, Bengio and Kégl (2011): try next the point that
// is most like the best ones so far, and least like the others.

#include <cepstra/train/search.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <set>
#include <span>
#include <utility>
#include <vector>

namespace cepstra::train {

namespace detail {

using scored_point = std::pair<double, point>;

/// How often each value of each parameter occurs, smoothed, with one trial's worth of doubt.
class parzen_density {
public:
    parzen_density(std::span<const parameter> parameters, std::span<const scored_point> trials) {
        const auto total = static_cast<double>(trials.size() + 1);
        for (const auto [values, longest] : parameters) {
            std::vector<double> counts(values);
            for (const auto& [energy, place] : trials) {
                ++counts[place[chances_.size()]];
            }
            std::vector<double> chance(values, 1 / static_cast<double>(values) / total);
            for (std::size_t v = 0; v < values; ++v) {
                const std::size_t low = v - (std::min)(v, longest / 2);
                const std::size_t end = (std::min)(v + longest / 2 + 1, values);
                for (std::size_t other = low; other < end; ++other) {
                    chance[other] += counts[v] / static_cast<double>(end - low) / total;
                }
            }
            chances_.push_back(std::move(chance));
        }
    }

    [[nodiscard]] point draw(random_source& random) const {
        point place;
        for (const std::vector<double>& chance : chances_) {
            std::size_t v = 0;
            for (double left = random.uniform(); v + 1 < chance.size() && left >= chance[v]; ++v) {
                left -= chance[v];
            }
            place.push_back(v);
        }
        return place;
    }

    [[nodiscard]] double log_chance(const point& place) const {
        double total = 0;
        for (std::size_t i = 0; i < place.size(); ++i) {
            total += std::log(chances_[i][place[i]]);
        }
        return total;
    }

private:
    std::vector<std::vector<double>> chances_;
};

}  // namespace detail

/// After 20 random points, it takes the likeliest new one of 24 drawn like the best tenth.
search_result parzen_search(const search_space& space, energy_function auto energy,
                            const search_options& options = {}) {
    constexpr std::size_t random_steps = 20;
    constexpr std::size_t most_good = 25;
    constexpr int candidates = 24;
    search_result result = detail::begin_search(space, energy);
    random_source random(options.seed);
    std::vector<detail::scored_point> trials{{result.energy, space.start}};  // best first
    std::set<point> seen{space.start};
    for (std::size_t step = 0; step < options.steps; ++step) {
        point next = space.anywhere(random);
        if (step >= random_steps) {
            const std::size_t split = (std::min)(math::divide_up(trials.size(), 10), most_good);
            const detail::parzen_density good(space.parameters, std::span(trials).first(split));
            const detail::parzen_density rest(space.parameters, std::span(trials).subspan(split));
            double likeliest = std::numeric_limits<double>::lowest();
            for (int i = 0; i < candidates; ++i) {
                point candidate = good.draw(random);
                const double odds = good.log_chance(candidate) - rest.log_chance(candidate);
                if (odds > likeliest && space.holds(candidate) && !seen.contains(candidate)) {
                    likeliest = odds;
                    next = std::move(candidate);
                }
            }
        }
        const detail::scored_point tried{detail::visit(next, energy, result), next};
        trials.insert(std::ranges::upper_bound(trials, tried), tried);
        seen.insert(next);
        result.trace.push_back(result.energy);
    }
    return result;
}

}  // namespace cepstra::train
