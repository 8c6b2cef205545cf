#pragma once

// What the searches share: a space of discrete parameters, and the record of a walk through it.

#include <cepstra/core/error.hpp>
#include <cepstra/core/math.hpp>
#include <cepstra/core/random.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace cepstra::train {

/// For each parameter, the number of one of its values.
using point = std::vector<std::size_t>;

/// What a search minimises.
template <class E>
concept energy_function = std::is_invocable_r_v<double, E&, const point&>;

struct parameter {
    std::size_t values = 2;
    std::size_t longest_step = 0;  ///< For values that lie in order; 0 lets a step go anywhere.
};

struct search_space {
    std::vector<parameter> parameters{};
    point start{};
    std::function<bool(const point&)> allows{};  ///< Empty if every point is allowed.

    [[nodiscard]] bool holds(const point& place) const {
        return std::ranges::equal(place, parameters, std::less{}, {}, &parameter::values) &&
               (!allows || allows(place));
    }

    /// `from` with one parameter changed; `from` itself if it is hemmed in.
    [[nodiscard]] point neighbour(const point& from, random_source& random) const {
        return first_allowed(from, [&](point& next) {
            const std::size_t i = random.below(parameters.size());
            const auto [values, longest] = parameters[i];
            const std::size_t reach = longest == 0 ? values : (std::min)(longest, values);
            const std::size_t low = from[i] - (std::min)(from[i], reach);
            const std::size_t other =
                low + random.below((std::min)(from[i] + reach, values - 1) - low);
            next[i] = other < from[i] ? other : other + 1;
        });
    }

    /// Any allowed point, with equal chances.
    [[nodiscard]] point anywhere(random_source& random) const {
        return first_allowed(start, [&](point& next) {
            for (std::size_t i = 0; i < next.size(); ++i) {
                next[i] = random.below(parameters[i].values);
            }
        });
    }

private:
    [[nodiscard]] point first_allowed(const point& from, auto change) const {
        for (int attempt = 0; attempt < 10'000; ++attempt) {
            point next = from;
            change(next);
            if (holds(next)) {
                return next;
            }
        }
        return from;
    }
};

struct search_options {
    std::size_t steps = 1000;  ///< How often the energy is asked for, after the start.
    std::uint64_t seed = 1;
};

struct search_result {
    point best{};  ///< The first of the lowest energy.
    double energy = 0;
    std::vector<double>
        trace{};  ///< The energy where the search stood: at the start, and after each step.
};

namespace detail {

/// Evaluates a point, and keeps it if it is the best so far.
double visit(const point& place, energy_function auto& energy, search_result& result) {
    const double value = energy(place);
    if (!math::is_finite(value)) {
        fail("the energy of step ", result.trace.size(), " is not finite");
    }
    if (result.best.empty() || value < result.energy) {
        result.best = place;
        result.energy = value;
    }
    return value;
}

search_result begin_search(const search_space& space, energy_function auto& energy) {
    if (space.parameters.empty() || !space.holds(space.start)) {
        fail("a search needs parameters, and a start with an allowed value for each");
    }
    search_result result;
    result.trace.push_back(visit(space.start, energy, result));
    return result;
}

}  // namespace detail

/// The start, then points drawn with equal chances.
search_result random_search(const search_space& space, energy_function auto energy,
                            const search_options& options = {}) {
    search_result result = detail::begin_search(space, energy);
    random_source random(options.seed);
    for (std::size_t step = 0; step < options.steps; ++step) {
        detail::visit(space.anywhere(random), energy, result);
        result.trace.push_back(result.energy);
    }
    return result;
}

}  // namespace cepstra::train
