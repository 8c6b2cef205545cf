// Repeats the experiments of Bhalke, Rama Rao and Bormane (2016), then tries other classifiers.
// Usage: instrument_id DATA OUTPUT_FOLDER [--quick]

#include "collection.hpp"
#include "trials.hpp"

#include <cepstra/io/classifier_charts.hpp>
#include <cepstra/io/output_file.hpp>
#include <cepstra/train/linear_svm.hpp>
#include <cepstra/train/metrics.hpp>
#include <cepstra/train/nearest_template.hpp>
#include <cepstra/train/tree.hpp>

#include <algorithm>
#include <array>
#include <cstdio>
#include <exception>
#include <numeric>
#include <string_view>

namespace {

using namespace instrument_id;

struct task {
    std::string_view title;
    naming name;
    std::string_view published;  ///< For MFCCs alone, and with the bispectral features.
};

constexpr std::array<task, 2> tasks{
    {{"instrument", &note::instrument, "0.750, 0.814"}, {"family", &note::family, "0.790, 0.875"}}};

double mean_of(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

std::string mean_and_range(std::span<const double> values) {
    const auto [least, most] = std::ranges::minmax(values);
    return text(io::fixed(mean_of(values), 3), " (", io::fixed(least, 3), " to ",
                io::fixed(most, 3), ")");
}

class experiments {
public:
    experiments(const io::path& data, io::path output, bool quick)
        : output_(std::move(output)), seeds_(quick ? 1 : 5), fold_count_(quick ? 3 : 10),
          notes_(read_notes(data / "notes/train.csv", quick ? 4 : 1)), known_(notes_.size()) {
        std::ranges::move(read_notes(data / "notes/test.csv", quick ? 4 : 1),
                          std::back_inserter(notes_));
        std::filesystem::create_directories(output_);
    }

    [[nodiscard]] std::string bispectral_gain() const {
        std::string out =
            text("## Accuracy of the CPNN: mean and range over ", seeds_, " seeds\n\n",
                 "| Labels | Protocol | MFCC | MFCC and bispectrum | McNemar's p |",
                 " Paper |\n|---|---|---|---|---|---|\n");
        for (const task& one : tasks) {
            out += gain_row(one, true);
            out += gain_row(one, false);
        }
        return out;
    }

    [[nodiscard]] std::string families() const {
        std::string out = "\n## Bicoherence of all notes\n\n| Family | Notes | Mean squared "
                          "bicoherence | Median | Not Gaussian | Not linear | Silence |\n"
                          "|---|---|---|---|---|---|---|\n";
        const train::label_set names = labels_of(notes_, &note::family);
        for (const std::string& family : names.names()) {
            out += family_row(family);
        }
        return out + family_row("");
    }

    [[nodiscard]] std::string classifiers() const {
        std::string out =
            "\n## Accuracy for instruments: folds, and the split\n\n| Classifier |"
            " Paper's features | Projected by LDA | Features of `notes`, projected |\n"
            "|---|---|---|---|\n";
        const auto add = [&](std::string_view name, auto trainer) {
            out += classifier_row(name, learner_of(trainer));
        };
        add("ID3 tree", [](const auto& rows) { return train::tree(rows); });
        add("Nearest template", [](const auto& rows) { return train::nearest_template(rows); });
        add("Linear SVM", [](const auto& rows) { return train::linear_svm(rows, {.cost = 10}); });
        add("CPNN", [](const auto& rows) { return train::cpnn(rows); });
        return out;
    }

    [[nodiscard]] std::string our_recipe() const {
        std::string out = text("\n## Accuracy of `notes` by folds: mean and range over ", seeds_,
                               " seeds\n\n| Labels | Accuracy |\n|---|---|\n");
        for (const task& one : tasks) {
            std::vector<double> scores;
            for (std::uint64_t seed = 1; seed <= seeds_; ++seed) {
                scores.push_back(cross_validate_notes(one.name, seed));
            }
            out += text("| ", one.title, " | ", mean_and_range(scores), " |\n");
        }
        return out;
    }

private:
    /// The two lists' 70/30 split, or folds of the training list.
    [[nodiscard]] std::vector<train::fold> protocol(bool split, std::uint64_t seed) const {
        if (!split) {
            const train::dataset data = dataset_of(notes_, &note::instrument, &note::paper);
            return train::stratified_folds(std::span(data.labels).first(known_), fold_count_, seed);
        }
        train::fold lists;
        for (std::size_t row = 0; row < notes_.size(); ++row) {
            (row < known_ ? lists.training : lists.held_out).push_back(row);
        }
        return {lists};
    }

    [[nodiscard]] std::string gain_row(const task& one, bool split) const {
        const train::label_set labels = labels_of(notes_, one.name);
        const std::array<train::dataset, 2> data{dataset_of(notes_, one.name, &note::paper, 13),
                                                 dataset_of(notes_, one.name, &note::paper)};
        std::array<std::vector<double>, 2> scores;
        std::vector<double> chances;
        for (std::uint64_t seed = 1; seed <= seeds_; ++seed) {
            const learner cpnn = after_scaling(
                learner_of([seed](const auto& rows) { return train::cpnn(rows, {.seed = seed}); }));
            std::array<outcome, 2> both;
            for (std::size_t i = 0; i < 2; ++i) {
                both[i] = trial(data[i], protocol(split, seed), cpnn);
                const train::confusion counts = both[i].confusion(labels.size());
                scores[i].push_back(counts.accuracy());
                if (split && seed == 1) {
                    const std::string name = text(one.title, i == 0 ? "-mfcc" : "-mfcc-bispectrum");
                    io::write_file(output_ / (name + ".svg"),
                                   io::confusion_chart(counts, labels.names(), name).svg());
                }
            }
            chances.push_back(
                train::mcnemar(both[0].truth, both[0].answers, both[1].answers).p_value());
        }
        const auto [least, most] = std::ranges::minmax(chances);
        return text("| ", one.title, " | ", split ? "70/30" : text(fold_count_, " folds"), " | ",
                    mean_and_range(scores[0]), " | ", mean_and_range(scores[1]), " | ",
                    io::fixed(least, 3), " to ", io::fixed(most, 3), " | ", one.published, " |\n");
    }

    /// An empty name stands for every family.
    [[nodiscard]] std::string family_row(const std::string& family) const {
        std::vector<double> bicoherences;
        double not_gaussian = 0;
        double not_linear = 0;
        double samples = 0;
        double kept = 0;
        for (const note& one : notes_) {
            if (family.empty() || one.family == family) {
                bicoherences.push_back(one.paper[0].back());
                not_gaussian += one.tests.gaussianity.p_value < 0.05 ? 1 : 0;
                not_linear += one.tests.linearity.p_value < 0.05 ? 1 : 0;
                samples += static_cast<double>(one.samples);
                kept += static_cast<double>(one.kept);
            }
        }
        std::ranges::sort(bicoherences);
        const std::size_t count = bicoherences.size();
        const auto percent = [](double share) { return " " + io::fixed(100 * share, 0) + " % |"; };
        return text(
            "| ", family.empty() ? "all" : family, " | ", count, " | ",
            io::fixed(mean_of(bicoherences), 3), " | ", io::fixed(bicoherences[count / 2], 3), " |",
            percent(not_gaussian / static_cast<double>(count)),
            percent(not_linear / static_cast<double>(count)), percent(1 - kept / samples), "\n");
    }

    [[nodiscard]] std::string classifier_row(std::string_view name, const learner& learn) const {
        const auto cell = [this](table<float> note::*features, const learner& prepared) {
            const train::dataset data = dataset_of(notes_, &note::instrument, features);
            const auto score = [&](bool split) {
                const outcome result = trial(data, protocol(split, 1), prepared);
                return io::fixed(result.confusion(data.label_count()).accuracy(), 3);
            };
            return text(" | ", score(false), ", ", score(true));
        };
        return text("| ", name, cell(&note::paper, after_scaling(learn)),
                    cell(&note::paper, after_projection(learn)),
                    cell(&note::ours, after_projection(learn)), " |\n");
    }

    [[nodiscard]] double cross_validate_notes(naming name, std::uint64_t seed) const {
        const train::label_set labels = labels_of(notes_, name);
        const train::label_set instruments = labels_of(notes_, &note::instrument);
        train::confusion counts(labels.size());
        for (const train::fold& fold : protocol(false, seed)) {
            std::vector<recipes::labelled_note> known;
            for (const std::size_t row : fold.training) {
                const note& one = notes_[row];
                known.push_back(
                    {one.ours, labels.index_of(one.*name), instruments.index_of(one.instrument)});
            }
            const auto model =
                recipes::train_notes(recipes::notes_recipe<>{}.settings, known, labels);
            for (const std::size_t row : fold.held_out) {
                counts.add(labels.index_of(notes_[row].*name),
                           model->classifier.classify(notes_[row].ours[0]).label);
            }
        }
        return counts.accuracy();
    }

    io::path output_;
    std::uint64_t seeds_;
    std::size_t fold_count_;
    std::vector<note> notes_;  ///< The training list's, then the test list's.
    std::size_t known_;        ///< How many are the training list's.
};

}  // namespace

int main(int argc, char** argv) {
    const bool quick = argc == 4 && std::string_view(argv[3]) == "--quick";
    if (argc != 3 && !quick) {
        std::fputs("usage: instrument_id DATA OUTPUT_FOLDER [--quick]\n", stderr);
        return 2;
    }
    try {
        const experiments all(argv[1], argv[2], quick);
        const std::string report =
            all.bispectral_gain() + all.families() + all.classifiers() + all.our_recipe();
        cepstra::io::write_file(cepstra::io::path(argv[2]) / "results.md", report);
        std::fputs(report.c_str(), stdout);
    } catch (const std::exception& problem) {
        std::fprintf(stderr, "instrument_id: %s\n", problem.what());
        return 1;
    }
    return 0;
}
