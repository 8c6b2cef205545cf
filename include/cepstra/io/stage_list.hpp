#pragma once

// Stages chosen at run time, in order: how they are read, written and checked.

#include <cepstra/core/limits.hpp>
#include <cepstra/io/catalogue.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::io::detail {

/// Is written as a `chain` of its items is.
template <class Item>
struct written_list {
    std::vector<Item> items{};

    static constexpr bool writes_itself = true;
    static constexpr void fields(auto& /*self*/, auto /*visit*/) {}

    [[nodiscard]] std::string json_text(int levels, const std::string& indent) const {
        std::vector<std::string> each;
        each.reserve(items.size());
        for (const Item& item : items) {
            each.push_back(item.json_text(0, indent));
        }
        return json_list(each, levels, indent);
    }

    [[nodiscard]] std::string cpp_type() const {
        std::vector<std::string> each;
        each.reserve(items.size());
        for (const Item& item : items) {
            each.push_back(item.cpp_type());
        }
        return cpp_writer::chain_type(each);
    }

    [[nodiscard]] std::string cpp_value(cpp_writer& writer, const std::string& name,
                                        int named) const {
        std::vector<std::string> each;
        each.reserve(items.size());
        for (const Item& item : items) {
            each.push_back(item.cpp_type() +
                           item.cpp_value(writer, text(name, "_", each.size()), 1));
        }
        return cpp_writer::braced(each, named);
    }
};

inline std::string_view noun_for(domain kind) noexcept {
    constexpr std::array<std::string_view, 6> nouns{"the unframed signal",
                                                    "a frame's samples",
                                                    "a spectrum",
                                                    "features",
                                                    "frames",
                                                    "decisions"};
    return nouns[static_cast<std::size_t>(kind)];
}

/// Measures each frame's energy on its way to the next node.
struct energy_node final : node {
    using node::push;

    void push(const frame<float>& row) override {
        next->push(cepstra::detail::with_energy<float>(row));
    }
    void push(const lane_rows<float>& rows) override { next->push(rows); }
    void push(const frame_group<float>& group) override {
        next->push(cepstra::detail::with_energy<float>(group));
    }
};

struct stage_list : written_list<any_stage> {
    /// An array within the array stands for its stages, and a lone stage for a list of one.
    void read(json_reader& reader, const json& from, const std::string& field) {
        if (!from.is_array()) {
            items.push_back(reader.known(field).stage(reader, from, field));
            return;
        }
        for (std::size_t i = 0; i < from.size(); ++i) {
            read(reader, from[i], text(field, "[", i, "]"));
        }
    }

    /// The kind of row that the first choosy stage asks for.
    [[nodiscard]] domain first_need() const {
        for (const any_stage& stage : items) {
            if (const stage_traits its = stage->traits();
                its.takes != domain::rows || its.gives != domain::rows) {
                return its.takes;
            }
        }
        return domain::rows;
    }

    [[nodiscard]] bool wants_energy() const {
        return std::ranges::any_of(
            items, [](const any_stage& stage) { return stage->traits().uses_energy; });
    }

    /// Whether it can do without the end of the signal, as in `pipeline::streams`.
    [[nodiscard]] bool streams() const {
        return std::ranges::none_of(
            items, [](const any_stage& stage) { return stage->traits().whole_signal; });
    }

    /// What `rules` and `describe` do for a typed chain. `last` may be `rows`, for any kind of row.
    [[nodiscard]] layout checked(layout flow, domain kind, domain last, bool only_mappers) const {
        const auto fits = [&kind](domain wanted) {
            return wanted == kind || (wanted == domain::rows && cepstra::detail::is_row(kind));
        };
        for (std::size_t i = 0; i < items.size(); ++i) {
            const stage_traits its = items[i]->traits();
            if (!fits(its.takes)) {
                flow = flow.refused("it takes ", noun_for(its.takes), ", and is given ",
                                    noun_for(kind));
            } else if (only_mappers && !its.maps) {
                flow = flow.refused("here each stage turns one row into one row");
            } else if (cepstra::detail::is_row(kind) && flow.width() == 0) {
                flow = flow.refused("it is given rows with no columns");
            } else if (flow = items[i]->describe(flow); flow.width() > limits::fft_size) {
                flow = flow.refused("it gives ", flow.width(), " columns, over the limit of ",
                                    limits::fft_size);
            }
            if (!flow.problem.empty()) {
                return flow.refused("stages[", i, "] (", items[i]->name(), "): ", flow.problem);
            }
            kind = its.gives == domain::rows ? kind : its.gives;
        }
        return fits(last) ? flow
                          : flow.refused("stages: they must end in ", noun_for(last),
                                         ", and end in ", noun_for(kind));
    }

    /// Nodes, each joined to the next, and the width of each one's output.
    struct started {
        std::vector<std::unique_ptr<node>> nodes{};
        std::vector<std::size_t> widths{};
    };

    [[nodiscard]] started start(layout flow, bool keeps_energy) const {
        keeps_energy = keeps_energy || wants_energy();
        started all;
        const auto add = [&](std::unique_ptr<node> made) {
            if (!all.nodes.empty()) {
                all.nodes.back()->next = made.get();
            }
            all.nodes.push_back(std::move(made));
            all.widths.push_back(flow.width());
        };
        for (std::size_t i = 0; i < items.size(); ++i) {
            const any_window* const window = items[i]->traits().window;
            const bool fuses =
                window != nullptr && i + 1 < items.size() && items[i + 1]->traits().absorbs_window;
            const any_stage& stage = items[fuses ? ++i : i];
            std::unique_ptr<node> made = stage->start(flow, fuses ? *window : any_window());
            flow = stage->describe(flow);
            add(std::move(made));
            if (const stage_traits its = stage->traits();
                keeps_energy && its.takes == domain::signal && its.gives != domain::rows &&
                cepstra::detail::is_row(its.gives)) {
                add(std::make_unique<energy_node>());
            }
        }
        return all;
    }
};

}  // namespace cepstra::io::detail
