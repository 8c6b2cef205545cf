#pragma once

// A label for each stretch of time.

#include <cepstra/recipes/segments_paper.hpp>

#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::recipes {

struct segments {
    hertz rate{48'000};
    segments_paper_features features{.first_coefficient = 0, .coefficients = 13};
    std::size_t votes = 21;
    std::span<const std::string_view> labels{};
    std::span<const classify::tree_node> nodes{};

    static constexpr std::string_view recipe = "segments";
    static constexpr std::string_view type_name = "cepstra::recipes::segments";
    static constexpr std::string_view header = "cepstra/recipes/segments.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("features", self.features);
        visit("votes", self.votes);
        visit("labels", self.labels);
        visit("nodes", self.nodes);
    }

    [[nodiscard]] layout describe(const layout& in) const { return in.only_at(rate); }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{features, classify::tree{nodes, labels}, smooth::majority<>{votes}};
    }

    template <const auto& Model>
    [[nodiscard]] auto compiled_stages(hertz /*rate*/) const {
        return chain{features, classify::compiled_tree<Model>{}, smooth::majority<>{votes}};
    }
};

}  // namespace cepstra::recipes
