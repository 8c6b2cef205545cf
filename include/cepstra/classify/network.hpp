#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/matrix_product.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace cepstra::classify {

/// Rectified units that each see `taps` rows, `spacing` frames apart, of which the last `ahead`
/// come after the frame itself. A layer with as many units as inputs adds its input to them.
struct network_layer {
    std::size_t taps = 1;
    std::size_t spacing = 1;
    std::size_t ahead = 0;
    std::span<const float> weights{};  ///< By tap, oldest first; then by input; then by unit.
    std::span<const float> biases{};   ///< One for each unit.

    static constexpr std::string_view type_name = "cepstra::classify::network_layer";
    static constexpr void fields(auto& self, auto visit) {
        visit("taps", self.taps);
        visit("spacing", self.spacing);
        visit("ahead", self.ahead);
        visit("weights", self.weights);
        visit("biases", self.biases);
    }

    [[nodiscard]] constexpr std::size_t units() const noexcept { return biases.size(); }
    [[nodiscard]] constexpr std::size_t inputs() const noexcept {
        return weights.size() / taps / units();
    }
    /// The frames from the first tap to the last.
    [[nodiscard]] constexpr std::size_t length() const noexcept { return (taps - 1) * spacing + 1; }
    [[nodiscard]] constexpr std::size_t delay() const noexcept { return ahead * spacing; }
};

/// A convolutional network over time: each frame becomes the units of its last layer, for planes
/// to decide on. Every layer sees zeros outside the signal. With no layers it passes rows on.
struct network {
    std::span<const network_layer> layers{};

    static constexpr domain takes = domain::features;

    static constexpr std::string_view type_name = "cepstra::classify::network";
    static constexpr void fields(auto& self, auto visit) { visit("layers", self.layers); }

    [[nodiscard]] constexpr bool empty() const noexcept { return layers.empty(); }

    /// In frames.
    [[nodiscard]] constexpr std::size_t delay() const noexcept {
        std::size_t total = 0;
        for (const network_layer& layer : layers) {
            total += layer.delay();
        }
        return total;
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        constexpr std::size_t most = limits::context_frames;
        std::size_t width = in.width();
        std::size_t cells = 0;
        for (std::size_t i = 0; i < layers.size(); ++i) {
            const network_layer& layer = layers[i];
            if (layer.taps > most || layer.spacing == 0 || layer.spacing > most ||
                layer.ahead >= layer.taps || layer.length() > most) {
                return in.refused("layers[", i, "]: its taps cover 1 to ", most,
                                  " frames, and not all are ahead");
            }
            if (layer.weights.empty() ||
                layer.weights.size() != layer.taps * width * layer.units()) {
                return in.refused("layers[", i, "].weights: there are ", layer.weights.size(),
                                  " for ", layer.taps, " taps of ", width, " inputs and ",
                                  layer.units(), " units");
            }
            if (cepstra::detail::checks<Layout> &&
                (!std::ranges::all_of(layer.weights, math::is_finite) ||
                 !std::ranges::all_of(layer.biases, math::is_finite))) {
                return in.refused("layers[", i, "]: weights and biases must be finite");
            }
            if (layer.taps > 1 && in.hop == 0) {
                return in.refused("layers[", i, "]: several taps need frames at a regular hop");
            }
            cells += layer.length() * width;
            width = layer.units();
        }
        if (cells > limits::matrix_cells || delay() > most) {
            return in.refused("a network remembers at most ", limits::matrix_cells,
                              " values, and looks at most ", most, " frames ahead");
        }
        Layout out = empty() ? in : in.numbered("unit", width);
        out.latency += delay() * in.hop;
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel;
};

template <sample T, class>
class network::kernel {
public:
    template <any_layout Layout = layout>
    constexpr kernel(const network& settings, const Layout& in)
        : layers_(settings.layers), stamps_(settings.delay() + 1, cepstra::detail::memory_of(in)),
          rings_(cells_of(layers_), cepstra::detail::memory_of(in)),
          row_(layers_.empty() ? 0 : layers_.back().units(), cepstra::detail::memory_of(in)) {}

