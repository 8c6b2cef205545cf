#pragma once

#include <cepstra/train/search.hpp>

#include <cmath>
#include <cstddef>
#include <utility>

namespace cepstra::train {

/// The defaults are those of Degroeve and others: over 1,000 steps, ten at each temperature.
struct cooling {
    double temperature = 0.043;      ///< At first a rise of 0.03 is taken half the time.
    double divisor = 1.05;           ///< From one temperature to the next.
    std::size_t temperatures = 100;  ///< They share the steps equally.
};

/// Simulated annealing: it steps to a neighbour, and takes a rise with chance exp(-rise / T).
search_result anneal(const search_space& space, energy_function auto energy,
                     const search_options& options = {}, const cooling& schedule = {}) {
    if (!(schedule.temperature > 0 && schedule.divisor >= 1)) {
        fail("annealing needs a temperature above 0 and a divisor of 1 or more, not ",
             schedule.temperature, " and ", schedule.divisor);
    }
    search_result result = detail::begin_search(space, energy);
    random_source random(options.seed);
    point here = space.start;
    double current = result.energy;
    for (std::size_t step = 0; step < options.steps; ++step) {
        const std::size_t stage = step * schedule.temperatures / options.steps;
        const double temperature =
            schedule.temperature / std::pow(schedule.divisor, static_cast<double>(stage));
        point next = space.neighbour(here, random);
        const double value = detail::visit(next, energy, result);
        if (value <= current || random.uniform() < std::exp((current - value) / temperature)) {
            here = std::move(next);
            current = value;
        }
        result.trace.push_back(current);
    }
    return result;
}

}  // namespace cepstra::train
