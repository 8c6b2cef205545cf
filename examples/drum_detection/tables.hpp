#pragma once

// The paper's Tables 1 to 5 in Markdown, and its Figure 1.

#include "experiment.hpp"

#include <cepstra/io/chart.hpp>
#include <cepstra/io/text.hpp>

#include <array>
#include <cstdio>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace drum_detection {

using space = recipes::drums_paper_space;
using cells = std::vector<std::string>;

/// The searches for one drum, by their place on the grid of contexts.
struct tuned_drum {
    std::string name;
    std::map<std::size_t, train::search_result> searches;

    [[nodiscard]] std::size_t place() const { return train::best_of(searches).first; }
    [[nodiscard]] const train::search_result& search() const { return searches.at(place()); }
    [[nodiscard]] settings best() const { return space::settings_at(place(), search().best); }
};

inline void print_row(const cells& row) {
    for (const std::string& cell : row) {
        std::printf("| %s ", cell.c_str());
    }
    std::puts("|");
    std::fflush(stdout);
}

inline void print_heading(const std::string& title, const cells& columns) {
    std::printf("\n%s\n\n", title.c_str());
    print_row(columns);
    print_row(cells(columns.size(), "---"));
}

inline cells with_drums(cells first, const std::vector<tuned_drum>& drums) {
    for (const tuned_drum& drum : drums) {
        first.push_back(drum.name);
    }
    return first;
}

inline std::string percent(double share) { return io::fixed(100 * share, 1); }

/// With a dagger where McNemar's test tells the two apart.
inline std::string compared(const outcome& result, const outcome& other) {
    return percent(result.precision) + (result.p_value_against(other) < 0.05 ? " †" : "");
}

inline void print_table_1(const experiment& data, const cells& names) {
    print_heading("Table 1. Onsets with and without each drum, and precision at 95 % recall. "
                  "† differs from the column before (p < 0.05).",
                  {"drum", "train", "test", "baseline", "no MFCC", "default MFCC"});
    for (const std::string& drum : names) {
        const auto split = [&](const recipes::marked_onsets& onsets) {
            return text(onsets.count(drum), "/", onsets.size() - onsets.count(drum));
        };
        cells row{drum, split(data.training()), split(data.test())};
        if (data.can_score(drum)) {
            const outcome always = data.baseline(drum);
            const outcome without = data.score(drum, {}, false);
            row.insert(row.end(), {percent(always.precision), compared(without, always),
                                   compared(data.score(drum, {}), without)});
        } else {
            row.insert(row.end(), {"too few to score", "", ""});
        }
        print_row(row);
    }
}

inline std::array<std::string, 10> values_of(const settings& s) {
    return {
        text(s.context),         text(s.frame),        text(s.hop),
        text(s.fft_size),        text(s.band_count),   s.normalise ? "1" : "0",
        s.logarithm ? "1" : "0", text(s.coefficients), s.delta == delta_rule::simple ? "1" : "0",
        text(s.delta_reach)};
}

inline void print_table_2(const std::vector<tuned_drum>& drums) {
    constexpr std::array meanings{"context",    "frame",       "hop",       "FFT size",
                                  "filters",    "normalise",   "logarithm", "coefficients",
                                  "delta type", "delta window"};
    print_heading("Table 2. The settings of the lowest energy on the training list.",
                  with_drums({"parameter", "default"}, drums));
    for (std::size_t p = 0; p < meanings.size(); ++p) {
        cells row{text("p", p + 1, " ", meanings[p]), values_of({})[p]};
        for (const tuned_drum& drum : drums) {
            row.push_back(values_of(drum.best())[p]);
        }
        print_row(row);
    }
}