    void push(const frame<T>& row, auto&& emit) {
        if (layers_.empty()) {
            emit(row);
            return;
        }
        stamps_[slot(received_++, stamps_.size())] = row.when;
        step(row, emit);
    }

    void flush(auto&& emit) {
        while (received_ > 0 && steps_ + 1 < received_ + stamps_.size()) {
            step({}, emit);
        }
    }

    void reset() noexcept {
        std::ranges::fill(rings_, 0.0F);
        steps_ = received_ = 0;
    }

private:
    /// A ring of its inputs for each layer, and a row for the last one's units.
    static constexpr std::size_t cells_of(std::span<const network_layer> layers) noexcept {
        std::size_t total = layers.empty() ? 0 : layers.back().units();
        for (const network_layer& layer : layers) {
            total += layer.length() * layer.inputs();
        }
        return total;
    }

    static std::size_t slot(std::uint64_t step, std::size_t length) noexcept {
        return static_cast<std::size_t>(step % length);
    }

    /// Each layer takes one row, and writes one into the next layer's ring.
    void step(std::span<const T> row, auto& emit) {
        float* ring = rings_.data();
        std::size_t inputs = layers_[0].inputs();
        std::size_t newest = slot(steps_, layers_[0].length());
        float* out = ring + newest * inputs;
        std::fill_n(out, inputs - row.size(), 0.0F);
        std::ranges::transform(row, out, [](T x) { return static_cast<float>(x); });
        std::size_t delay = 0;
        for (std::size_t i = 0; i < layers_.size(); ++i) {
            const network_layer& layer = layers_[i];
            float* const next = ring + layer.length() * inputs;
            const std::size_t to =
                i + 1 < layers_.size() ? slot(steps_, layers_[i + 1].length()) : 0;
            out = next + to * layer.units();
            delay += layer.delay();
            if (steps_ >= delay && steps_ - delay < received_) {
                apply(layer, ring, inputs, newest, {out, layer.units()});
            } else {
                std::fill_n(out, layer.units(), 0.0F);
            }
            ring = next;
            inputs = layer.units();
            newest = to;
        }
        if (steps_++ >= delay) {
            std::copy_n(out, row_.size(), row_.begin());
            emit(frame<T>(row_, stamps_[slot(steps_ - 1 - delay, stamps_.size())]));
        }
    }

    static void apply(const network_layer& layer, const float* ring, std::size_t inputs,
                      std::size_t newest, std::span<float> out) noexcept {
        const auto tap = [&](std::size_t k) {
            const std::size_t place = newest + 1 + k * layer.spacing;
            return ring + (place < layer.length() ? place : place - layer.length()) * inputs;
        };
        std::ranges::copy(layer.biases, out.begin());
        for (std::size_t k = 0; k < layer.taps; ++k) {
            cepstra::detail::add_rows<1, 8>({tap(k), 1, inputs}, 0,
                                            &layer.weights[k * inputs * out.size()], out.data(),
                                            out.size());
        }
        const std::span<const float> own(tap(layer.taps - 1 - layer.ahead),
                                         inputs == out.size() ? inputs : 0);
        for (std::size_t u = 0; u < out.size(); u += simd::lanes<float>) {
            const auto sum = simd::load_padded<float>(out, u);
            simd::store_clipped(out, u,
                                simd::maximum(sum, simd::zero<simd::batch<float>>()) +
                                    simd::load_padded(own, u));
        }
    }

    std::span<const network_layer> layers_;
    cepstra::detail::fixed_buffer<stamp> stamps_;
    cepstra::detail::fixed_buffer<float> rings_;
    cepstra::detail::fixed_buffer<T> row_;
    std::uint64_t steps_ = 0;  ///< Runs on past `received_` in a flush.
    std::uint64_t received_ = 0;
};

}  // namespace cepstra::classify
