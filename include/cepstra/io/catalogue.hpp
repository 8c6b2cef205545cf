#pragma once

#include <cepstra/features/scales.hpp>
#include <cepstra/io/json_fields.hpp>
#include <cepstra/pipeline/detail/any_stage.hpp>
#include <cepstra/signal/window.hpp>

#include <string>
#include <vector>

namespace cepstra::io {

using cepstra::detail::any_stage;

/// The stages, windows and scales that a file may name. `library_catalogue()` holds the library's.
class catalogue : public detail::known_types {
public:
    /// Each type is `listed`, and can be made with no arguments.
    template <listed... Types>
    void add() {
        (add_type(entry_for<Types>()), ...);
    }

    /// A JSON array: each type as a file lists it, with every member at its default.
    [[nodiscard]] std::string defaults() const {
        using namespace cepstra::detail;
        const any_window window{any_policy::copy_of(window::rectangular{})};
        const any_scale scale{any_policy::copy_of(scale::mel{})};
        std::vector<std::string> each;
        for (const auto& [tag, type] : types()) {
            const any_settings settings = type.create();
            std::vector<member> members = members_of({settings.get(), type.settings});
            for (member& one : members) {
                if (one.value.type->kind == value_kind::window) {
                    one.value = value_of(window);
                } else if (one.value.type->kind == value_kind::scale) {
                    one.value = value_of(scale);
                }
            }
            each.push_back(detail::tagged_json(tag, members));
        }
        return detail::json_list(each, 0, "");
    }

private:
    template <class Type>
    static constexpr entry entry_for() {
        using namespace cepstra::detail;
        entry type{&type_of<Type>, any_settings::by_default<Type>};
        if constexpr (window_function<Type>) {
            type.policy = &policy_type_of<Type>;
            type.stage = listed_stage_type<any_window>;
        } else if constexpr (frequency_scale<Type>) {
            type.policy = &policy_type_of<Type>;
        } else {
            type.stage = listed_stage_type<Type>;
        }
        return type;
    }
};

}  // namespace cepstra::io
