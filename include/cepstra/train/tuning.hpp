#pragma once

// Searches as a long job runs them: chosen at run time, on threads, and able to resume.

#include <cepstra/train/anneal.hpp>
#include <cepstra/train/parallel.hpp>
#include <cepstra/train/parzen_search.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace cepstra::train {

enum class search_method { anneal, random, parzen };

/// Every energy found so far, by the name of its search and its point. A seeded search retraces its
/// steps, so with an earlier run's entries it resumes where that run stopped. Any thread may use
/// it.
class energy_log {
public:
    using entries = std::map<std::pair<std::string, point>, double>;

    explicit energy_log(entries earlier = {}) : entries_(std::move(earlier)) {}

    /// Calls `energy` only for a point that is new to this search.
    double look_up(const std::string& search, const point& place, energy_function auto& energy) {
        std::unique_lock lock(guard_);
        const auto found = entries_.find({search, place});
        if (found != entries_.end()) {
            return found->second;
        }
        lock.unlock();
        const double value = energy(place);
        lock.lock();
        return entries_[{search, place}] = value;
    }

    [[nodiscard]] entries copy() const {
        const std::lock_guard lock(guard_);
        return entries_;
    }

private:
    mutable std::mutex guard_;
    entries entries_;
};

struct tuning_options {
    search_method method = search_method::anneal;
    search_options search{};
    std::size_t threads = 0;  ///< 0 is one for each core. The result is the same for any number.
    /// Called before each round of searches with the number of its steps, starts included...
    std::function<void(std::size_t)> on_round{};
    std::function<void()> on_step{};  ///< ...and after each of them, from any thread.
};

/// One search, under a name of its own in the log.
search_result tune(const std::string& name, const search_space& space, energy_function auto energy,
                   energy_log& log, const tuning_options& options = {}) {
    const auto logged = [&](const point& place) {
        const double value = log.look_up(name, place, energy);
        if (options.on_step) {
            options.on_step();
        }
        return value;
    };
    switch (options.method) {
    case search_method::random: return random_search(space, logged, options.search);
    case search_method::parzen: return parzen_search(space, logged, options.search);
    default: return anneal(space, logged, options.search);
    }
}

/// Places along one more parameter, which has a whole search at each.
struct search_grid {
    std::vector<std::size_t> first{};
    std::size_t lowest = 0;
    std::size_t highest = 0;
};

/// Of the results of `walk_grid`, the first of the lowest energy.
inline const auto& best_of(const std::map<std::size_t, search_result>& results) {
    return *std::ranges::min_element(results, {}, [](const auto& at) { return at.second.energy; });
}

/// Runs `search(place)` at the grid's first places, then on both sides of the best so far, until
/// neither is better. The searches of a round run on threads.
template <std::invocable<std::size_t> Search>
std::map<std::size_t, search_result> walk_grid(const search_grid& grid, Search search,
                                               const tuning_options& options = {}) {
    std::map<std::size_t, search_result> results;
    for (std::vector<std::size_t> round = grid.first; !round.empty();) {
        if (options.on_round) {
            options.on_round(round.size() * (options.search.steps + 1));
        }
        std::vector<search_result> found(round.size());
        in_parallel(
            round.size(), [&](std::size_t i) { found[i] = search(round[i]); }, options.threads);
        for (std::size_t i = 0; i < round.size(); ++i) {
            results[round[i]] = std::move(found[i]);
        }
        const std::size_t best = best_of(results).first;
        round = {best - 1, best + 1};
        std::erase_if(round, [&](std::size_t place) {
            return place < grid.lowest || place > grid.highest || results.contains(place);
        });
    }
    return results;
}

}  // namespace cepstra::train
