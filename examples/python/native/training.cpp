#include "training.hpp"

#include "../../tables/tables.hpp"
#include "levelled.hpp"

#include <cepstra/io/json_fields.hpp>
#include <cepstra/train/corpus.hpp>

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

/// `rate` is that of the recordings, so the option of that name is `model_rate`.
std::string keyword_for(std::string_view option, std::string_view value) {
    return text(option == "rate" ? "model_rate" : option,
                value.empty() ? "" : text("=\"", value, "\""));
}

tables::recipe recipe_with(std::string_view recipe, const io::json& given) {
    using namespace cepstra::detail;
    tables::recipe chosen{std::string(recipe)};
    std::vector<member> members = members_of(value_of(chosen.options));
    members.push_back({"variations", value_of(chosen.copies)});
    io::detail::json_reader reader(recipe);
    for (const auto& [name, value] : members) {
        if (const std::string keyword = keyword_for(name, ""); given.contains(keyword)) {
            reader.read(given[keyword], value, keyword);
        }
    }
    tables::check_options(recipe, chosen.options, keyword_for);
    return chosen;
}

}  // namespace

std::string fit(std::string_view recipe, std::string_view options, std::span<const take> takes,
                std::vector<std::string>& warnings) {
    return recipe_with(recipe, io::parse_json(options, "options"))
        .fit(corpus_of_takes(takes, warnings));
}

}  // namespace cepstra::python
