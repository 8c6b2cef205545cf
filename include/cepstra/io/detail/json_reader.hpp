#pragma once

#include <cepstra/core/limits.hpp>
#include <cepstra/io/detail/json_writer.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/pipeline/detail/stage_list.hpp>

#include <nlohmann/json.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <string_view>

namespace cepstra::io::detail {

/// The types that a reader can make, by the names that files give them.
class known_types {
public:
    struct entry {
        const value_type* settings = nullptr;
        cepstra::detail::any_settings (*create)() = nullptr;
        const cepstra::detail::policy_type* policy = nullptr;  ///< For a window or a scale.
        const cepstra::detail::stage_type& (*stage)() noexcept =
            nullptr;  ///< For a window or a stage.
    };

    [[nodiscard]] const std::map<std::string, entry>& types() const noexcept { return types_; }

protected:
    CEPSTRA_NOINLINE void add_type(const entry& type) {
        types_[tag_of(any_value{nullptr, type.settings})] = type;
    }

private:
    std::map<std::string, entry> types_;
};

/// Reads values into views of its own memory. Every error names the field.
class json_reader {
    using json = nlohmann::json;

public:
    explicit json_reader(std::string_view source, const known_types* known = nullptr)
        : source_(source), known_(known) {}

    /// If it is `tagged`, a stage or a policy must state its type.
    CEPSTRA_NOINLINE void read(const json& from, any_value value, const std::string& field,
                               bool tagged = false) {
        const value_type& type = *value.type;
        switch (type.kind) {
        case value_kind::opaque: refuse_opaque();
        case value_kind::boolean:
            expect(from.is_boolean(), field, "true or false");
            return type.set_whole(value.place, from.get<bool>() ? 1 : 0);
        case value_kind::integer:
        case value_kind::extent: return read_whole(from, value, field);
        case value_kind::enumeration: return read_enumerator(from, value, field);
        case value_kind::real:
        case value_kind::unit:
            expect(is_real_for(type, from), field, "a finite number");
            return type.set_real(value.place, from.get<double>());
        case value_kind::text: {
            std::string_view words = text_in(from, field);
            memory_->own(words);
            return type.set_words(value.place, words);
        }
        case value_kind::optional:
            type.resize(value.place, from.is_null() ? 0 : 1, *memory_);
            return from.is_null() ? void() : read(from, item_of(value, 0), field);
        case value_kind::array:
        case value_kind::sequence: return read_items(from, value, field);
        case value_kind::record: return read_members(from, value, field, tagged);
        case value_kind::chain: return read_chain(from, value, field);
        case value_kind::stages: return read_stages(from, at<stage_list>(value), field);
        case value_kind::branches: return read_branches(from, at<branch_list>(value), field);
        case value_kind::stage: at<any_stage>(value) = stage_in(from, field); return;
        case value_kind::window: at<any_window>(value) = {policy_in(from, field, "window")}; return;
        case value_kind::scale: at<any_scale>(value) = {policy_in(from, field, "scale")}; return;
        }
    }

private:
    using any_policy = cepstra::detail::any_policy;
    using any_scale = cepstra::detail::any_scale;
    using any_settings = cepstra::detail::any_settings;
    using any_stage = cepstra::detail::any_stage;
    using any_window = cepstra::detail::any_window;
    using branch_list = cepstra::detail::branch_list;
    using stage_list = cepstra::detail::stage_list;

    template <class Value>
    static Value& at(any_value value) noexcept {
        return *static_cast<Value*>(value.place);
    }

    void expect(bool holds, std::string_view field, std::string_view what) const {
        if (!holds) {
            fail(source_, ": ", field.empty() ? "the content" : field, " must be ", what);
        }
    }

    [[nodiscard]] const std::string& text_in(const json& from, std::string_view field) const {
        expect(from.is_string(), field, "text");
        return from.get_ref<const std::string&>();
    }

    [[nodiscard]] const json& member_in(const json& object, std::string_view name,
                                        std::string_view field) const {
        const auto found = object.find(name);
        if (found == object.end()) {
            fail(source_, ": ", field, " is missing");
        }
        return *found;
    }

    /// The type that an object says it is.
    [[nodiscard]] const std::string& tag_in(const json& from, const std::string& field) const {
        expect(from.is_object(), field, "an object");
        const std::string inner = field + ".type";
        return text_in(member_in(from, "type", inner), inner);
    }

    void read_whole(const json& from, any_value value, std::string_view field) const {
        const value_type& type = *value.type;
        const bool is_whole = from.is_number_integer();
        const auto bits = is_whole ? from.get<std::uint64_t>() : 0;
        const bool is_negative = !from.is_number_unsigned() && static_cast<std::int64_t>(bits) < 0;
        expect(is_whole && (is_negative ? static_cast<std::int64_t>(bits) >= type.least
                                        : bits <= type.most),
               field, "a whole number in its range");
        if (type.set_whole != nullptr) {
            type.set_whole(value.place, bits);
        } else {
            expect(bits == type.whole(value.place), field,
                   whole_text(value) + ", as in the model's type");
        }
    }

    static bool is_real_for(const value_type& type, const json& from) {
        // The largest float, in its fewest digits, is a little over itself as a double.
        const double largest =
            type.size == sizeof(float) ? 3.4028235e38 : (std::numeric_limits<double>::max)();
        return type.set_real != nullptr && from.is_number() &&
               std::abs(from.get<double>()) <= largest;
    }

