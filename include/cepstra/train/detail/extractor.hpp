#pragma once

// Training runs stages through the chain that is put together at run time. So a program compiles
// each kernel once, however many recipes, folds and models use it.

#include <cepstra/core/table.hpp>
#include <cepstra/pipeline/detail/any_chain.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/train/detail/object_pool.hpp>

#include <memory>
#include <span>

namespace cepstra::train::detail {

using cepstra::detail::list_of;
using cepstra::detail::running_list;
using cepstra::detail::stage_list;

/// Turns whole signals into rows of features, on any thread. Copies share their pipelines.
class extractor {
public:
    /// It cannot be used until another is assigned to it.
    extractor() = default;

    /// Throws `error` on bad settings.
    extractor(hertz rate, const stage_list& features) : features_(features, rate) {}

    template <stage Features>
    extractor(hertz rate, const Features& features) : extractor(rate, list_of(features, rate)) {}

    [[nodiscard]] const layout& output() const noexcept { return *features_.result; }

    [[nodiscard]] table<float> operator()(std::span<const float> samples) const {
        return borrow()->analyse(samples);
    }

private:
    using checked_chain = cepstra::detail::checked_chain<domain::features>;
    using running = pipeline<checked_chain>;

    [[nodiscard]] std::shared_ptr<running> borrow() const {
        return idle_.borrow([this] { return std::make_unique<running>(output().rate, features_); });
    }

    checked_chain features_;
    object_pool<running> idle_;
};

}  // namespace cepstra::train::detail
