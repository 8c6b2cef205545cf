#pragma once

// Stages chosen at run time, in order, and their check.

#include <cepstra/core/limits.hpp>
#include <cepstra/pipeline/concat.hpp>
#include <cepstra/pipeline/detail/any_stage.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

namespace cepstra::detail::inline CEPSTRA_ISA {

inline std::string_view noun_for(domain kind) noexcept {
    constexpr std::array<std::string_view, 6> nouns{"the unframed signal",
                                                    "a frame's samples",
                                                    "a spectrum",
                                                    "features",
                                                    "frames",
                                                    "decisions"};
    return nouns[static_cast<std::size_t>(kind)];
}

struct stage_list {
    std::vector<any_stage> items{};
    bool keeps_energy = false;  ///< Fills in `stamp::energy` for stages that follow the list.
    /// Whether an error message starts with the stage's index, as in "stages[2]". That helps a user
    /// who wrote the list, but not one who chose a preset.
    bool cites_places = true;

    using reflected_as = stage_list;
    static constexpr value_kind kind_of_value = value_kind::stages;
    static void fields(const stage_list& self, auto visit) {
        for (const any_stage& stage : self.items) {
            if (stage.is_saved()) {
                visit("", stage);
            }
        }
    }

    CEPSTRA_NOINLINE void push_back(const any_stage& stage) { items.push_back(stage); }

    [[nodiscard]] bool any_has(bool stage_traits::*trait) const {
        for (const any_stage& stage : items) {
            if (stage.traits().*trait) {
                return true;
            }
        }
        return false;
    }

    [[nodiscard]] bool wants_energy() const { return any_has(&stage_traits::uses_energy); }

    /// Whether it can do without the end of the signal, as in `pipeline::streams`.
    [[nodiscard]] bool streams() const { return !any_has(&stage_traits::whole_signal); }

    [[nodiscard]] bool decides() const {
        return std::any_of(items.begin(), items.end(), [](const any_stage& stage) {
            return stage.traits().gives == domain::decision;
        });
    }

    [[nodiscard]] bool maps_lanes() const {
        for (const any_stage& stage : items) {
            if (!stage.is_check() && !stage.traits().works_in_lanes) {
                return false;
            }
        }
        return true;
    }

    /// The kind of row that the list takes. Its first stage that `constrains_input` decides.
    [[nodiscard]] domain first_need() const {
        for (const any_stage& stage : items) {
            if (const stage_traits its = stage.traits(); constrains_input(its.takes, its.gives)) {
                return its.takes;
            }
        }
        return domain::rows;
    }

    /// Applies the `rules` and each stage's `describe`, as a typed chain does. The input is of the
    /// given `kind`, and the output must be one that a stage which takes `last` would accept.
    [[nodiscard]] CEPSTRA_NOINLINE layout checked(layout flow, domain kind, domain last,
                                                  bool only_mappers = false) const {
        for (std::size_t i = 0; i < items.size(); ++i) {
            const stage_traits its = items[i].traits();
            flow = items[i].is_check() ? items[i].describe(flow)
                                       : after(items[i], flow, kind, only_mappers);
            if (!flow.problem.empty()) {
                return cites_places && items[i].is_saved()
                           ? flow.refused("stages[", i, "] (", tag_of(value_of(items[i])),
                                          "): ", flow.problem)
                           : flow;
            }
            kind = its.gives == domain::rows ? kind : its.gives;
        }
        return misfit_between(last, kind) == misfit::none
                   ? flow
                   : flow.refused("stages: they must end in ", noun_for(last), ", and end in ",
                                  noun_for(kind));
    }

    /// The same, but it throws `error` where that refuses.
    [[nodiscard]] layout output(const layout& in, domain kind, domain last) const {
        layout out = checked(in, kind, last);
        if (!out.problem.empty()) {
            fail(out.problem);
        }
        return out;
    }

private:
    static layout after(const any_stage& stage, const layout& in, domain kind, bool only_mappers) {
        const stage_traits its = stage.traits();
        if (misfit_between(its.takes, kind) != misfit::none) {
            return in.refused("it takes ", noun_for(its.takes), ", and is given ", noun_for(kind));
        }
        if (only_mappers && !its.maps) {
            return in.refused("here each stage turns one row into one row");
        }
        // A branch may be switched off by giving no columns, and stages after that have no work.
        if (is_row(kind) && in.width() == 0 && !(its.maps && its.keeps_width)) {
            return in.refused("it is given rows with no columns");
        }
        layout out = stage.describe(in);
        return out.width() <= limits::fft_size
                   ? out
                   : in.refused("it gives ", out.width(), " columns, over the limit of ",
                                limits::fft_size);
    }
};

struct branch_list {
    std::vector<stage_list> items{};

    static constexpr value_kind kind_of_value = value_kind::branches;
    static void fields(const branch_list& self, auto visit) {
        for (const stage_list& branch : self.items) {
            visit("", branch);
        }
    }

    /// The branches' columns, side by side. Each maps its input, or else pools it.
    [[nodiscard]] layout joined(const layout& in, domain kind, bool maps) const {
        layout all = in;
        for (std::size_t i = 0; i < items.size(); ++i) {
            layout own = items[i].checked(in, kind, domain::rows, maps);
            if (!maps && own.hop != 0) {
                own = in.refused("it must end by pooling, as with pool::mean");
            }
            if (!own.problem.empty()) {
                return items[i].cites_places ? in.refused("branches[", i, "]: ", own.problem) : own;
            }
            if (i == 0) {
                all = own;
            } else if (all.width() <= limits::fft_size) {  // a wider row is refused later
                add_branch(all, own);
            }
        }
        return all;
    }
};

}  // namespace cepstra::detail::inline CEPSTRA_ISA