inline void print_table_3(const experiment& data, const std::vector<tuned_drum>& drums) {
    std::set<std::size_t> places;
    for (const tuned_drum& drum : drums) {
        for (const auto& [place, search] : drum.searches) {
            places.insert(place);
        }
    }
    print_heading("Table 3. Test precision of each context's best settings. Bold is the best "
                  "context on the training list.",
                  with_drums({"context"}, drums));
    for (const std::size_t place : places) {
        cells row{text(space::context_at(place))};
        for (const tuned_drum& drum : drums) {
            if (!drum.searches.contains(place)) {
                row.emplace_back("");
                continue;
            }
            const settings best = space::settings_at(place, drum.searches.at(place).best);
            const char* const bold = place == drum.place() ? "**" : "";
            row.push_back(text(bold, percent(data.score(drum.name, best).precision), bold));
        }
        print_row(row);
    }
}

inline void print_gains(const experiment& data, const std::vector<tuned_drum>& drums) {
    print_heading("The gain over the defaults, in cross-validation and on the test list.",
                  {"drum", "folds, default", "folds, tuned", "test, default", "test, tuned", "p"});
    for (const tuned_drum& drum : drums) {
        const outcome plain = data.score(drum.name, {});
        const outcome tuned = data.score(drum.name, drum.best());
        const double p = tuned.p_value_against(plain);
        const double start = drum.searches.at(space::default_place).trace[0];
        print_row({drum.name, percent(1 - start), percent(1 - drum.search().energy),
                   percent(plain.precision), percent(tuned.precision),
                   p < 0.001 ? "< 0.001" : io::fixed(p, 3)});
    }
}

inline void print_table_4(const experiment& data, const std::vector<tuned_drum>& drums) {
    print_heading(
        "Table 4. Test precision with one parameter back at its default. † differs from "
        "the tuned settings. Blank: it is the default, or leaves more coefficients than filters.",
        with_drums({"parameter"}, drums));
    std::vector<outcome> tuned;
    tuned.reserve(drums.size());
    for (const tuned_drum& drum : drums) {
        tuned.push_back(data.score(drum.name, drum.best()));
    }
    const space all;
    for (std::size_t p = 0; p < all.start.size(); ++p) {
        cells row{text("p", p + 2)};
        for (std::size_t d = 0; d < drums.size(); ++d) {
            train::point changed = drums[d].search().best;
            changed[p] = all.start[p];
            const settings features = space::settings_at(drums[d].place(), changed);
            const bool is_new = changed != drums[d].search().best && all.holds(changed);
            row.push_back(is_new ? compared(data.score(drums[d].name, features), tuned[d]) : "");
        }
        print_row(row);
    }
}

inline void print_table_5(const experiment& data, const std::vector<tuned_drum>& drums) {
    print_heading("Table 5. Test precision for each row's drum with each column's settings. "
                  "† differs from its own.",
                  with_drums({"drum"}, drums));
    for (const tuned_drum& drum : drums) {
        const outcome own = data.score(drum.name, drum.best());
        cells row{drum.name};
        for (const tuned_drum& other : drums) {
            row.push_back(
                compared(&other == &drum ? own : data.score(drum.name, other.best()), own));
        }
        print_row(row);
    }
}

/// The energy at each fall in temperature, for each drum's best context.
inline std::string figure_1(const std::vector<tuned_drum>& drums) {
    constexpr std::size_t temperatures = train::cooling{}.temperatures;
    double highest = 0;
    for (const tuned_drum& drum : drums) {
        highest = (std::max)(highest, std::ranges::max(drum.search().trace));
    }
    io::chart figure("Annealing at each drum's best context", {"temperature step", 0, temperatures},
                     {"energy: 1 - precision at 95 % recall", 0, highest});
    for (std::size_t d = 0; d < drums.size(); ++d) {
        const std::vector<double>& trace = drums[d].search().trace;
        std::vector<double> steps;
        std::vector<double> energies;
        for (std::size_t step = 0; step <= temperatures; ++step) {
            steps.push_back(static_cast<double>(step));
            energies.push_back(trace[step * (trace.size() - 1) / temperatures]);
        }
        figure.line(steps, energies, {drums[d].name, d});
    }
    return figure.svg();
}

}  // namespace drum_detection
