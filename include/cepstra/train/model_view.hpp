#pragma once

// Any model behind one interface, so that scoring and labelling are compiled once.

#include <cepstra/core/stored.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/train/hearing.hpp>
#include <cepstra/train/spares.hpp>

#include <concepts>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

namespace cepstra::train {

/// A model that says what its decisions stand for.
template <class M>
concept scorable = recipe_model<M> && requires(const M& model) {
    { model.unit } -> std::convertible_to<per>;
};

namespace detail {

/// A model's pipeline. Both calls add to `out`; `live` gives the very bits of a plug-in's `push`.
class decider {
public:
    virtual ~decider() = default;

    [[nodiscard]] virtual const layout& output() const = 0;
    virtual void push(std::span<const float> block, bool live, std::vector<decision>& out) = 0;
    virtual void flush(bool live, std::vector<decision>& out) = 0;
    virtual void reset() noexcept = 0;

    [[nodiscard]] std::vector<decision> analyse(std::span<const float> samples, bool live) {
        std::vector<decision> all;
        push(samples, live, all);
        flush(live, all);
        return all;
    }
};

/// Attacks and hits are always found live, and clips never, so only frames need both ways compiled.
template <class Model>
consteval bool may_run(bool live) {
    if constexpr (!pipeline<Model>::streams) {
        return !live;
    } else if constexpr (!std::is_member_pointer_v<decltype(&Model::unit)>) {
        return Model::unit == per::frame || live == (Model::unit != per::clip);
    } else {
        return true;
    }
}

template <scorable Model>
class decider_of final : public decider {
    static constexpr bool may_be_live = may_run<Model>(true);
    static constexpr bool may_batch = may_run<Model>(false);

public:
    explicit decider_of(const stored<Model>& model) : stages_(model->rate, model) {}

    [[nodiscard]] const layout& output() const override { return stages_.output(); }

    void push(std::span<const float> block, bool live, std::vector<decision>& out) override {
        if constexpr (may_be_live) {
            if (live || !may_batch) {
                return stages_.push(block, collector{out});
            }
        }
        if constexpr (may_batch) {
            stages_.push_batched(block, collector{out});
        }
    }

    void flush(bool live, std::vector<decision>& out) override {
        if constexpr (may_be_live) {
            if (live || !may_batch) {
                return stages_.flush(collector{out});
            }
        }
        if constexpr (may_batch) {
            stages_.flush_batched(collector{out});
        }
    }

    void reset() noexcept override { stages_.reset(); }

private:
    struct collector {
        std::vector<decision>& all;

        void operator()(const decision& one) const { all.push_back(one); }
    };

    pipeline<Model> stages_;
};

/// It shares the model, and any thread may use it.
class model_view {
public:
    template <scorable Model>
    explicit model_view(const stored<Model>& model)
        : unit_(model->unit),
          start_([model] { return std::make_unique<decider_of<Model>>(model); }),
          output_(std::make_shared<const layout>(start()->output())),
          labels_(output_->columns.begin(), output_->columns.end()) {
        if constexpr (requires {
                          model->identifier();
                          model->driver();
                      }) {
            at_marks_ = [model](const example& one, std::span<const label_span> marks) {
                return decide_at(*model, one, marks);
            };
        }
    }

    [[nodiscard]] hertz rate() const noexcept { return output_->rate; }
    [[nodiscard]] per unit() const noexcept { return unit_; }
    [[nodiscard]] const layout& output() const noexcept { return *output_; }
    [[nodiscard]] std::span<const std::string_view> labels() const noexcept { return labels_; }

    [[nodiscard]] std::shared_ptr<decider> start() const {
        std::shared_ptr<decider> running = idle_.borrow(start_);
        running->reset();
        return running;
    }

    [[nodiscard]] hearing hear(const example& one, const label_set& listed,
                               const label_order& order) const {
        const reference truth(one, unit_, output(), listed);
        const std::shared_ptr<decider> running = start();
        answers given;
        if (unit_ == per::clip) {
            for (const label_span& span : truth.marks) {
                const auto all = running->analyse(part_of(one, span, rate()), false);
                given.at_marks.push_back(all.empty() ? decision{} : all.back());
            }
        } else {
            given.found = running->analyse(one.samples, unit_ != per::frame);
        }
        if (at_marks_) {
            given.at_marks = at_marks_(one, truth.marks);
        }
        return {truth, given, labels_, order};
    }

private:
    /// A model with a `driver()` of snapshots and an `identifier()` can be told where to listen.
    template <class Model>
    static std::vector<decision> decide_at(const Model& model, const example& one,
                                           std::span<const label_span> marks) {
        const auto driver = model.driver();
        section<float, domain::samples, decltype(model.identifier())> stages(
            model.identifier(), driver.describe({.rate = model.rate}));
        std::vector<decision> all;
        for (const label_span& mark : marks) {
            const std::size_t end =
                to_samples(mark.start, model.rate) + to_samples(driver.delay, model.rate);
            const std::vector<float> snapshot = samples_before(one.samples, end, driver.length);
            all.emplace_back();
            stages.push(frame<float>(snapshot, {}),
                        [&](const decision& answer) { all.back() = answer; });
        }
        return all;
    }

    per unit_;
    std::function<std::unique_ptr<decider>()> start_;
    spares<decider> idle_;
    std::shared_ptr<const layout> output_;
    std::vector<std::string_view> labels_;
    std::function<std::vector<decision>(const example&, std::span<const label_span>)> at_marks_;
};

}  // namespace detail
}  // namespace cepstra::train
