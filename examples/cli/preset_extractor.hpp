#pragma once

#include "extractor.hpp"

#include <cepstra/pipeline/pipeline.hpp>

#include <span>

namespace cepstra::cli {

template <class Stages>
class preset_extractor final : public extractor {
public:
    preset_extractor(hertz rate, const Stages& settings) : features_(rate, settings) {}

    [[nodiscard]] const layout& output() const override { return features_.output(); }
    void push(std::span<const float> block, const row_sink& emit) override {
        features_.push_batched(block, emit);
    }
    void flush(const row_sink& emit) override { features_.flush_batched(emit); }

private:
    pipeline<Stages> features_;
};

}  // namespace cepstra::cli
