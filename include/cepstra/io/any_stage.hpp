#pragma once

// One stage whose type is chosen at run time. Its kernel runs in the same link as in any pipeline.

#include <cepstra/io/any_policy.hpp>
#include <cepstra/pipeline/link.hpp>

#include <memory>
#include <span>
#include <string>

namespace cepstra::io {

namespace detail {

/// A stage at work. Set-up has checked that each is given only the kind of item that it takes.
class node {
public:
    virtual ~node() = default;

    virtual void push(std::span<const float> /*block*/, bool /*batched*/) {}
    virtual void push(const frame<float>& /*row*/) {}
    virtual void push(const decision& /*answer*/) {}
    virtual void push(const lane_rows<float>& /*rows*/) {}
    virtual void push(const frame_group<float>& group) {
        for (std::size_t i = 0; i < group.stamps.size(); ++i) {
            push(group[i]);
        }
    }
    virtual void map(std::span<const float> /*in*/, std::span<float> /*out*/) {}
    virtual void flush(bool /*batched*/) {}
    virtual void reset() noexcept {}

    node* next = nullptr;
};

/// Hands a link's output to a node.
struct to_node {
    node& next;
    bool batched = false;

    void operator()(std::span<const float> block) const { next.push(block, batched); }
    void operator()(const frame<float>& row) const { next.push(row); }
    void operator()(const decision& answer) const { next.push(answer); }
    void take_group(const frame_group<float>& group) const { next.push(group); }
    void take_lanes(const lane_rows<float>& rows) const { next.push(rows); }
};

template <class Flat, domain Takes>
class node_of final : public node {
    using links = cepstra::detail::link<float, Flat>;
    static constexpr bool of_rows = cepstra::detail::is_row(Takes);

public:
    node_of(const Flat& stages, const layout& in) : links_(stages, in) {}

    void push(std::span<const float> block, bool batched) override {
        if constexpr (Takes == domain::signal) {
            batched ? pass<true>(block) : pass<false>(block);
        }
    }
    void push(const frame<float>& row) override {
        if constexpr (of_rows) {
            pass<false>(row);
        }
    }
    void push(const decision& answer) override {
        if constexpr (Takes == domain::decision) {
            pass<false>(answer);
        }
    }
    void push(const lane_rows<float>& rows) override {
        if constexpr (of_rows) {
            pass<false>(rows);
        }
    }
    void push(const frame_group<float>& group) override {
        if constexpr (Takes == domain::samples) {
            pass<false>(group);
        } else {
            node::push(group);
        }
    }
    void map(std::span<const float> in, std::span<float> out) override {
        if constexpr (of_rows && links::maps) {
            links_.template map<float>(in, out);
        }
    }
    void flush(bool batched) override {
        to_node emit{*next, batched};
        if constexpr (Takes == domain::signal) {
            if (batched) {
                return links_.flush(cepstra::detail::outlet<to_node, true>{emit});
            }
        }
        links_.flush(cepstra::detail::outlet<to_node, false>{emit});
    }
    void reset() noexcept override { links_.reset(); }

private:
    template <bool Batched, class Item>
    void pass(const Item& item) {
        to_node emit{*next, Batched};
        links_.push(item, cepstra::detail::outlet<to_node, Batched>{emit});
    }

    links links_;
};

/// What a typed chain knows of a stage at compile time.
struct stage_traits {
    domain takes = domain::rows;
    domain gives = domain::rows;  ///< `rows` is the kind that it took.
    bool maps = false;
    bool uses_energy = false;
    bool absorbs_window = false;
    const any_window* window = nullptr;  ///< If it is one.
    bool takes_long_blocks = false;
    bool whole_signal = false;
};

struct stage_base : listing {
    [[nodiscard]] virtual stage_traits traits() const = 0;
    [[nodiscard]] virtual layout describe(const layout& in) const = 0;
    /// `window` is for a stage that absorbs one.
    [[nodiscard]] virtual std::unique_ptr<node> start(const layout& in,
                                                      const any_window& window) const = 0;
};

template <class Stage>
class stage_of final : public listing_of<stage_base, Stage> {
    static constexpr bool is_window = std::same_as<Stage, any_window>;
    static constexpr bool absorbs = cepstra::detail::absorbs_window<Stage>;
    static constexpr domain takes = is_window ? domain::samples : cepstra::detail::takes<Stage>;
    using flat =
        cepstra::detail::flattened<std::conditional_t<absorbs, chain<any_window, Stage>, Stage>>;

public:
    using listing_of<stage_base, Stage>::listing_of;

    [[nodiscard]] stage_traits traits() const override {
        using namespace cepstra::detail;
        stage_traits all{takes, output_of<Stage, float, domain::rows>, link<float, flat>::maps,
                         uses_energy<Stage>, absorbs};
        all.takes_long_blocks = link<float, flat>::takes_long_blocks;
        all.whole_signal = any_whole_signal<flat>;
        if constexpr (is_window) {
            all.window = &this->settings();
        } else if constexpr (requires { this->settings().need(); }) {
            all.takes = this->settings().need();
        } else if constexpr (requires { this->settings().wants_energy(); }) {
            all.uses_energy = this->settings().wants_energy();
        }
        if constexpr (requires { this->settings().streams(); }) {
            all.whole_signal = !this->settings().streams();
        }
        return all;
    }

    [[nodiscard]] layout describe(const layout& in) const override {
        return cepstra::detail::output_layout(this->settings(), in);
    }

    [[nodiscard]] std::unique_ptr<node> start(const layout& in,
                                              const any_window& window) const override {
        using cepstra::detail::flatten;
        if constexpr (absorbs) {
            return std::make_unique<node_of<flat, takes>>(
                flatten(chain{window, this->settings()}, in.rate), in);
        } else {
            return std::make_unique<node_of<flat, takes>>(flatten(this->settings(), in.rate), in);
        }
    }
};

}  // namespace detail

/// A copy of a stage's settings, of any type that is `listed`. It computes in float.
class any_stage : public detail::erased<detail::stage_base> {
public:
    template <class Stage>
        requires(listed<Stage> || std::same_as<Stage, detail::any_window>)
    any_stage(const Stage& settings) : erased(held(settings)) {}

private:
    template <class Stage>
    static std::shared_ptr<const detail::stage_base> held(const Stage& settings) {
        if constexpr (window_function<Stage> && listed<Stage>) {
            return held(detail::any_window(std::in_place, settings));
        } else {
            return std::make_shared<detail::stage_of<Stage>>(settings);
        }
    }
};

}  // namespace cepstra::io
