// Repeats the experiments of Degroeve and others (ISMIR 2005) on DATA/drums.
//
//     full       Tables 1 to 5 after 1,000 steps for each drum and context; OUT/drums-annealing.svg
//     searches   annealing, random search and the Parzen search, on equal budgets
//     timing     the parts of one energy, to set beside energy_in_python.py
//     short      all three, with a few steps

#include "tables.hpp"

#include <cepstra/io/output_file.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <exception>
#include <filesystem>
#include <set>
#include <string_view>

using namespace drum_detection;

namespace {

tuned_drum tune(const experiment& data, const std::string& drum, std::size_t steps,
                const train::search_grid& grid) {
    const auto began = std::chrono::steady_clock::now();
    const std::clock_t processor = std::clock();
    train::energy_log log;
    tuned_drum tuned{drum, recipes::tune_drums_paper(data.training(), {&drum, 1}, log,
                                                     {.search = {.steps = steps}}, grid)};
    std::fprintf(stderr,
                 "%s: %zu searches of %zu steps, %zu different settings, in %.1f s (%.1f s of "
                 "processor time)\n",
                 drum.c_str(), tuned.searches.size(), steps, log.copy().size(),
                 std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count(),
                 static_cast<double>(std::clock() - processor) / CLOCKS_PER_SEC);
    return tuned;
}

void repeat_paper(const experiment& data, const io::path& out, std::size_t steps,
                  const train::search_grid& grid) {
    const cells names{"KD", "SD", "HH", "CY", "TT"};
    std::filesystem::create_directories(out);
    print_table_1(data, names);
    std::vector<tuned_drum> drums;
    for (const std::string& drum : names) {
        if (data.can_score(drum)) {
            drums.push_back(tune(data, drum, steps, grid));
        }
    }
    print_table_2(drums);
    print_table_3(data, drums);
    print_gains(data, drums);
    print_table_4(data, drums);
    print_table_5(data, drums);
    io::write_file(out / "drums-annealing.svg", figure_1(drums));
}

/// At the default context. Each seed gives all three searches the same folds.
void compare_searches(const experiment& data, const cells& names, std::size_t steps,
                      std::size_t seeds) {
    constexpr std::size_t place = space::default_place;
    print_heading(text("Precision in cross-validation after ", steps, " steps, for each seed."),
                  {"drum", "search", "folds", "mean", "different settings, mean"});
    for (const std::string& drum : names) {
        for (const auto& [name, method] : {std::pair{"anneal", train::search_method::anneal},
                                           {"random", train::search_method::random},
                                           {"parzen", train::search_method::parzen}}) {
            std::string each;
            double total = 0;
            std::size_t evaluations = 0;
            for (std::size_t seed = 1; seed <= seeds; ++seed) {
                train::energy_log log;
                const auto found =
                    recipes::tune_drums_paper(data.training(), {&drum, 1}, log,
                                              {method, {steps, seed}}, {{place}, place, place});
                each += text(seed == 1 ? "" : ", ", percent(1 - found.at(place).energy));
                total += 1 - found.at(place).energy;
                evaluations += log.copy().size();
            }
            print_row({drum, name, each, percent(total / static_cast<double>(seeds)),
                       text(evaluations / seeds)});
        }
    }
}

/// The least processor time of each part, for the snare at the default settings.
void time_one_energy(const experiment& data, int runs) {
    constexpr std::array names{"descriptors", "MFCC statistics", "search for C"};
    std::array<double, names.size()> least{};
    double precision = 0;
    for (int run = 0; run < runs; ++run) {
        std::array<std::clock_t, names.size() + 1> clocks{std::clock()};
        recipes::drum_extractor extractor(data.training(), settings{}.context);
        clocks[1] = std::clock();
        const train::dataset rows{extractor.features({}), data.training().truth("SD")};
        clocks[2] = std::clock();
        precision = recipes::cross_validate_drum(rows).precision;
        clocks[3] = std::clock();
        for (std::size_t i = 0; i < names.size(); ++i) {
            const double taken =
                1e3 * static_cast<double>(clocks[i + 1] - clocks[i]) / CLOCKS_PER_SEC;
            least[i] = run == 0 ? taken : std::min(least[i], taken);
        }
    }
    for (std::size_t i = 0; i < names.size(); ++i) {
        std::printf("%s: %.1f ms\n", names[i], least[i]);
    }
    std::printf("precision for SD: %.3f\n", precision);
}

}  // namespace

int main(int argc, char** argv) try {
    const std::string_view mode = argc == 4 ? argv[3] : "full";
    if (argc < 3 || argc > 4 ||
        !std::set<std::string_view>{"full", "searches", "timing", "short"}.contains(mode)) {
        std::fputs("usage: drum_detection DATA OUT [full | searches | timing | short]\n", stderr);
        return 2;
    }
    const experiment data(io::path(argv[1]) / "drums");
    if (mode == "full") {
        repeat_paper(data, argv[2], 1000, recipes::context_grid());
    } else if (mode == "searches") {
        compare_searches(data, {"SD", "HH"}, 200, 3);
    } else if (mode == "timing") {
        time_one_energy(data, 10);
    } else {
        repeat_paper(data, argv[2], 2, {{space::default_place}, 4, 5});
        compare_searches(data, {"KD"}, 1, 1);
        time_one_energy(data, 1);
    }
    return 0;
} catch (const std::exception& problem) {
    std::fprintf(stderr, "drum_detection: %s\n", problem.what());
    return 1;
}
