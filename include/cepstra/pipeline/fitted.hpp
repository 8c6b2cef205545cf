#pragma once

#include <cepstra/core/limits.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/pipeline/compiled.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace cepstra {

namespace detail {

inline std::span<const std::string> names_in(const layout& in) noexcept { return in.columns; }

constexpr std::span<const std::string_view> names_in(const heapless auto& in) noexcept {
    return in.columns.labels;
}

/// The check at the end of a model. It names the labels of a classifier that has no names.
struct model_end {
    per unit{};
    std::span<const std::string_view> labels{};

    static constexpr bool heap_free = true;
    static constexpr bool reads_names = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (checks<Layout> && in.width() > 0 && !std::ranges::equal(names_in(in), labels)) {
            return in.refused("labels: they are not those of the model's classifier");
        }
        if (unit == per::frame && in.hop == 0) {
            return in.refused("unit is frame, and the stages decide at no regular hop");
        }
        return in.width() > 0 ? in : in.labelled(labels);
    }

    [[nodiscard]] static constexpr chain<> stages(hertz /*rate*/) noexcept { return {}; }
};

template <std::size_t Index, class... Stages>
constexpr const auto& stage_at(const chain<Stages...>& stages) noexcept {
    if constexpr (Index == 0) {
        return stages.first;
    } else {
        return stage_at<Index - 1>(stages.rest);
    }
}

/// An object of its own, as Clang before 18 takes no member for a template's argument.
template <const auto& Model, std::size_t Index>
inline constexpr auto step_of = stage_at<Index>(Model.steps);

template <const auto& Model, class... Stages>
constexpr auto compiled_steps(const chain<Stages...>& /*steps*/) noexcept {
    return []<std::size_t... Index>(std::index_sequence<Index...>) {
        return chain<compiled<step_of<Model, Index>>...>{};
    }(std::index_sequence_for<Stages...>{});
}

}  // namespace detail

/// A model: stages from audio to decisions, as `train::fit` gives them.
template <class Stages>
struct fitted {
    hertz rate{};
    per unit = per::frame;
    std::span<const std::string_view> labels{};
    Stages steps{};

    static constexpr std::string_view recipe = "custom";
    static constexpr std::string_view type_name = "cepstra::fitted";
    static constexpr std::string_view header = "cepstra/stages.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("unit", self.unit);
        visit("labels", self.labels);
        visit("stages", self.steps);
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (labels.empty() || labels.size() > limits::labels) {
            return in.refused("labels: a model has 1 to ", limits::labels, ", not ", labels.size());
        }
        return in.only_at(rate);
    }

    [[nodiscard]] constexpr chain<Stages, detail::model_end> stages(hertz /*rate*/) const {
        return {steps, {unit, labels}};
    }

    template <const auto& Model>
    [[nodiscard]] constexpr auto compiled_stages(hertz /*rate*/) const {
        return chain{detail::compiled_steps<Model>(steps), detail::model_end{unit, labels}};
    }
};

namespace detail {
template <class Model>
inline constexpr bool is_fitted = false;
template <class Stages>
inline constexpr bool is_fitted<fitted<Stages>> = true;
}  // namespace detail

}  // namespace cepstra
