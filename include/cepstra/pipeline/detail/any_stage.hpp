#pragma once

#include <cepstra/pipeline/detail/stage_type.hpp>

#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>

namespace cepstra::detail::inline CEPSTRA_ISA {

/// A copy of a stage's settings, of any type. It computes in float.
class any_stage {
public:
    static constexpr value_kind kind_of_value = value_kind::stage;

    template <class Stage>
        requires(!std::same_as<Stage, any_stage> && (listed<Stage> || stage<Stage>))
    any_stage(const Stage& settings) : any_stage(holding(settings)) {}

    any_stage(any_settings settings, const stage_type& type)
        : settings_(std::move(settings)), type_(&type) {}

    static void fields(const any_stage& self, auto visit) {
        const any_value held{self.settings_.get(), self.type_->settings};
        visit("", held);
    }

    [[nodiscard]] bool is_check() const noexcept { return type_->kernel.create == nullptr; }

    /// A preset's or a model's check of its input has no place in a file.
    [[nodiscard]] bool is_saved() const noexcept {
        return !is_check() || type_->settings != &opaque_type;
    }

    [[nodiscard]] stage_traits traits() const {
        stage_traits all = type_->traits;
        if (type_->refine != nullptr) {
            type_->refine(settings_.get(), all);
        }
        return all;
    }

    [[nodiscard]] layout describe(const layout& in) const {
        return type_->describe(settings_.get(), in);
    }

    /// Its settings, if it `is_window`.
    [[nodiscard]] const any_window& window() const noexcept {
        return *static_cast<const any_window*>(settings_.get());
    }

    [[nodiscard]] std::unique_ptr<node> start(const layout& in, const any_window& window,
                                              std::size_t width) const {
        node::owner kernel(type_->kernel.create(settings_.get(), in, window),
                           type_->kernel.destroy);
        return std::make_unique<node>(type_->kernel, std::move(kernel), width,
                                      traits().works_in_lanes);
    }

private:
    template <class Stage>
    static any_stage holding(const Stage& settings) {
        if constexpr (window_function<Stage> && !std::same_as<Stage, any_window>) {
            return holding(any_window{any_policy::copy_of(settings)});
        } else if constexpr (listed<Stage> || window_function<Stage>) {
            return {any_settings::copy_of(settings), listed_stage_type<Stage>()};
        } else {
            return {any_settings::copy_of(settings), stage_type_of<Stage>};
        }
    }

    any_settings settings_;
    const stage_type* type_;
};

}  // namespace cepstra::detail::inline CEPSTRA_ISA
