#pragma once

#include <cepstra/core/limits.hpp>
#include <cepstra/io/json_fields.hpp>
#include <cepstra/io/output_file.hpp>
#include <cepstra/pipeline/fitted.hpp>
#include <cepstra/pipeline/flatten.hpp>

#include <cstddef>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::io {

/// The latest. A model is written in the earliest format that holds all of it.
inline constexpr int model_format_version = 2;

namespace detail {

struct model_heading {
    std::string_view format{};
    int version = 0;
    std::string_view recipe{};

    static constexpr void fields(auto& self, auto visit) {
        visit("format", self.format);
        visit("version", self.version);
        visit("recipe", self.recipe);
    }
};

/// The problem of the first stage that has one, after its place in the file.
template <class... Stages>
std::string stage_at_fault(const chain<Stages...>& stages, const layout& in,
                           std::size_t index = 0) {
    if constexpr (sizeof...(Stages) == 0) {
        return {};
    } else {
        const layout out = cepstra::detail::output_layout(stages.first, in);
        return out.problem.empty() ? stage_at_fault(stages.rest, out, index + 1)
                                   : text("stages[", index, "]: ", out.problem);
    }
}

/// Why no pipeline can be built from the model; empty if one can.
template <recipe_model Model>
std::string fault_in(const Model& model) {
    if (model.rate < limits::lowest_rate || model.rate > limits::highest_rate) {
        return text("rate is ", model.rate, ", outside ", limits::lowest_rate, " to ",
                    limits::highest_rate);
    }
    if constexpr (requires { stage_at_fault(model.steps, {}); }) {
        if (std::string fault = stage_at_fault(model.steps, {.rate = model.rate}); !fault.empty()) {
            return fault;
        }
    }
    return cepstra::detail::output_layout(model, {.rate = model.rate}).problem;
}

/// A setting of a model: its name in the file, and its bytes.
struct model_setting {
    std::string name;
    void* value;
    std::size_t size;
};

template <class Value>
void find_settings(Value& value, const std::string& name, std::vector<model_setting>& all) {
    if constexpr (record<Value>) {
        Value::fields(value, [&](std::string_view field, auto& member) {
            find_settings(member, text(name, name.empty() ? "" : ".", field), all);
        });
    } else if constexpr (!requires { value.size(); }) {
        all.push_back({name, &value, sizeof value});
    }
}

/// Stages know their settings by other names than the file does. So the field at fault is found by
/// trial: it is the one whose default mends the model. Empty if none does.
template <recipe_model Model>
std::string setting_at_fault(const Model& faulty) {
    Model trial = faulty;
    Model defaults{};
    std::vector<model_setting> tried;
    std::vector<model_setting> usual;
    find_settings(trial, "", tried);
    find_settings(defaults, "", usual);
    for (std::size_t i = 0; i < tried.size(); ++i) {
        trial = faulty;
        std::memcpy(tried[i].value, usual[i].value, usual[i].size);
        if (fault_in(trial).empty()) {
            return tried[i].name;
        }
    }
    return {};
}

}  // namespace detail

/// A parsed model file, of a recipe that is not yet known.
class model_document {
public:
    /// `source` names the text in messages.
    model_document(std::string_view bytes, std::string_view source)
        : source_(source), document_(parse_json(decode_text(bytes, source), source)) {
        if (!document_.contains("format") || document_["format"] != "cepstra-model") {
            fail(source, ": is not a model file: format must be \"cepstra-model\"");
        }
        const auto heading = io::from_json<detail::model_heading>(document_, source);
        if (heading->version > model_format_version) {
            fail(source, ": version is ", heading->version, ", and this cepstra reads up to ",
                 model_format_version, "; use a newer cepstra");
        }
        if (heading->version < 1) {
            fail(source, ": version must be 1 or more");
        }
        recipe_ = heading->recipe;
    }

    explicit model_document(const path& file)
        : model_document((require_file(file), read_bytes(file, limits::model_bytes)),
                         name_of(file)) {}

    [[nodiscard]] const std::string& recipe() const noexcept { return recipe_; }
    [[nodiscard]] const std::string& source() const noexcept { return source_; }

    /// Checks every field, so a pipeline can be built from the result.
    template <recipe_model Model>
    [[nodiscard]] stored<Model> as(const catalogue* known = nullptr) const {
        if (recipe_ != Model::recipe) {
            fail(source_, ": recipe is ", recipe_, ", not ", Model::recipe);
        }
        auto model = io::from_json<Model>(document_, source_, known);
        if (const std::string fault = detail::fault_in(*model); !fault.empty()) {
            std::string field;
            if constexpr (!cepstra::detail::is_fitted<Model>) {
                field = detail::setting_at_fault(*model);
            }
            fail(source_, ": ", field.empty() || fault.starts_with(field) ? "" : field + ": ",
                 fault);
        }
        return model;
    }

private:
    std::string source_;
    json document_;
    std::string recipe_;
};

/// The content of a model file.
template <recipe_model Model>
std::string model_text(const Model& model) {
    int version = 2;
    if constexpr (!cepstra::detail::is_fitted<Model>) {
        version = detail::has_optional_members(model) ? 2 : 1;
    }
    const detail::model_heading heading{"cepstra-model", version, Model::recipe};
    std::string out = to_json(heading, 1);
    out.replace(out.size() - 2, 2, ",");
    out += to_json(model, 2).substr(1) + "\n";
    if (out.size() > limits::model_bytes) {
        fail("the model takes ", out.size() >> 20U, " MiB, over the limit of ",
             limits::model_bytes >> 20U, " MiB; train a smaller one");
    }
    return out;
}

template <recipe_model Model>
std::string model_text(const stored<Model>& model) {
    return model_text(*model);
}

template <recipe_model Model>
void save_model(const path& file, const Model& model) {
    write_file(file, model_text(model));
}

template <recipe_model Model>
void save_model(const path& file, const stored<Model>& model) {
    save_model(file, *model);
}

template <recipe_model Model>
stored<Model> load_model(const path& file) {
    return model_document(file).as<Model>();
}

}  // namespace cepstra::io
