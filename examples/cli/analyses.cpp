#include "analyses.hpp"

#include "console.hpp"

#include <cepstra/stages.hpp>

#include <algorithm>

namespace cepstra::cli {
namespace {

bool is_pitched(std::string_view preset) { return preset == "pitch" || preset == "partials"; }

template <class... Stages>
stage_list stages_at(hertz rate, const Stages&... stages) {
    return list_of(chain<Stages...>(stages...), rate);
}

stage_list descriptors(hertz rate, const frames<>& cut, const window::any& taper, std::size_t fft) {
    spectral::contrast contrast;
    while (contrast.octaves > 1 &&
           std::ldexp(contrast.low.value, static_cast<int>(contrast.octaves)) >= rate.value) {
        --contrast.octaves;
    }
    const concat shape{spectral::centroid{}, spectral::spread{},
                       spectral::skewness{}, spectral::kurtosis{},
                       spectral::rolloff{},  spectral::brightness{},
                       spectral::slope{},    spectral::high_frequency_content{},
                       spectral::flux{},     contrast};
    return stages_at(rate, cut,
                     concat{temporal::rms{}, temporal::crest{}, temporal::zero_crossings{},
                            chain{taper, transform::power{fft}, spectral::flatness{}},
                            chain{taper, transform::magnitude{fft}, shape}});
}

}  // namespace

bool is_analysis(std::string_view preset) {
    return is_pitched(preset) || preset == "chroma" || preset == "descriptors";
}

void check_analysis(const feature_options& options) {
    const auto refuse = [&](bool unused, std::string_view names) {
        if (unused) {
            throw usage_error(text("the preset ", options.preset, " has no use for ", names));
        }
    };
    const bool pitched = is_pitched(options.preset);
    const bool counted = options.preset == "partials" || options.preset == "chroma";
    refuse(options.scale || options.bands || options.allow_empty_bands,
           "--scale, --bands or --allow-empty-bands");
    refuse(pitched && (options.window || options.fft), "--window or --fft");
    refuse(!pitched && (options.fmin || options.fmax), "--fmin or --fmax");
    refuse(!counted && options.coefficients, "--coefficients");
}

stage_list analysis_stages(const feature_options& options, hertz rate) {
    const bool pitched = is_pitched(options.preset);
    const std::size_t usual = pitched && rate.value > 64'000 ? 8192 : 2048;  // two lowest periods
    const frames<> cut{options.frame.value_or(std::min(usual, options.fft.value_or(usual))),
                       options.hop.value_or(512), edges::zeros};
    const window::any taper{options.window.value_or(window::kind::hann)};
    const std::size_t fft = options.fft.value_or(0);
    yin pitch;
    pitch.low.value = options.fmin.value_or(pitch.low.value);
    pitch.high.value = options.fmax.value_or(std::min(pitch.high.value, rate.value / 2));
    if (options.preset == "pitch") {
        return stages_at(rate, cut, pitch);
    }
    if (options.preset == "partials") {
        return stages_at(rate, cut,
                         partials{options.coefficients.value_or(partials{}.count), pitch});
    }
    if (options.preset == "chroma") {
        return stages_at(rate, cut, taper, transform::power{fft},
                         spectral::chroma{.count = options.coefficients.value_or(12)});
    }
    return descriptors(rate, cut, taper, fft);
}

}  // namespace cepstra::cli
