#pragma once

#include <cepstra/core/layout.hpp>
#include <cepstra/core/table.hpp>

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>

namespace cepstra::python {

/// A JSON array of every stage, window and scale, each with its default settings.
std::string stage_defaults();

/// What one call gives. A decision is a row of two: its label's number and its confidence.
struct extract {
    table<float> rows;
    std::uint64_t non_finite = 0;  ///< Samples that were read as zero.
};

/// A pipeline of stages that are listed as in a model file. Any threads may `analyse` at once. It
/// also carries one stream, which refuses a thread while another is in it.
class extractor {
public:
    extractor(double rate, std::string_view stages);

    [[nodiscard]] const layout& output() const noexcept { return output_; }
    [[nodiscard]] bool decides() const noexcept { return decides_; }
    [[nodiscard]] bool streams() const noexcept { return streams_; }

    [[nodiscard]] extract analyse(std::span<const float> samples) const;
    [[nodiscard]] extract push(std::span<const float> block);
    [[nodiscard]] extract flush();
    void reset();

    class runner;

private:
    [[nodiscard]] std::unique_lock<std::mutex> enter_stream();

    std::function<std::shared_ptr<runner>()> make_;
    std::function<std::shared_ptr<runner>()> borrow_;
    layout output_;
    bool decides_ = false;
    bool streams_ = false;
    std::mutex in_stream_;
    std::shared_ptr<runner> stream_;
};

}  // namespace cepstra::python
