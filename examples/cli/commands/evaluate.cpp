#include "commands/evaluate.hpp"

#include "commands/plot.hpp"
#include "console.hpp"
#include "recipe.hpp"

#include <cepstra/io/classifier_charts.hpp>
#include <cepstra/io/output_file.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace cepstra::cli {
namespace {

std::size_t characters_in(std::string_view utf8) {
    return static_cast<std::size_t>(std::ranges::count_if(
        utf8, [](char c) { return (static_cast<unsigned char>(c) & 0xc0U) != 0x80; }));
}

std::string right_aligned(std::string_view words, std::size_t width) {
    return text(std::string(width - std::min(width, characters_in(words)), ' '), words);
}

/// Rows are true labels. Columns are answers, under the rows' numbers.
std::string matrix_text(const evaluation& result) {
    constexpr std::size_t cell = 6;
    const int count = static_cast<int>(result.labels.size());
    std::size_t widest = 0;
    for (const std::string& label : result.labels) {
        widest = std::max(widest, characters_in(label));
    }
    const auto amount = [&](int truth, int answer) {
        const double n = result.confusion.count(truth, answer);
        const int decimals = std::abs(n - std::round(n)) < 1e-6 ? 0 : 1;
        return " " + right_aligned(n == 0 ? "." : io::fixed(n, decimals), cell - 1);
    };
    std::string out =
        "Rows are true labels, and columns are answers.\n" + std::string(widest + 4, ' ');
    for (int answer = 0; answer < count; ++answer) {
        out += right_aligned(text(answer + 1), cell);
    }
    out += "  none  recall\n";
    for (int truth = 0; truth < count; ++truth) {
        const std::string& label = result.labels[static_cast<std::size_t>(truth)];
        out += right_aligned(io::line_text(label), widest) + right_aligned(text(truth + 1), 4);
        for (int answer = 0; answer < count; ++answer) {
            out += amount(truth, answer);
        }
        const bool present = result.confusion.total(truth) > 0;
        out += amount(truth, decision::none) +
               right_aligned(present ? io::fixed(result.confusion.recall(truth), 3) : "-", 8) +
               "\n";
    }
    return out;
}

std::string evaluation_picture(const evaluation& result) {
    const auto& [name, score] = result.scores.at(0);
    std::vector<io::chart> panels{
        io::confusion_chart(result.confusion, result.labels,
                            text("Confusion matrix; ", name, " ", io::fixed(score, 4)))};
    panels.insert(panels.end(), result.charts.begin(), result.charts.end());
    return io::chart::svg_of(panels);
}

/// For more labels than a matrix can show.
std::string recalls_text(const evaluation& result) {
    std::string out = "The recall of each label that has examples:\n";
    for (int truth = 0; std::cmp_less(truth, result.labels.size()); ++truth) {
        if (result.confusion.total(truth) > 0) {
            out += text(io::fixed(result.confusion.recall(truth), 3), "  ",
                        io::line_text(result.labels[static_cast<std::size_t>(truth)]), "\n");
        }
    }
    return out;
}

}  // namespace

int evaluate_command::run() const {
    if (plot == "-") {
        throw usage_error("--plot needs a file, for the scores go to standard output");
    }
    std::optional<io::output_file> picture;  // first, so that a bad path costs no evaluation
    if (!plot.empty()) {
        require_svg(plot);
        picture.emplace(plot);
    }
    const model_pointer trained = open_model(model);
    corpus examples(recordings);
    const evaluation result = trained->evaluate(examples);
    std::string report;
    for (const auto& [name, score] : result.scores) {
        report += text(name, "\t", io::fixed(score, 4), "\n");
    }
    constexpr std::size_t widest_matrix = 200;
    report += "\n" + (result.labels.size() <= widest_matrix ? matrix_text : recalls_text)(result);
    io::write_file("-", report + result.remarks);
    if (picture) {
        picture->write(evaluation_picture(result));
        picture->commit();
    }
    if (examples.skipped() > 0) {
        complain(text(examples.skipped(), " of ", examples.size(), " recordings were left out"));
        return bad_input;
    }
    return 0;
}

}  // namespace cepstra::cli
