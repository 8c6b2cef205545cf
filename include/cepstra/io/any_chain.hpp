#pragma once

#include <cepstra/io/stage_list.hpp>
#include <cepstra/pipeline/expand.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace cepstra::io {

namespace detail {

/// The last node of a chain, for the length of one call.
template <domain Out, class Emit>
class exit_node final : public node {
public:
    explicit exit_node(Emit& emit) : emit_(emit) {}

    using node::push;
    void push(const frame<float>& row) override { pass<Out != domain::decision>(row); }
    void push(const lane_rows<float>& rows) override { pass<Out != domain::decision>(rows); }
    void push(const decision& answer) override { pass<Out == domain::decision>(answer); }

private:
    template <bool Expected>
    void pass([[maybe_unused]] const auto& item) {
        if constexpr (Expected) {
            emit_(item);
        }
    }

    Emit& emit_;
};

}  // namespace detail

/// Stages chosen at run time, as one stage. `describe` checks what the compiler does for a `chain`.
/// Each costs a virtual call for a block of samples, a frame, or a frame in every lane.
template <domain In = domain::signal, domain Out = domain::features>
    requires((In == domain::signal || In == domain::features) &&
             (Out == domain::features || Out == domain::decision))
struct any_chain : detail::stage_list {
    bool keeps_energy = false;  ///< Fills in `stamp::energy` for stages that follow the chain.

    static constexpr domain takes = In;
    static constexpr domain gives = Out;
    static constexpr bool stamps_energy = true;
    static constexpr bool takes_long_blocks = true;  ///< It cuts them for a stage that does not.

    /// Appends stages, and those that any presets or chains among them stand for at `rate`.
    void add(hertz rate, const auto&... stages) {
        const auto plain =
            cepstra::detail::expand(chain<std::decay_t<decltype(stages)>...>(stages...), rate);
        cepstra::detail::with_each(
            plain, [this](const auto&... each) { (items.emplace_back(each), ...); });
    }

    [[nodiscard]] layout describe(const layout& in) const {
        return items.empty() ? in.refused("stages: there is at least one")
                             : checked(in, In, Out == domain::decision ? Out : domain::rows, false);
    }

    template <sample T, class = simd::isa>
    class kernel {
        static_assert(std::same_as<T, float>,
                      "cepstra: stages chosen at run time compute in float");

    public:
        kernel(const any_chain& settings, const layout& in)
            : settings_(settings), nodes_(settings.start(in, settings.keeps_energy).nodes),
              in_place_(settings.items.front()->traits().takes_long_blocks) {}

        void push(const frame<T>& row, auto&& emit)
            requires(In != domain::signal)
        {
            into(emit, [&] { nodes_.front()->push(row); });
        }
        void push(std::span<const T> block, auto&& emit)
            requires(In == domain::signal)
        {
            into(emit, [&] { nodes_.front()->push(block, false); });
        }
        void push_batched(std::span<const T> block, auto&& emit) {
            const std::size_t most = in_place_ ? block.size() : 1024;
            into(emit, [&] {
                for (; block.size() > most; block = block.subspan(most)) {
                    nodes_.front()->push(block.first(most), true);
                }
                nodes_.front()->push(block, true);
            });
        }

        void flush(auto&& emit) {
            into(emit, [&] { finish(false); });
        }
        void flush_batched(auto&& emit) {
            into(emit, [&] { finish(true); });
        }

        void reset() noexcept {
            for (const auto& one : nodes_) {
                one->reset();
            }
        }

    private:
        template <class Emit>
        void into(Emit& emit, auto work) {
            detail::exit_node<Out, Emit> exit(emit);
            nodes_.back()->next = &exit;
            work();
            nodes_.back()->next = nullptr;
        }

        void finish(bool batched) {
            for (const auto& one : nodes_) {
                one->flush(batched);
            }
        }

        any_chain settings_;  ///< The nodes point into them.
        std::vector<std::unique_ptr<detail::node>> nodes_;
        bool in_place_;
    };
};

}  // namespace cepstra::io
