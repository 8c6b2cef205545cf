#pragma once

// What every search of `cepstra tune` shares.

#include "checkpoint.hpp"
#include "console.hpp"
#include "tuning.hpp"

#include <cepstra/core/label_span.hpp>
#include <cepstra/core/random.hpp>
#include <cepstra/train/cross_validate.hpp>

#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace cepstra::cli {

/// Stands for everything that an energy depends on.
class fingerprint {
public:
    explicit fingerprint(std::uint64_t seed) : hash_(seed) {}

    void add(std::uint64_t word) { hash_ = random_source(hash_ ^ word).bits(); }

    void add(std::string_view words) {
        for (const char letter : words) {
            add(static_cast<unsigned char>(letter));
        }
    }

    void add(std::span<const float> samples, std::span<const label_span> spans) {
        add(samples.size());
        for (const float x : samples) {
            add(std::bit_cast<std::uint32_t>(x));
        }
        for (const label_span& span : spans) {
            add(std::bit_cast<std::uint64_t>(span.start.value));
            add(span.label);
        }
    }

    [[nodiscard]] std::string digits() const { return text(hash_); }

private:
    std::uint64_t hash_;
};

/// A request at work: its checkpoint and its progress bar.
class running_search {
public:
    running_search(std::string_view recipe, const fingerprint& job, const tuning_request& request,
                   std::size_t usual_steps)
        : saved_(request.checkpoint, recipe, job.digits()),
          options_{.method = request.search == "random"   ? train::search_method::random
                             : request.search == "parzen" ? train::search_method::parzen
                                                          : train::search_method::anneal,
                   .search = {request.steps.value_or(usual_steps), request.seed},
                   .threads = request.jobs} {}

    /// Returns `search(log, options)`.
    auto run(const std::string& subject, auto search) {
        std::optional<progress> bar;
        train::tuning_options options = options_;
        options.on_round = [&](std::size_t steps) { bar.emplace("tuning " + subject, steps); };
        options.on_step = [&] {
            bar->advance();
            saved_.save_if_due();
        };
        auto found = search(saved_.log(), options);
        saved_.save();
        return found;
    }

private:
    checkpoint saved_;
    train::tuning_options options_;
};

}  // namespace cepstra::cli