    void read_enumerator(const json& from, any_value value, std::string_view field) const {
        const std::string& given = text_in(from, field);
        std::string known;
        for (std::size_t i = 0; const std::string_view name : value.type->enumerators) {
            if (name == given) {
                return value.type->set_whole(value.place, i);
            }
            known += text(i++ == 0 ? "" : ", ", name);
        }
        expect(false, field, "one of " + known);
    }

    void read_items(const json& from, any_value value, const std::string& field) {
        if (value.type->resize == nullptr) {
            expect(from.is_array() && from.size() == count_of_items(value), field,
                   text("an array of ", count_of_items(value)));
        } else {
            expect(from.is_array(), field, "an array");
            check_labels(from, field);
            value.type->resize(value.place, from.size(), *memory_);
        }
        for (std::size_t i = 0; i < from.size(); ++i) {
            // A model has many weights, so a field's name is built only if its value is bad.
            if (const any_value item = item_of(value, i); is_real_for(*item.type, from[i])) {
                item.type->set_real(item.place, from[i].get<double>());
            } else {
                read(from[i], item, text(field, "[", i, "]"));
            }
        }
    }

    void check_labels(const json& array, std::string_view field) const {
        if (field != "labels" && !field.ends_with(".labels")) {
            return;
        }
        if (array.size() > limits::labels) {
            fail(source_, ": ", field, " has ", array.size(), " names, over the limit of ",
                 limits::labels);
        }
        for (std::size_t i = 0; i < array.size(); ++i) {
            if (array[i].is_string() && text_in(array[i], field).size() > limits::name_bytes) {
                fail(source_, ": ", field, "[", i, "] is over the limit of ", limits::name_bytes,
                     " bytes");
            }
        }
    }

    void read_members(const json& from, any_value record, const std::string& field, bool tagged) {
        expect(from.is_object(), field, "an object");
        const std::string tag = record.type->name == nullptr ? "" : tag_of(record);
        expect(!tagged || tag.empty() || tag_in(from, field) == tag, field + ".type", tag);
        for (std::size_t count = 0; const auto& [name, value] : members_of(record)) {
            const std::string inner = text(field, field.empty() ? "" : ".", name);
            if (count++ < record.type->required_fields || from.contains(name)) {
                read(member_in(from, name, inner), value, inner, tagged);
            }
            // A program may ask for more padding than a file may.
            if (tag == "frames" && name == "pad_to" &&
                value.type->whole(value.place) > limits::padded_samples) {
                fail(source_, ": ", inner, " is over the limit of ", limits::padded_samples,
                     " samples");
            }
        }
    }

    void read_chain(const json& from, any_value value, const std::string& field) {
        const std::vector<member> stages = members_of(value);
        expect(from.is_array() && from.size() == stages.size(), field,
               text("an array of ", stages.size(), ", as in the model's type"));
        for (std::size_t i = 0; i < stages.size(); ++i) {
            read(from[i], stages[i].value, text(field, "[", i, "]"), true);
        }
    }

    /// An array within the array stands for its stages, and a lone stage for a list of one.
    void read_stages(const json& from, stage_list& list, const std::string& field) {
        if (!from.is_array()) {
            list.items.push_back(stage_in(from, field));
            return;
        }
        for (std::size_t i = 0; i < from.size(); ++i) {
            read_stages(from[i], list, text(field, "[", i, "]"));
        }
    }

    void read_branches(const json& from, branch_list& list, const std::string& field) {
        expect(from.is_array() && !from.empty(), field, "an array of at least one branch");
        for (std::size_t i = 0; i < from.size(); ++i) {
            count_stage(field);
            read_stages(from[i], list.items.emplace_back(), text(field, "[", i, "]"));
        }
    }

    void count_stage(std::string_view field) {
        if (++stages_ > limits::stages) {
            fail(source_, ": ", field, ": a model has at most ", limits::stages,
                 " stages and branches");
        }
    }

    /// `role` is "stage", "window" or "scale". A window is a stage too.
    const known_types::entry& type_in(const json& from, const std::string& field,
                                      std::string_view role) const {
        expect(known_ != nullptr, field, "read with a catalogue of stages");
        const std::string& tag = tag_in(from, field);
        if (const auto found = known_->types().find(tag); found != known_->types().end()) {
            const known_types::entry& type = found->second;
            const bool is_stage = type.stage != nullptr;
            if (role == "scale" ? !is_stage
                                : is_stage && (role == "stage" || type.policy != nullptr)) {
                return type;
            }
        }
        fail(source_, ": ", field, ".type is ", json_text(tag.substr(0, 80)), ", which is no ",
             role,
             " that this cepstra knows; a type of one's own opens only in a program that has its "
             "code");
    }

    any_settings settings_in(const json& from, const std::string& field,
                             const known_types::entry& type) {
        count_stage(field);
        any_settings settings = type.create();
        settings.memory().share(memory_);
        read(from, {settings.get(), type.settings}, field, true);
        return settings;
    }

    any_policy policy_in(const json& from, const std::string& field, std::string_view role) {
        const known_types::entry& type = type_in(from, field, role);
        return {settings_in(from, field, type), type.policy};
    }

    any_stage stage_in(const json& from, const std::string& field) {
        const known_types::entry& type = type_in(from, field, "stage");
        if (type.policy == nullptr) {
            return {settings_in(from, field, type), type.stage()};
        }
        return {any_settings::copy_of(any_window{policy_in(from, field, "window")}), type.stage()};
    }

    std::string source_;
    const known_types* known_;
    std::size_t stages_ = 0;
    std::shared_ptr<cepstra::detail::keeper> memory_ = std::make_shared<cepstra::detail::keeper>();
};

}  // namespace cepstra::io::detail
