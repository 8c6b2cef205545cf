#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/pipeline/chain.hpp>

#include <cstddef>
#include <string>
#include <string_view>

namespace cepstra {

/// The rows that the stages after it were fitted to. It refuses any others, and does no work.
struct trained_on {
    std::size_t columns = 0;
    std::string_view first{};  ///< The name of the first column.
    std::string_view last{};
    std::size_t frame_length = 0;
    std::size_t hop = 0;

    static constexpr bool keeps_width = true;

    static constexpr std::string_view type_name = "cepstra::trained_on";
    static constexpr void fields(auto& self, auto visit) {
        visit("columns", self.columns);
        visit("first", self.first);
        visit("last", self.last);
        visit("frame_length", self.frame_length);
        visit("hop", self.hop);
    }

    static constexpr bool heap_free = true;
    static constexpr bool reads_names = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (in.width() != columns || columns == 0) {
            return in.refused("the model was trained on ", columns, " columns, and is given ",
                              in.width());
        }
        if constexpr (!detail::heapless<Layout>) {
            if (in.columns.front() != first || in.columns.back() != last) {
                return in.refused("the model was trained on the columns ", first, " to ", last,
                                  ", and is given ", in.columns.front(), " to ", in.columns.back());
            }
        }
        if (in.frame_length != frame_length || in.hop != hop) {
            return in.refused("the model was trained on frames of ", frame_length, " at a hop of ",
                              hop, ", and is given frames of ", in.frame_length, " at a hop of ",
                              in.hop);
        }
        return in;
    }

    [[nodiscard]] static constexpr chain<> stages(hertz /*rate*/) noexcept { return {}; }
};

}  // namespace cepstra
