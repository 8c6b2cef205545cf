#pragma once

#include <cepstra/pipeline/detail/reflection.hpp>
#include <cepstra/pipeline/fitted.hpp>

#include <string_view>

namespace cepstra::io::detail {

/// A model of any type, as its file and its header are written from it. It refers to the model.
struct model_source {
    cepstra::detail::any_value value;
    std::string_view recipe;
    bool is_fitted = false;
};

template <class Stage>
inline constexpr bool can_be_saved = listed<Stage> || requires { Stage::kind_of_value; };
template <class... Stages>
inline constexpr bool can_be_saved<chain<Stages...>> = (can_be_saved<Stages> && ...);
template <class Stages>
inline constexpr bool can_be_saved<fitted<Stages>> = can_be_saved<Stages>;

template <recipe_model Model>
model_source source_of(const Model& model) {
    static_assert(can_be_saved<Model>,
                  "cepstra: to be saved, a stage has a type_name, and fields if it has members; "
                  "see docs/extending.md");
    return {cepstra::detail::value_of(model), Model::recipe, cepstra::detail::is_fitted<Model>};
}

}  // namespace cepstra::io::detail
