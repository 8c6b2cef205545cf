#pragma once

#include "../../tables/tables.hpp"

#include <cepstra/core/label_span.hpp>

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra::python {

/// `io::any_model`, behind a header that is quick to compile. Any thread may use it.
class model {
public:
    static model from_text(std::string_view content, std::string_view source);
    /// A built-in model, or else a model file.
    static model open(const std::string& name, bool may_be_built_in);

    [[nodiscard]] std::string_view recipe() const;
    [[nodiscard]] std::string_view unit() const;
    [[nodiscard]] double rate() const;
    [[nodiscard]] std::vector<std::string_view> labels() const;

    [[nodiscard]] std::string file_text() const;
    [[nodiscard]] std::string header_text(const std::string& name,
                                          const std::string& comment) const;

    [[nodiscard]] std::vector<label_span> classify(std::span<const float> samples, double rate,
                                                   std::optional<double> every,
                                                   float min_confidence,
                                                   std::vector<std::string>& warnings) const;

private:
    explicit model(const io::any_model& trained);

    std::shared_ptr<const io::any_model> trained_;
};

std::string namespace_for(const std::string& file);
void write_file(const std::string& file, std::string_view content);

}  // namespace cepstra::python
