#pragma once

// The run-time forms of the stages that hold others.

#include <cepstra/io/any_chain.hpp>
#include <cepstra/pipeline/concat.hpp>
#include <cepstra/pipeline/section.hpp>
#include <cepstra/pipeline/summaries.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::io::detail {

/// Stages that each turn one row into one row.
struct any_map : stage_list {
    domain from = domain::samples;

    static constexpr domain gives = domain::features;

    [[nodiscard]] layout describe(const layout& in) const {
        return checked(in, from, domain::rows, true);
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const any_map& settings, const layout& in) : running_(settings.start(in, false)) {
            for (const std::size_t width : running_.widths) {
                rows_.emplace_back(width);
            }
        }

        void operator()(std::span<const T> in, std::span<T> out) {
            for (std::size_t i = 0; i < rows_.size(); ++i) {
                running_.nodes[i]->map(in, rows_[i]);
                in = rows_[i];
            }
            std::ranges::copy(in, out.begin());
        }

        void reset() noexcept {
            for (const auto& one : running_.nodes) {
                one->reset();
            }
        }

    private:
        started running_;
        std::vector<buffer<T>> rows_;
    };
};

template <class Branch>
struct branch_list : written_list<Branch> {
    void read(json_reader& reader, const json& from, const std::string& field) {
        reader.expect(from.is_array() && !from.empty(), field, "an array of at least one branch");
        for (std::size_t i = 0; i < from.size(); ++i) {
            reader.count_stage(field);
            this->items.emplace_back().read(reader, from[i], text(field, "[", i, "]"));
        }
    }

    /// The branches' columns, side by side.
    [[nodiscard]] layout joined(const layout& in, auto describe_one) const {
        layout all = in;
        for (std::size_t i = 0; i < this->items.size(); ++i) {
            const layout own = describe_one(this->items[i]);
            if (!own.problem.empty()) {
                return in.refused("branches[", i, "]: ", own.problem);
            }
            if (i == 0) {
                all = own;
            } else if (all.width() <= limits::fft_size) {  // past it the list refuses them
                cepstra::detail::add_branch(all, own);
            }
        }
        return all;
    }
};

struct any_concat {
    branch_list<any_map> branches{};

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::concat";
    static constexpr void fields(auto& self, auto visit) { visit("branches", self.branches); }

    [[nodiscard]] domain need() const {
        domain least = domain::rows;
        for (const any_map& branch : branches.items) {
            least = (std::min)(least, (std::max)(branch.first_need(), domain::samples));
        }
        return least;
    }

    [[nodiscard]] layout describe(const layout& in) const {
        return branches.joined(in, [&, kind = need()](const any_map& branch) {
            return branch.checked(in, kind, domain::rows, true);
        });
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const any_concat& settings, const layout& in) {
            for (const any_map& branch : settings.branches.items) {
                widths_.push_back(branch.checked(in, settings.need(), domain::rows, true).width());
                branches_.emplace_back(branch, in);
            }
        }

        void operator()(std::span<const T> in, std::span<T> out) {
            for (std::size_t i = 0; i < widths_.size(); out = out.subspan(widths_[i++])) {
                branches_[i](in, out.first(widths_[i]));
            }
        }

        void reset() noexcept { std::ranges::for_each(branches_, &any_map::kernel<T>::reset); }

    private:
        std::vector<std::size_t> widths_;
        std::vector<any_map::kernel<T>> branches_;
    };
};

template <sample T, domain In, class Isa>
class any_summary_branches {
public:
    any_summary_branches(const branch_list<any_chain<In>>& settings, const layout& in) {
        std::size_t used = 0;
        all_.reserve(settings.items.size());
        for (const any_chain<In>& one : settings.items) {
            all_.push_back({{one, in}, used});
            used += all_.back().stages.width();
        }
    }

    template <bool Batched>
    void push(const auto& item, std::span<T> row) {
        for (branch& one : all_) {
            one.stages.template push<Batched>(item, keeper(one, row));
        }
    }

    template <bool Batched>
    void flush(std::span<T> row) {
        for (branch& one : all_) {
            one.stages.template flush<Batched>(keeper(one, row));
        }
    }

    [[nodiscard]] bool all_answered() const { return std::ranges::all_of(all_, &branch::answered); }

    void reset() noexcept {
        for (branch& one : all_) {
            one.stages.reset();
            one.answered = false;
        }
    }

private:
    struct branch {
        section<T, In, any_chain<In>> stages;
        std::size_t first_column;
        bool answered = false;
    };

    static auto keeper(branch& one, std::span<T> row) noexcept {
        return [&one, row](const frame<T>& values) {
            std::ranges::copy(values, row.data() + one.first_column);
            one.answered = true;
        };
    }

    std::vector<branch> all_;
};

/// `summaries` of a signal, or `pools` of features.
template <domain In>
struct any_summaries {
    branch_list<any_chain<In>> branches{};

    static constexpr domain takes = In;
    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name =
        In == domain::signal ? "cepstra::summaries" : "cepstra::pools";
    static constexpr void fields(auto& self, auto visit) { visit("branches", self.branches); }

    [[nodiscard]] bool wants_energy() const {
        return In != domain::signal &&
               std::ranges::any_of(branches.items, &stage_list::wants_energy);
    }

    [[nodiscard]] bool streams() const {
        return std::ranges::all_of(branches.items, &stage_list::streams);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        layout out = branches.joined(in, [&](const any_chain<In>& branch) {
            const layout own = branch.describe(in);
            return own.hop == 0 ? own : in.refused("it must end by pooling, as with pool::mean");
        });
        out.latency = layout::until_flush;
        return out;
    }

    template <sample T, class Isa = simd::isa>
    using kernel = cepstra::detail::summary_kernel<T, In, any_summary_branches<T, In, Isa>>;
};

}  // namespace cepstra::io::detail
