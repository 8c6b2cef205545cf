#pragma once

// Bhalke, Rama Rao and Bormane's instrument recogniser, as published.

#include <cepstra/classify/cpnn.hpp>
#include <cepstra/classify/scaler.hpp>
#include <cepstra/core/per.hpp>
#include <cepstra/features/bands.hpp>
#include <cepstra/features/bispectral.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/features/pool.hpp>
#include <cepstra/pipeline/chain.hpp>
#include <cepstra/pipeline/summaries.hpp>
#include <cepstra/signal/conditioning.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/silence.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

#include <cstddef>
#include <string_view>

namespace cepstra::recipes {

/// One row for a whole note: its mean MFCCs, then six features of its bispectrum.
struct notes_paper_features {
    remove_silence silence{};
    std::size_t frame_length = 882;  ///< 20 ms at 44.1 kHz.
    std::size_t hop = 441;
    std::size_t fft_size = 1024;
    double emphasis = 0.97;
    std::size_t band_count = 24;
    std::size_t coefficients = 13;
    std::size_t segment_length = 256;  ///< Of the bispectrum.
    std::size_t segment_hop = 128;
    bispectral higher_order{};

    static constexpr void fields(auto& self, auto visit) {
        visit("silence", self.silence);
        visit("frame_length", self.frame_length);
        visit("hop", self.hop);
        visit("fft_size", self.fft_size);
        visit("emphasis", self.emphasis);
        visit("band_count", self.band_count);
        visit("coefficients", self.coefficients);
        visit("segment_length", self.segment_length);
        visit("segment_hop", self.segment_hop);
        visit("higher_order", self.higher_order);
    }

    /// The features of a signal from which silence has been removed.
    [[nodiscard]] auto of_sound() const {
        return summaries{chain{frames<>{frame_length, hop, edges::none, frame_length},
                               pre_emphasis{emphasis}, window::hamming{},
                               transform::power{fft_size}, bands<scale::mel>{.count = band_count},
                               compress::log{.floor = 1e-20}, dct<>{coefficients}, pool::mean{}},
                         chain{frames<>{segment_length, segment_hop, edges::none, segment_length},
                               higher_order}};
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const { return chain{silence, of_sound()}; }
};

struct notes_paper {
    hertz rate{44'100};
    notes_paper_features features{};
    classify::scaler scaler{};
    classify::cpnn classifier{};

    static constexpr per unit = per::clip;
    static constexpr std::string_view recipe = "notes-paper";
    static constexpr std::string_view type_name = "cepstra::recipes::notes_paper";
    static constexpr std::string_view header = "cepstra/recipes/notes_paper.hpp";

    static constexpr void fields(auto& self, auto visit) {
        visit("rate", self.rate);
        visit("features", self.features);
        visit("scaler", self.scaler);
        visit("classifier", self.classifier);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        return classifier.labels.empty() ? in.refused("classifier.labels: a model has at least one")
                                         : in.only_at(rate);
    }

    [[nodiscard]] auto stages(hertz /*rate*/) const { return chain{features, scaler, classifier}; }
};

}  // namespace cepstra::recipes
