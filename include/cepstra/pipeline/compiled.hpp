#pragma once

#include <cepstra/core/concepts.hpp>

namespace cepstra {

/// A constexpr model as a stage that needs no settings. A model that offers
/// `compiled_stages<Model>(rate)` has its classifier turned into code.
template <const auto& Model>
struct compiled {
    [[nodiscard]] layout describe(const layout& in) const {
        if constexpr (describing<decltype(Model)>) {
            return Model.describe(in);
        } else {
            return in;
        }
    }

    [[nodiscard]] auto stages(hertz rate) const {
        if constexpr (requires { Model.template compiled_stages<Model>(rate); }) {
            return Model.template compiled_stages<Model>(rate);
        } else {
            return Model.stages(rate);
        }
    }
};

}  // namespace cepstra
