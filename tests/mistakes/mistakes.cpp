// The likeliest mistakes in composing a pipeline. MISTAKE names the one to compile.

#include <cepstra/classify/smooth.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/pipeline/static_pipeline.hpp>
#include <cepstra/recipes/librosa.hpp>

#include <span>
#include <vector>

using namespace cepstra;

using framed = frames<512, 256>;
using mel = bands<scale::mel, 24>;

using no_frames = pipeline<window::hann, transform::power, mel>;
using no_transform = pipeline<framed, window::hann, mel>;
using late_window = pipeline<framed, transform::power, window::hann, mel>;
using no_classifier = pipeline<framed, transform::power, mel, smooth::majority<5>>;
using too_many_coefficients = pipeline<framed, transform::power, mel, compress::log, dct<40>>;
using not_a_stage = pipeline<framed, transform::power, scale::mel>;
using streamed_clamp = pipeline<presets::librosa>;

using sound = pipeline<framed, transform::power, mel>;

template <class Rate, class... Settings>
struct built_from : sound {
    explicit built_from(hertz /*rate*/) : sound(Rate{16'000}, Settings{}...) {}
};
using bare_rate = built_from<double>;
using bands_without_count = built_from<hertz, bands<scale::mel>>;

template <class Item>
struct called_back_with : sound {
    using sound::sound;
    void push(const std::vector<float>& block, auto /*emit*/) {
        sound::push(block, [](const Item& /*item*/) {});
    }
};
using wrong_callback = called_back_with<decision>;

template <class... Stages>
struct with_no_heap : static_pipeline<16'000, Stages...> {
    explicit with_no_heap(hertz /*rate*/) {}
};
inline constexpr mel too_high{.high = 9'000_Hz};
using bad_constant = with_no_heap<framed, transform::power, compiled<too_high>>;

struct own_columns {
    static layout describe(const layout& in) { return in.named({"first"}); }
    void operator()(std::span<const float> in, std::span<float> out) const { out[0] = in[0]; }
};
using needs_heap = with_no_heap<framed, own_columns>;

#if defined(MISTAKE)
void stream(const std::vector<float>& block) {
    MISTAKE features{16'000_Hz};
    features.push(block, [](auto /*row*/) {});
}
#endif
