#pragma once

// Wang, Ying, Jiang and Liu's orchestra or percussion decision, as published.

#include <cepstra/classify/smooth.hpp>
#include <cepstra/classify/tree.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra::recipes {

/// A few consecutive MFCCs of each centred frame.
struct segments_paper_features {
    std::size_t frame_length = 2048;
    std::size_t hop = 1024;
    std::size_t band_count = 24;
    std::size_t first_coefficient = 11;
    std::size_t coefficients = 3;

    static constexpr void fields(auto& self, auto visit) {
        visit("frame_length", self.frame_length);
        visit("hop", self.hop);
        visit("band_count", self.band_count);
        visit("first_coefficient", self.first_coefficient);
        visit("coefficients", self.coefficients);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{frames<>{frame_length, hop, edges::zeros},
                     window::hamming{},
                     transform::power{},
                     bands<scale::mel>{.count = band_count, .height = band_height::unit_area},
                     compress::log{.floor = 1e-20},
                     dct<>{coefficients, first_coefficient, dct_scaling::plain}};
    }
};

struct segments_paper {
    hertz rate{48'000};
    segments_paper_features features{};
    smooth::hold smoother{};
    std::span<const std::string_view> labels{};
    std::span<const classify::tree_node> nodes{};

    static constexpr per unit = per::frame;
    static constexpr std::string_view recipe = "segments-paper";
    static constexpr std::string_view type_name = "cepstra::recipes::segments_paper";
    static constexpr std::string_view header = "cepstra/recipes/segments_paper.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("features", self.features);
        visit("smoother", self.smoother);
        visit("labels", self.labels);
        visit("nodes", self.nodes);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        return labels.empty() ? in.refused("labels: a model has at least one") : in.only_at(rate);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const {
        return chain{features, classify::tree{nodes, labels}, smoother};
    }

    template <const auto& Model>
    [[nodiscard]] auto compiled_stages(hertz /*rate*/) const {
        return chain{features, classify::compiled_tree<Model>{}, smoother};
    }
};

}  // namespace cepstra::recipes
