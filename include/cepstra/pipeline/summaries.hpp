#pragma once

#include <cepstra/pipeline/concat.hpp>
#include <cepstra/pipeline/section.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra {

namespace detail {

template <sample T, domain In, class Branches, class = simd::isa>
struct summary_branches {
    summary_branches(const Branches& /*none*/, const layout& /*in*/) {}

    template <bool Batched>
    void push(const auto& /*item*/, std::span<T> /*row*/) noexcept {}
    template <bool Batched>
    void flush(std::span<T> /*row*/) noexcept {}
    [[nodiscard]] bool flush_some(std::span<T> /*row*/) noexcept { return false; }
    [[nodiscard]] bool all_answered() const noexcept { return true; }
    void reset() noexcept {}
};

template <sample T, domain In, class First, class... Rest, class Isa>
struct summary_branches<T, In, chain<First, Rest...>, Isa> {
    static_assert(is_row(section<T, In, First>::gives),
                  "cepstra: each branch of summaries goes from the signal to a row of features");

    summary_branches(const chain<First, Rest...>& settings, const layout& in)
        : first(settings.first, in), rest(settings.rest, in) {}

    template <bool Batched>
    void push(const auto& item, std::span<T> row) {
        first.template push<Batched>(item, keeper(row));
        rest.template push<Batched>(item, row.subspan(first.output().width()));
    }

    template <bool Batched>
    void flush(std::span<T> row) {
        first.template flush<Batched>(keeper(row));
        rest.template flush<Batched>(row.subspan(first.output().width()));
    }

    /// One step of `flush`. Says whether there may be more.
    [[nodiscard]] bool flush_some(std::span<T> row) {
        if (flushed) {
            return rest.flush_some(row.subspan(first.output().width()));
        }
        flushed = !first.flush_some(keeper(row));
        return true;
    }

    [[nodiscard]] bool all_answered() const noexcept { return answered && rest.all_answered(); }

    void reset() noexcept {
        first.reset();
        rest.reset();
        answered = flushed = false;
    }

    auto keeper(std::span<T> row) noexcept {
        return [this, row](const frame<T>& values) {
            std::copy(values.begin(), values.end(), row.begin());
            answered = true;
        };
    }

    section<T, In, First> first;
    summary_branches<T, In, chain<Rest...>> rest;
    bool answered = false;
    bool flushed = false;
};

/// Whether no branch gives rows at a regular hop.
template <class... Branches>
bool all_pool(const chain<Branches...>& settings, const layout& in) {
    if constexpr (sizeof...(Branches) == 0) {
        return true;
    } else {
        return output_layout(settings.first, in).hop == 0 && all_pool(settings.rest, in);
    }
}

template <class... Branches>
layout describe_summary(std::string_view name, const chain<Branches...>& settings,
                        const layout& in) {
    if (!all_pool(settings, in)) {
        return in.refused("each branch of ", name, " ends by pooling, as with pool::mean");
    }
    layout out = describe_branches(settings, in);
    out.latency = layout::until_flush;
    return out;
}

/// The kernel of `summaries` and of `pools`. `Running` is like `summary_branches`.
template <sample T, domain In, class Running>
class summary_kernel {
    static constexpr bool of_signal = In == domain::signal;

public:
    summary_kernel(const describing auto& settings, const layout& in)
        : branches_(settings.branches, in), row_(settings.describe(in).width()) {}

    void push(const frame<T>& row, auto&& /*emit*/)
        requires(!of_signal)
    {
        first_ = started_ ? first_ : row.when;
        take<false>(row);
    }

    void push(std::span<const T> block, auto&& /*emit*/)
        requires of_signal
    {
        take<false>(block);
    }

    void push_batched(std::span<const T> block, auto&& /*emit*/) { take<true>(block); }
    void flush(auto&& emit) { finish<false>(emit); }
    void flush_batched(auto&& emit) { finish<of_signal>(emit); }

    bool flush_some(auto&& emit)
        requires of_signal && requires { &Running::flush_some; }
    {
        const bool more = branches_.flush_some(row_);
        if (!more) {
            deliver(emit);
        }
        return more;
    }

    void reset() noexcept {
        branches_.reset();
        started_ = false;
    }

private:
    template <bool Batched>
    void take(const auto& item) {
        started_ = started_ || !of_signal || !item.empty();
        branches_.template push<Batched>(item, row_);
    }

    template <bool Batched>
    void finish(auto& emit) {
        branches_.template flush<Batched>(row_);
        deliver(emit);
    }

    void deliver(auto& emit) {
        if (started_ && branches_.all_answered()) {
            emit(frame<T>(row_, first_));
        }
    }

    Running branches_;
    buffer<T> row_;
    stamp first_;
    bool started_ = false;
};

}  // namespace detail

/// Gives the whole signal to each branch, which frames it in its own way and pools it into one
/// row. At the end it lays those rows side by side. An empty signal gives no row.
template <class... Branches>
    requires(sizeof...(Branches) > 0)
struct summaries {
    constexpr summaries() = default;
    constexpr summaries(const Branches&... each) : branches(each...) {}

    chain<Branches...> branches{};

    static constexpr domain takes = domain::signal;
    static constexpr domain gives = domain::features;
    static constexpr bool whole_signal =
        (detail::any_whole_signal<detail::flattened<Branches>> || ...);

    static constexpr std::string_view type_name = "cepstra::summaries";
    static constexpr void fields(auto& self, auto visit) { visit("branches", self.branches); }

    [[nodiscard]] auto with_inner(auto change) const {
        return detail::with_each(branches, [&](const auto&... each) {
            return summaries<decltype(change(each))...>(change(each)...);
        });
    }

    [[nodiscard]] layout describe(const layout& in) const {
        return detail::describe_summary("summaries", branches, in);
    }

    template <sample T, class Isa = simd::isa>
    using kernel =
        detail::summary_kernel<T, takes,
                               detail::summary_branches<T, takes, chain<Branches...>, Isa>>;
};

template <class... Branches>
summaries(const Branches&...) -> summaries<Branches...>;

}  // namespace cepstra
