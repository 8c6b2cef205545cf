#include "recipe.hpp"

#include "console.hpp"
#include "model.hpp"

#include <algorithm>

namespace cepstra::cli {
namespace {

const io::named_recipe& recipe_named(std::string_view name) {
    std::string known;
    for (const io::named_recipe& candidate : all_recipes()) {
        if (candidate.name == name) {
            return candidate;
        }
        known += text(known.empty() ? "" : ", ", candidate.name);
    }
    throw usage_error(text("there is no recipe ", name, "; choose from ", known));
}

}  // namespace

io::recipe_options recipe_choice::checked() const {
    const io::named_recipe& chosen = recipe_named(name);
    const bool custom = name == "custom";
    const auto refuse = [this](bool unused, std::string_view option, std::string_view unless) {
        if (unused) {
            throw usage_error(text("the recipe ", name, " has no use for ", option, unless));
        }
    };
    refuse(options.depth && !chosen.takes_depth, "--depth", "");
    refuse(delay_ms && !chosen.takes_delay, "--delay", "");
    refuse(options.from_scratch && name != "drums", "--from-scratch", "");
    refuse(!custom && options.custom != io::custom_options{},
           "--per, --classifier or the options of features", "; those are for -r custom");
    refuse(custom && options.depth && options.custom.classifier != io::classifier_kind::tree,
           "--depth", " without --classifier tree");
    refuse(custom && delay_ms && options.custom.unit != per::attack, "--delay",
           " without --per attack");
    if (options.custom.unit == per::hit) {
        throw usage_error("--per is frame, attack or clip; the recipe drums learns hits");
    }
    io::recipe_options all = options;
    if (delay_ms) {
        if (!(*delay_ms >= 0 && *delay_ms <= 1000)) {
            throw usage_error(text("--delay is from 0 to 1000 ms, not ", *delay_ms));
        }
        all.delay = {*delay_ms / 1000};
    }
    return all;
}

io::any_recipe recipe_choice::recipe() const {
    io::any_recipe chosen = recipe_named(name).make(checked());
    chosen.variations = {.copies = variations, .seed = options.seed};
    return chosen;
}

std::string recipes_help() {
    std::string lines = "Recipes:";
    for (const io::named_recipe& one : all_recipes()) {
        lines += text("\n  ", one.name, std::string(18 - one.name.size(), ' '), one.summary);
    }
    return lines;
}

}  // namespace cepstra::cli
