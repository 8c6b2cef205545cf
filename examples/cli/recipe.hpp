#pragma once

// The program's one run-time choice of type: which recipe. Each is in recipes/.

#include "corpus.hpp"

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/io/chart.hpp>
#include <cepstra/io/model_header.hpp>
#include <cepstra/train/confusion.hpp>

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::io {
class model_document;
}

namespace cepstra::cli {

struct evaluation {
    std::vector<std::pair<std::string, double>> scores{};  ///< The task's own score first.
    std::vector<std::string> labels{};                     ///< The model's, then the list's others.
    train::confusion confusion{};
    std::string remarks{};            ///< Lines that follow the matrix.
    std::vector<io::chart> charts{};  ///< Pictures that follow that of the matrix.

    /// Starts an evaluation of a model on a corpus that may hold labels it does not know.
    evaluation(std::span<const std::string_view> known, const train::label_set& listed);

    [[nodiscard]] int index_of(std::string_view label) const;
};

using span_sink = std::function<void(const label_span&)>;

/// A trained model, as the commands see it.
class any_model {
public:
    virtual ~any_model() = default;

    [[nodiscard]] virtual hertz rate() const = 0;
    [[nodiscard]] virtual std::string file_text() const = 0;
    [[nodiscard]] virtual std::string header_text(const io::header_options& options) const = 0;

    /// Emits each label as soon as it is known. `audio` is at the model's rate.
    virtual void classify(io::audio_reader& audio, const span_sink& emit) const = 0;

    [[nodiscard]] virtual evaluation evaluate(corpus& recordings) const = 0;
};

using model_pointer = std::unique_ptr<const any_model>;

struct training_options {
    std::optional<std::size_t> depth{};
    std::optional<double> delay_ms{};
    std::uint64_t seed = 1;
};

struct tuning_request;

struct recipe {
    std::string_view name;
    std::string_view summary;
    model_pointer (*train)(corpus&, const training_options&) = nullptr;
    model_pointer (*load)(const io::model_document&) = nullptr;
    model_pointer (*built_in)() = nullptr;  ///< If there is one of this name.
    model_pointer (*tune)(corpus&, const tuning_request&) = nullptr;  ///< If it can be tuned.
    bool takes_depth = false;
    bool takes_delay = false;
};

std::vector<recipe> notes_recipes();
std::vector<recipe> segments_recipes();
std::vector<recipe> drums_recipes();
std::vector<recipe> strikes_recipes();

std::vector<recipe> all_recipes();

/// Throws `usage_error` for an unknown name.
recipe recipe_named(std::string_view name);

/// A built-in model, or else a model file.
model_pointer open_model(const std::string& name);

}  // namespace cepstra::cli
