#pragma once

#include <cepstra/io/any_stage.hpp>

#include <map>
#include <string>
#include <vector>

namespace cepstra::io {

/// The stages, windows and scales that a file may name. `library_catalogue()` holds the library's.
class catalogue {
public:
    /// Each type is `listed`, and can be made with no arguments.
    template <listed... Types>
    void add() {
        (add_one<Types>(), ...);
    }

    /// A JSON array: each type as a file lists it, with every member at its default.
    [[nodiscard]] std::string defaults() const {
        std::vector<std::string> each;
        each.reserve(defaults_.size());
        for (const auto& [tag, members] : defaults_) {
            each.push_back(text("{\"type\": ", json_text(tag), members(), "}"));
        }
        return detail::json_list(each, 0, "");
    }

    /// These throw `error`, naming the field, for a type that is not here or for bad members.
    [[nodiscard]] any_stage stage(detail::json_reader& reader, const json& from,
                                  const std::string& field) const {
        if (windows_.contains(reader.tag_in(from, field))) {
            return window(reader, from, field);
        }
        return make(stages_, "stage", reader, from, field);
    }
    [[nodiscard]] detail::any_window window(detail::json_reader& reader, const json& from,
                                            const std::string& field) const {
        return make(windows_, "window", reader, from, field);
    }
    [[nodiscard]] detail::any_scale scale(detail::json_reader& reader, const json& from,
                                          const std::string& field) const {
        return make(scales_, "scale", reader, from, field);
    }

private:
    template <class Any>
    using makers =
        std::map<std::string, Any (*)(detail::json_reader&, const json&, const std::string&)>;

    template <class Any, class Type>
    static Any read(detail::json_reader& reader, const json& from, const std::string& field) {
        Type settings{};
        reader.read(from, settings, field, true);
        if constexpr (std::same_as<Any, any_stage>) {
            return settings;
        } else {
            return {std::in_place, settings};
        }
    }

    template <class Type>
    static std::string default_members() {
        const Type settings{};
        std::string out;
        detail::each_field(settings, [&out](std::string_view name, const auto& member) {
            out += text(", \"", name, "\": ", to_json(member, 0, "", true));
        });
        return out;
    }

    template <class Type>
    void add_one() {
        defaults_[detail::tag_of<Type>()] = default_members<Type>;
        if constexpr (window_function<Type>) {
            windows_[detail::tag_of<Type>()] = read<detail::any_window, Type>;
        } else if constexpr (frequency_scale<Type>) {
            scales_[detail::tag_of<Type>()] = read<detail::any_scale, Type>;
        } else {
            stages_[detail::tag_of<Type>()] = read<any_stage, Type>;
        }
    }

    template <class Any>
    static Any make(const makers<Any>& known, std::string_view kind, detail::json_reader& reader,
                    const json& from, const std::string& field) {
        const std::string tag = reader.tag_in(from, field);
        const auto found = known.find(tag);
        if (found == known.end()) {
            reader.refuse(field, ".type is ", json_text(tag.substr(0, 80)), ", which is no ", kind,
                          " that this cepstra knows; a type of one's own opens only in a program "
                          "that has its code");
        }
        reader.count_stage(field);
        return found->second(reader, from, field);
    }

    makers<any_stage> stages_;
    makers<detail::any_window> windows_;
    makers<detail::any_scale> scales_;
    std::map<std::string, std::string (*)()> defaults_;
};

inline void detail::any_window::read(json_reader& reader, const json& from,
                                     const std::string& field) {
    *this = reader.known(field).window(reader, from, field);
}

inline void detail::any_scale::read(json_reader& reader, const json& from,
                                    const std::string& field) {
    *this = reader.known(field).scale(reader, from, field);
}

}  // namespace cepstra::io
