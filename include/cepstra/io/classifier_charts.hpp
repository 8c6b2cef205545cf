#pragma once

// Pictures of what a classifier did, and of what it learnt.

#include <cepstra/classify/cpnn.hpp>
#include <cepstra/io/chart.hpp>
#include <cepstra/train/confusion.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace cepstra::io {

/// Each cell is coloured by its share of its row, and shows its count. There is a column for no
/// answer if that was ever given.
inline chart confusion_chart(const train::confusion& counts, std::span<const std::string> labels,
                             std::string title = "Confusion matrix") {
    constexpr std::size_t most = 200;
    if (labels.size() != counts.labels() || labels.size() > most) {
        fail("a confusion matrix is drawn for up to ", most,
             " labels, each with a name; there are ", counts.labels(), ", and ", labels.size(),
             " names");
    }
    const std::size_t rows = labels.size();
    const auto truth_in = [rows](std::size_t row) { return static_cast<int>(rows - 1 - row); };
    const auto count_at = [&](std::size_t column, std::size_t row) {
        return counts.count(truth_in(row),
                            column < rows ? static_cast<int>(column) : decision::none);
    };
    const auto share_at = [&](std::size_t column, std::size_t row) {
        const double total = counts.total(truth_in(row));
        return total > 0 ? count_at(column, row) / total : cepstra::detail::not_a_number();
    };
    std::vector<std::string> answers(labels.begin(), labels.end());
    for (std::size_t row = 0; row < rows && answers.size() == rows; ++row) {
        if (count_at(rows, row) > 0) {
            answers.emplace_back("(none)");
        }
    }
    const auto wide = static_cast<double>(answers.size());
    const auto tall = static_cast<double>(rows);
    const double cell = (std::max)(26.0, 320 / (std::max)(tall, 1.0));
    chart picture(std::move(title), {"answer", 0, wide, answers},
                  {"true label", 0, tall, {labels.rbegin(), labels.rend()}},
                  {cell * wide, cell * tall});
    picture.heat_map(answers.size(), rows, share_at, {"share of the true label", 0, 1});
    for (std::size_t row = 0; row < rows; ++row) {
        for (std::size_t column = 0; column < answers.size(); ++column) {
            if (const double n = count_at(column, row); n > 0) {
                picture.caption(static_cast<double>(column) + 0.5, static_cast<double>(row) + 0.5,
                                fixed(n, std::abs(n - std::round(n)) < 1e-6 ? 0 : 1),
                                share_at(column, row));
            }
        }
    }
    return picture;
}

/// Each neuron shows its answer, and is coloured by its confidence. `map` has passed `describe`.
inline chart map_chart(const classify::cpnn& map, std::string title = "The CPNN's map") {
    const auto side = static_cast<double>(map.side);
    std::vector<std::string> numbers(map.side);
    for (std::size_t i = 0; i < map.side; ++i) {
        numbers[i] = text(i);
    }
    double cell = 48;
    for (const std::string_view label : map.labels) {
        cell = (std::max)(cell, 0.9 * detail::text_width(label));
    }
    chart picture(std::move(title), {"column", 0, side, numbers}, {"row", 0, side, numbers},
                  {cell * side, (std::max)(36 * side, 200.0)});
    const auto answer_at = [&](std::size_t column, std::size_t row) {
        return map.answer_of(row * map.side + column);
    };
    picture.heat_map(
        map.side, map.side,
        [&](std::size_t column, std::size_t row) { return answer_at(column, row).confidence; },
        {"confidence", 0, 1});
    for (std::size_t row = 0; row < map.side; ++row) {
        for (std::size_t column = 0; column < map.side; ++column) {
            const decision answer = answer_at(column, row);
            const auto label = static_cast<std::size_t>(answer.label);
            picture.caption(static_cast<double>(column) + 0.5, static_cast<double>(row) + 0.5,
                            map.labels.empty() ? text(label) : text(map.labels[label]),
                            answer.confidence);
        }
    }
    return picture;
}

}  // namespace cepstra::io
