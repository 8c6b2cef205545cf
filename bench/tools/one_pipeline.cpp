// A file with one MFCC pipeline, for whole_programs.py to time its compilation.

#include <cepstra/features/bands.hpp>
#include <cepstra/features/compress.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/dct.hpp>
#include <cepstra/signal/frames.hpp>
#include <cepstra/signal/transform.hpp>
#include <cepstra/signal/window.hpp>

cepstra::table<float> mfcc_of(std::span<const float> samples) {
    using namespace cepstra;
    pipeline<frames<512, 160>, window::hann, transform::power, bands<scale::mel, 40>, compress::log,
             dct<13>>
        mfcc{16'000_Hz};
    return mfcc.analyse(samples);
}
