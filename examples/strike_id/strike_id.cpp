// Brent's experiment: accuracy against delay and coefficient range, for four kinds of cepstrum.
// Every strike is pooled, and each draw picks five of every instrument as templates.
// Usage: strike_id DATA OUTPUT_FOLDER [DRAWS]

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/chart.hpp>
#include <cepstra/io/list.hpp>
#include <cepstra/io/output_file.hpp>
#include <cepstra/recipes/strikes_training.hpp>

#include <charconv>
#include <iostream>
#include <numeric>

namespace {

using namespace cepstra;

constexpr recipes::strikes_paper paper{};
constexpr std::size_t delays = 36;  // 0 to 35 ms
constexpr std::size_t ranges = 10;  // tenths of the coefficients, from c0
constexpr std::size_t templates_each = 5;

struct draw {
    std::vector<std::size_t> templates{};
    std::vector<std::size_t> others{};
};

/// An accuracy for each draw.
using scores = std::vector<double>;

struct sweep {
    std::string name;
    std::size_t coefficients = 0;
    std::vector<scores> cells{};  ///< Delay after delay, each with every range.

    [[nodiscard]] const scores& whole_range(std::size_t delay) const {
        return cells[delay * ranges + ranges - 1];
    }
};

double mean(const scores& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// Half the 95 % interval of the mean, by the normal approximation.
double margin(const scores& values) {
    const auto count = static_cast<double>(values.size());
    double squares = 0;
    for (const double value : values) {
        squares += std::pow(value - mean(values), 2);
    }
    return 1.96 * std::sqrt(squares / (count - 1) / count);
}

std::string interval(const scores& values) {
    return text(io::fixed(mean(values), 3), " ± ", io::fixed(margin(values), 3));
}

std::vector<recipes::strike> read_strikes(const io::path& folder) {
    std::vector<io::recording> files = io::read_list(folder / "train.csv");
    std::ranges::copy(io::read_list(folder / "test.csv"), std::back_inserter(files));
    std::vector<std::string> names(files.size());
    std::ranges::transform(files, names.begin(), &io::recording::label);
    const train::label_set labels(names);
    std::vector<recipes::strike> all;
    all.reserve(files.size());
    for (const io::recording& file : files) {
        std::vector<float> samples = io::read_audio(file.audio, paper.rate);
        const std::size_t attack = attack_in<float>(samples);
        all.push_back({std::move(samples), attack, attack, labels.index_of(file.label)});
    }
    return all;
}

draw draw_templates(std::span<const recipes::strike> all, std::uint64_t seed) {
    std::vector<std::size_t> order(all.size());
    std::iota(order.begin(), order.end(), 0);
    random_source(seed).shuffle(order);
    std::vector<std::size_t> taken(all.size());
    draw result;
    for (const std::size_t i : order) {
        const bool wanted = taken[static_cast<std::size_t>(all[i].label)]++ < templates_each;
        (wanted ? result.templates : result.others).push_back(i);
    }
    if (result.others.empty()) {
        fail("no instrument has more than ", templates_each, " strikes, so none is left to test");
    }
    return result;
}

template <class Features>
sweep run_sweep(const std::string& name, const Features& features,
                std::span<const recipes::strike> all, std::span<const draw> draws) {
    sweep result{name, 0, std::vector<scores>(delays * ranges)};
    for (std::size_t delay = 0; delay < delays; ++delay) {
        const snapshots<onsets> driver{paper.length, {static_cast<double>(delay) / 1000}};
        recipes::snapshot_reader reader(driver, paper.rate, features);
        train::dataset rows;
        for (const recipes::strike& one : all) {
            rows.add(reader.features_of(reader.snapshot(one.samples, one.attack)), one.label);
        }
        result.coefficients = rows.width();
        const layout columns = layout{}.numbered("c", rows.width());
        for (const auto& [templates, others] : draws) {
            const train::dataset known = rows.subset(templates);
            for (std::size_t range = 0; range < ranges; ++range) {
                classify::nearest_template::kernel<float> nearest(
                    {.count = (range + 1) * rows.width() / ranges,
                     .templates = known.features.values(),
                     .template_labels = known.labels},
                    columns);
                const auto right = std::ranges::count_if(others, [&](std::size_t i) {
                    return nearest.classify(rows.features[i]).label == rows.labels[i];
                });
                result.cells[delay * ranges + range].push_back(static_cast<double>(right) /
                                                               static_cast<double>(others.size()));
            }
        }
    }
    return result;
}

void write_heat_map(const sweep& one, const io::path& folder) {
    io::axis coefficients{"Coefficients compared, from c0"};
    for (std::size_t range = 1; range <= ranges; ++range) {
        coefficients.names.push_back(text(range * one.coefficients / ranges));
    }
    io::chart picture(text("Accuracy: ", one.name), {"Delay (ms)", -0.5, delays - 0.5},
                      coefficients);
    picture.heat_map(delays, ranges,
                     [&](std::size_t delay, std::size_t range) {
                         return mean(one.cells[delay * ranges + range]);
                     },
                     {"Accuracy", 0.5, 1});
    io::write_file(folder / text("strikes-", one.name, ".svg"), picture.svg());
}

void write_cells(std::span<const sweep> sweeps, const io::path& folder) {
    std::string rows = "feature,delay_ms,coefficients,accuracy,margin\n";
    for (const sweep& one : sweeps) {
        for (std::size_t cell = 0; cell < one.cells.size(); ++cell) {
            rows += text(one.name, ",", cell / ranges, ",",
                         (cell % ranges + 1) * one.coefficients / ranges, ",",
                         io::fixed(mean(one.cells[cell]), 4), ",",
                         io::fixed(margin(one.cells[cell]), 4), "\n");
        }
    }
    io::write_file(folder / "strikes-sweeps.csv", rows);
}

void print_table(std::span<const sweep> sweeps) {
    std::cout << "| Delay (ms) |";
    for (const sweep& one : sweeps) {
        std::cout << " " << one.name << " (" << one.coefficients << ") |";
    }
    std::cout << "\n|---|---|---|---|---|\n";
    for (std::size_t delay = 0; delay < delays; delay += 5) {
        std::cout << "| " << delay << " |";
        for (const sweep& one : sweeps) {
            std::cout << " " << interval(one.whole_range(delay)) << " |";
        }
        std::cout << "\n";
    }
}

/// Both saw the same draws, so the differences are paired.
void compare(const sweep& ours, const sweep& rival) {
    scores lead(ours.cells[0].size());
    for (std::size_t delay = 0; delay < delays; ++delay) {
        for (std::size_t i = 0; i < lead.size(); ++i) {
            lead[i] += (ours.whole_range(delay)[i] - rival.whole_range(delay)[i]) / delays;
        }
    }
    const char* const clear = mean(lead) > 0 ? "wins" : "loses";
    std::cout << ours.name << " less " << rival.name << ", over all delays: " << interval(lead)
              << "; " << ours.name << " "
              << (std::abs(mean(lead)) > margin(lead) ? clear : "neither wins nor loses") << "\n";
}

void run(const io::path& data, const io::path& folder, std::size_t draw_count) {
    const std::vector<recipes::strike> all = read_strikes(data / "strikes");
    std::vector<draw> draws;
    while (draws.size() < draw_count) {
        draws.push_back(draw_templates(all, draws.size() + 1));
    }
    const std::array sweeps{run_sweep("cepstrum", recipes::brent::cepstrum{}, all, draws),
                            run_sweep("linear", recipes::brent::linear, all, draws),
                            run_sweep("mel", recipes::brent::mel, all, draws),
                            run_sweep("bark", recipes::brent::bark, all, draws)};
    std::filesystem::create_directories(folder);
    for (const sweep& one : sweeps) {
        write_heat_map(one, folder);
    }
    write_cells(sweeps, folder);
    std::cout << all.size() << " strikes, " << draw_count << " draws, every coefficient\n\n";
    print_table(sweeps);
    std::cout << "\n";
    for (const sweep& rival : std::span(sweeps).first(3)) {
        compare(sweeps.back(), rival);
    }
}

}  // namespace

int main(int argc, char** argv) {
    const std::string_view given = argc == 4 ? argv[3] : "30";
    std::size_t draws = 0;
    const bool whole = std::from_chars(given.begin(), given.end(), draws).ptr == given.end();
    if (argc < 3 || argc > 4 || !whole || draws < 2 || draws > 1000) {
        std::cerr << "Usage: strike_id DATA OUTPUT_FOLDER [DRAWS, 2 to 1000]\n";
        return 2;
    }
    try {
        run(argv[1], argv[2], draws);
    } catch (const std::exception& problem) {
        std::cerr << "strike_id: " << problem.what() << "\n";
        return 1;
    }
    return 0;
}
