#include "training.hpp"

#include "levelled.hpp"
#include "tables.hpp"

#include <cepstra/io/any_recipe.hpp>

#include <algorithm>
#include <mutex>

namespace cepstra::python {
namespace {

std::string recording_name(std::size_t index) { return text("recording ", index); }

/// Recordings in memory, as a corpus that names them in errors and keeps its warnings.
class corpus_of_takes {
public:
    corpus_of_takes(std::span<const take> takes, std::vector<std::string>& warnings)
        : recordings_(recordings_of(takes, warnings)), view_(recordings_), warnings_(warnings) {}

    [[nodiscard]] std::size_t size() const { return view_.size(); }
    [[nodiscard]] const train::label_set& labels() const { return view_.labels(); }
    [[nodiscard]] hertz rate_of(std::size_t i) const { return view_.rate_of(i); }
    [[nodiscard]] std::string label_of(std::size_t i) const { return view_[i].label; }
    [[nodiscard]] std::string group_of(std::size_t i) const { return view_[i].group; }
    [[nodiscard]] static std::string source_of(std::size_t i) { return recording_name(i); }

    void for_each(hertz rate, const train::example_visitor& visit) const {
        view_.for_each(rate, [&visit](const train::example& one) {
            try {
                visit(one);
            } catch (const error& problem) {
                fail(recording_name(one.index), ": ", problem.what());
            }
        });
    }

    void warn(std::string_view message) const {
        const std::lock_guard lock(guard_);
        warnings_.emplace_back(message);
    }

private:
    static std::vector<train::recording> recordings_of(std::span<const take> takes,
                                                       std::vector<std::string>& warnings) {
        std::vector<train::recording> all;
        for (const take& one : takes) {
            all.push_back({levelled(one.samples, one.rate, recording_name(all.size()), warnings),
                           one.rate, one.label, one.spans, one.group});
        }
        return all;
    }

    std::vector<train::recording> recordings_;
    train::corpus_view view_;
    std::vector<std::string>& warnings_;
    mutable std::mutex guard_;
};

io::any_recipe recipe_with(const io::named_recipe& chosen, const io::json& given) {
    io::detail::json_reader reader(chosen.name);
    const auto read = [&](const std::string& name, auto& value) {
        if (given.contains(name)) {
            reader.read(given[name], value, name);
        }
    };
    io::recipe_options options;
    read("depth", options.depth);
    read("delay", options.delay);
    read("seed", options.seed);
    read("from_scratch", options.from_scratch);
    read("per", options.custom.unit);
    read("classifier", options.custom.classifier);
    read("window", options.custom.window);
    read("frame", options.custom.frame);
    read("hop", options.custom.hop);
    read("scale", options.custom.scale);
    read("bands", options.custom.bands);
    read("fmin", options.custom.fmin);
    read("fmax", options.custom.fmax);
    read("model_rate", options.custom.rate);
    read("coefficients", options.custom.coefficients);
    read("deltas", options.custom.deltas);
    io::any_recipe recipe = chosen.make(options);
    recipe.variations = {.copies = 0, .seed = options.seed};
    read("variations", recipe.variations.copies);
    return recipe;
}

}  // namespace

std::vector<std::tuple<std::string_view, std::string_view, bool, bool>> recipe_table() {
    std::vector<std::tuple<std::string_view, std::string_view, bool, bool>> all;
    for (const io::named_recipe& one : all_recipes()) {
        all.emplace_back(one.name, one.summary, one.takes_depth, one.takes_delay);
    }
    return all;
}

std::string fit(std::string_view recipe, std::string_view options, std::span<const take> takes,
                std::vector<std::string>& warnings) {
    const auto found = std::ranges::find(all_recipes(), recipe, &io::named_recipe::name);
    if (found == all_recipes().end()) {
        fail("there is no recipe ", recipe);
    }
    const io::any_recipe chosen = recipe_with(*found, io::parse_json(options, "options"));
    return chosen.fit(corpus_of_takes(takes, warnings));
}

}  // namespace cepstra::python
