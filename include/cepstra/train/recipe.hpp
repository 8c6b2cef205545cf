#pragma once

#include <cepstra/pipeline/fitted.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/pipeline/trained_on.hpp>
#include <cepstra/train/foils.hpp>
#include <cepstra/train/rows.hpp>
#include <cepstra/train/spares.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace cepstra::train {

namespace detail {

/// Makes a pipeline measure each frame's energy, for a gate that will see its rows later.
struct energy_wanted {
    static constexpr bool uses_energy = true;

    template <simd::value V, class = simd::isa>
    void operator()(std::span<const V> in, std::span<V> out) const noexcept {
        std::ranges::copy(in, out.begin());
    }
};

inline bool ever_framed(const chain<>& /*none*/, const layout& in) { return in.hop > 0; }

template <class First, class... Rest>
bool ever_framed(const chain<First, Rest...>& stages, const layout& in) {
    return in.hop > 0 || ever_framed(stages.rest, cepstra::detail::describe(stages.first, in));
}

}  // namespace detail

/// How to make a model: stages from audio to rows, then learners and plain stages in any order
/// that ends in decisions.
template <class Features, class... Steps>
class recipe {
public:
    Features features;
    chain<Steps...> steps;
    hertz rate{};  ///< 0 is the corpus's commonest.
    /// By default per frame for rows at a hop, per clip for pooled rows, and otherwise per attack.
    std::optional<per> unit{};

    explicit recipe(const Features& stages, const Steps&... each)
        : features(stages), steps(each...) {}

    using lesson = std::vector<detail::labelled_rows>;  ///< The recording, then any excerpts of it.

    /// Settles the rate and the unit, and checks the features, before any audio is read.
    hertz prepare(const corpus_view& recordings) {
        rate = rate.value == 0 ? recordings.usual_rate() : rate;
        extractors_ = {};
        shape_ = borrow()->output();
        const bool pooled =
            shape_.latency == layout::until_flush ||
            detail::ever_framed(cepstra::detail::flatten(features, rate), {.rate = rate});
        unit = unit.value_or(shape_.hop > 0 ? per::frame : pooled ? per::clip : per::attack);
        if (unit == per::hit || (unit == per::frame && shape_.hop == 0) || shape_.width() == 0) {
            fail("a recipe learns per frame, attack or clip, from rows of at least one feature; "
                 "frames come at a regular hop");
        }
        groups_ = detail::groups_in(recordings);
        return rate;
    }

    [[nodiscard]] lesson study(const example& one, const corpus_view& recordings) const {
        const auto stages = borrow();
        const auto extract = [&stages](std::span<const float> samples) {
            return stages->analyse(samples);
        };
        lesson all;
        all.emplace_back(one, *unit, shape_, recordings.labels(), extract).group =
            groups_[one.index];
        if (all[0].missed > 0) {
            const std::string& source = recordings[one.index].source;
            recordings.warn(text(source.empty() ? text("recording ", one.index) : source, ": ",
                                 all[0].missed, " of its ", all[0].truth.marks.size(),
                                 " labels have no row to learn from; ",
                                 unit == per::attack ? "no attack was found there"
                                                     : "the sound is silent or too short"));
        }
        return all;
    }

    [[nodiscard]] auto learn(std::span<const lesson* const> lessons,
                             const corpus_view& recordings) const {
        using namespace cepstra::detail;
        std::vector<const detail::labelled_rows*> all;
        for (const lesson* const one : lessons) {
            std::ranges::transform(*one, std::back_inserter(all),
                                   [](const auto& rows) { return &rows; });
        }
        training_set rows = detail::training_set_of(all, *unit, shape_, recordings.labels());
        rows.foils = [this] {
            return detail::foil_rows(rate, [stages = borrow()](std::span<const float> samples) {
                return stages->analyse(samples);
            });
        };
        const auto tail = detail::fit_steps(steps, rows);
        const trained_on seen{shape_.width(), shape_.columns.front(), shape_.columns.back(),
                              shape_.frame_length, shape_.hop};
        auto whole = expand(features, join(seen, *tail), rate);
        const fitted<decltype(whole)> model{rate, *unit, rows.names, whole};
        if (const layout out = output_layout(model, {.rate = rate}); !out.problem.empty()) {
            fail(out.problem);
        }
        return stored(model);
    }

    /// What a model from `learn` decides on the rows of a lesson, which spares extracting them
    /// again.
    template <class Stages>
    [[nodiscard]] std::vector<detail::answers>
    answer(const fitted<Stages>& model, std::span<const lesson* const> lessons) const {
        const auto& tail = after_check(model.steps);
        section<float, domain::features, tail_type> stages(tail, shape_);
        std::vector<detail::answers> all;
        for (const lesson* const one : lessons) {
            detail::answers& given = all.emplace_back();
            const table<float>& rows = one->front().rows.features;
            const auto keep = [&](const decision& next) {
                (unit == per::clip ? given.at_marks.back() : given.found.emplace_back()) = next;
            };
            const auto run = [&](std::size_t first, std::size_t end) {
                for (std::size_t i = first; i < end; ++i) {
                    stages.push(frame<float>(rows[i], rows.when(i)), keep);
                }
                stages.flush(keep);
            };
            for (const int row : one->front().row_of_mark) {
                given.at_marks.emplace_back();
                if (row != decision::none) {
                    run(static_cast<std::size_t>(row), static_cast<std::size_t>(row) + 1);
                }
            }
            run(0, unit == per::clip ? 0 : rows.rows());
        }
        return all;
    }

    [[nodiscard]] static const detail::reference& truth_in(const lesson& one) {
        return one.front().truth;
    }

private:
    using tail_type = typename decltype(detail::fit_steps(steps, training_set{}))::type;
    using tail_section = section<float, domain::features, tail_type>;
    static_assert(tail_section::gives == domain::decision,
                  "cepstra: a recipe's steps include a classifier, such as learn::svm{}");
    using extras = std::conditional_t<tail_section::uses_energy, detail::energy_wanted, chain<>>;
    using extractor = pipeline<Features, extras>;

    template <class Stages>
    static const tail_type& after_check(const Stages& stages) noexcept {
        if constexpr (std::same_as<Stages, tail_type>) {
            return stages;
        } else {
            return after_check(stages.rest);
        }
    }

    [[nodiscard]] std::shared_ptr<extractor> borrow() const {
        return extractors_.borrow(
            [this] { return std::make_unique<extractor>(rate, features, extras{}); });
    }

    detail::spares<extractor> extractors_;
    layout shape_;
    std::vector<int> groups_;
};

}  // namespace cepstra::train
