#pragma once

// Training runs stages through the chain that is put together at run time. So a program compiles
// each kernel once, however many recipes, folds and models use it.

#include <cepstra/core/table.hpp>
#include <cepstra/pipeline/detail/any_chain.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/train/detail/object_pool.hpp>

#include <memory>
#include <span>
#include <utility>

namespace cepstra::train::detail {

using cepstra::detail::list_of;
using cepstra::detail::running_list;
using cepstra::detail::stage_list;

/// Turns whole signals into rows of features, on any thread. Copies share their pipelines.
class extractor {
public:
    extractor() = default;

    /// Throws `error` on bad settings.
    extractor(hertz rate, stage_list features)
        : rate_(rate), features_{std::move(features)}, output_(borrow()->output()) {}

    template <stage Features>
    extractor(hertz rate, const Features& features) : extractor(rate, list_of(features, rate)) {}

    [[nodiscard]] const layout& output() const noexcept { return output_; }

    [[nodiscard]] table<float> operator()(std::span<const float> samples) const {
        return borrow()->analyse(samples);
    }

private:
    using running = pipeline<cepstra::detail::any_chain<>>;

    [[nodiscard]] std::shared_ptr<running> borrow() const {
        return idle_.borrow([this] { return std::make_unique<running>(rate_, features_); });
    }

    hertz rate_;
    cepstra::detail::any_chain<> features_;
    object_pool<running> idle_;
    layout output_;
};

}  // namespace cepstra::train::detail
