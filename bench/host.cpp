// What a host's rate costs the built-in models. An item is a second of sound.

#include "blocks.hpp"
#include "ratios.hpp"

#include <cepstra/core/resampler.hpp>
#include <cepstra/models/drums.hpp>
#include <cepstra/models/notes.hpp>
#include <cepstra/models/segments.hpp>
#include <cepstra/models/strikes.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <span>
#include <vector>

namespace {

using namespace cepstra;

template <class Pipeline>
void in_host(benchmark::State& state) {
    constexpr std::size_t block = 256;
    const hertz rate{static_cast<double>(state.range(0))};
    const std::vector<float> sound = resampled(bench::hits(96'000, 2'000), 48'000_Hz, rate);
    Pipeline model(rate);
    const auto keep = [](decision answer) { benchmark::DoNotOptimize(answer); };
    for ([[maybe_unused]] auto pass : state) {
        for (std::size_t n = 0; n < sound.size(); n += block) {
            model.push(std::span(sound).subspan(n, std::min(block, sound.size() - n)), keep);
        }
        model.flush(keep);
    }
    state.SetItemsProcessed(2 * state.iterations());
    if (model.latency() != layout::until_flush) {
        state.counters["latency_ms"] = 1000 * to_seconds(model.latency(), rate).value;
    }
}

void host_rates(benchmark::internal::Benchmark* cases) {
    cases->Arg(44'100)->Arg(48'000)->Arg(88'200)->Arg(96'000)->Arg(192'000);
}
BENCHMARK(in_host<models::segments::pipeline>)->Name("host_segments")->Apply(host_rates);
BENCHMARK(in_host<models::strikes::pipeline>)->Name("host_strikes")->Apply(host_rates);
BENCHMARK(in_host<models::notes::pipeline>)->Name("host_notes")->Apply(host_rates);
BENCHMARK(in_host<models::drums::pipeline>)->Name("host_drums")->Apply(host_rates);

const bench::compare host_rows{{"host_segments/96000", "host_segments/48000"},
                               {"host_strikes/96000", "host_strikes/48000"},
                               {"host_notes/96000", "host_notes/44100"},
                               {"host_drums/44100", "host_segments/48000"}};

}  // namespace
