#pragma once

#include <cepstra/core/error.hpp>
#include <cepstra/core/frame.hpp>

#include <cstddef>
#include <map>
#include <utility>
#include <vector>

namespace cepstra::train {

/// How often each true label got each answer. The answer may be `decision::none`.
class confusion {
public:
    explicit confusion(std::size_t labels = 0) : totals_(labels) {}

    void add(int truth, int answer, double weight = 1) {
        if (static_cast<std::size_t>(truth) >= labels() ||
            (answer != decision::none && static_cast<std::size_t>(answer) >= labels())) {
            fail("labels ", truth, " and ", answer, " are not both among ", labels());
        }
        cells_[{truth, answer}] += weight;
        totals_[static_cast<std::size_t>(truth)] += weight;
    }

    void add(const confusion& other) {
        for (const auto& [cell, weight] : other.cells_) {
            add(cell.first, cell.second, weight);
        }
    }

    [[nodiscard]] std::size_t labels() const noexcept { return totals_.size(); }

    [[nodiscard]] double count(int truth, int answer) const {
        const auto cell = cells_.find({truth, answer});
        return cell == cells_.end() ? 0 : cell->second;
    }

    [[nodiscard]] double total(int truth) const { return totals_[static_cast<std::size_t>(truth)]; }

    /// The share of a label's examples that got it; 0 if it has none.
    [[nodiscard]] double recall(int label) const {
        return total(label) > 0 ? count(label, label) / total(label) : 0;
    }

    [[nodiscard]] double accuracy() const {
        double right = 0;
        double all = 0;
        for (int label = 0; std::cmp_less(label, labels()); ++label) {
            right += count(label, label);
            all += total(label);
        }
        return all > 0 ? right / all : 0;
    }

    /// The mean recall of the labels that have examples.
    [[nodiscard]] double balanced_accuracy() const {
        double recalls = 0;
        double present = 0;
        for (int label = 0; std::cmp_less(label, labels()); ++label) {
            recalls += recall(label);
            present += total(label) > 0 ? 1 : 0;
        }
        return present > 0 ? recalls / present : 0;
    }

private:
    std::map<std::pair<int, int>, double> cells_;
    std::vector<double> totals_;
};

}  // namespace cepstra::train
