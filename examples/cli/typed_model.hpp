#pragma once

#include "recipe.hpp"

#include <cepstra/io/model_file.hpp>
#include <cepstra/io/model_header.hpp>

#include <memory>
#include <utility>

namespace cepstra::cli {

/// The part of `any_model` that is the same for every recipe.
template <recipe_model Model>
class typed_model : public any_model {
public:
    using model_type = Model;

    explicit typed_model(stored<Model> trained) : model_(std::move(trained)) {}

    [[nodiscard]] hertz rate() const final { return model_->rate; }
    [[nodiscard]] std::string file_text() const final { return io::model_text(*model_); }
    [[nodiscard]] std::string header_text(const io::header_options& options) const final {
        return io::model_header(*model_, options);
    }

protected:
    [[nodiscard]] const Model& model() const noexcept { return *model_; }

private:
    stored<Model> model_;
};

/// A `recipe::load` for a class derived from `typed_model`.
template <std::derived_from<any_model> Typed>
model_pointer load_as(const io::model_document& document) {
    return std::make_unique<Typed>(document.as<typename Typed::model_type>());
}

}  // namespace cepstra::cli
