#pragma once

#include <cepstra/pipeline/summaries.hpp>

#include <string_view>

namespace cepstra {

/// Gives every row of features to each branch, which pools them into one. At the end of the signal
/// it lays those side by side. Unlike those of `summaries`, the branches share their frames.
template <class... Branches>
    requires(sizeof...(Branches) > 0)
struct pools {
    constexpr pools() = default;
    constexpr pools(const Branches&... each) : branches(each...) {}

    chain<Branches...> branches{};

    static constexpr domain takes = domain::features;
    static constexpr bool uses_energy =
        (detail::any_uses_energy<detail::flattened<Branches>> || ...);
    static constexpr bool whole_signal =
        (detail::any_whole_signal<detail::flattened<Branches>> || ...);

    static constexpr std::string_view type_name = "cepstra::pools";
    static constexpr void fields(auto& self, auto visit) { visit("branches", self.branches); }

    [[nodiscard]] auto with_inner(auto change) const {
        return detail::with_each(branches, [&](const auto&... each) {
            return pools<decltype(change(each))...>(change(each)...);
        });
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!detail::all_pool(branches, in)) {
            return in.refused("each branch of pools ends by pooling, as with pool::mean");
        }
        layout out = detail::describe_branches(branches, in);
        out.latency = layout::until_flush;
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const pools& settings, const layout& in)
            : branches_(settings.branches, in), row_(settings.describe(in).width()) {}

        void push(const frame<T>& row, auto&& /*emit*/) {
            if (!started_) {
                started_ = true;
                first_ = row.when;
            }
            branches_.template push<false>(row, row_);
        }

        void flush(auto&& emit) {
            branches_.template flush<false>(row_);
            if (started_ && branches_.all_answered()) {
                emit(frame<T>(row_, first_));
            }
        }

        void reset() noexcept {
            branches_.reset();
            started_ = false;
        }

    private:
        detail::summary_branches<T, takes, chain<Branches...>> branches_;
        buffer<T> row_;
        stamp first_;
        bool started_ = false;
    };
};

template <class... Branches>
pools(const Branches&...) -> pools<Branches...>;

}  // namespace cepstra
