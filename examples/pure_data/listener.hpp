#pragma once

// What the objects do, with nothing of Pure Data in it.

#include <cepstra/classify/nearest_template.hpp>
#include <cepstra/core/audio.hpp>
#include <cepstra/core/recent.hpp>
#include <cepstra/core/table.hpp>
#include <cepstra/pipeline/section.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace cepstra::pure_data {

/// Keeps the latest samples and the templates. Only the constructor allocates.
template <class Features>
class listener {
public:
    static constexpr std::size_t length = 1024;
    static constexpr std::size_t capacity = 1024;

    listener(hertz rate, const Features& features)
        : features_(features, layout{.rate = rate}.numbered("sample", length)),
          nearest_({.capacity = capacity}, features_.output()), clean_(length), row_(width()),
          rows_(width()) {
        rows_.reserve(capacity);
        labels_.reserve(capacity);
    }

    [[nodiscard]] hertz rate() const noexcept { return features_.output().rate; }
    [[nodiscard]] std::size_t width() const noexcept { return features_.output().width(); }
    [[nodiscard]] const table<float>& rows() const noexcept { return rows_; }
    [[nodiscard]] std::span<const int> labels() const noexcept { return labels_; }

    template <sample S>
    void push(std::span<const S> block) noexcept {
        block = block.last((std::min)(block.size(), length));
        const std::span<float> part(clean_.data(), block.size());
        static_cast<void>(interleaved(block).read(0, part));
        signal_.append(part);
    }

    /// The features of the latest samples.
    std::span<const float> snapshot() noexcept {
        features_.template map<float>(signal_.latest(length), row_);
        return row_;
    }

    bool add(std::span<const float> row, int label) noexcept {
        if (!nearest_.add(row, label)) {
            return false;
        }
        rows_.push_back(row);
        labels_.push_back(label);
        return true;
    }

    decision identify() noexcept { return nearest_.classify(snapshot()); }

    void clear() noexcept {
        nearest_.clear();
        rows_.clear(width());
        labels_.clear();
    }

private:
    section<float, domain::samples, Features> features_;
    classify::nearest_template::kernel<float> nearest_;
    recent<float> signal_{length};
    std::vector<float> clean_;
    std::vector<float> row_;
    table<float> rows_;
    std::vector<int> labels_;
};

}  // namespace cepstra::pure_data
