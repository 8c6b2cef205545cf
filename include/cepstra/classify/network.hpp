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
///
/// With `bands`, it is a convolution over frequency too. A row is then a run of bands with equally
/// many channels each, and so is the output, whose channels are the units.
struct network_layer {
    std::size_t taps = 1;
    std::size_t spacing = 1;
    std::size_t ahead = 0;
    std::span<const float> weights{};  ///< By tap, oldest first; then by input; then by unit.
    std::span<const float> biases{};   ///< One for each unit.
    std::size_t bands = 0;             ///< How many a unit sees; 0 is the whole row.
    std::size_t stride = 0;            ///< The bands from one position of the units to the next.
    std::size_t pool = 0;              ///< The largest of each so many positions is kept.
    bool logistic = false;             ///< The units are probabilities, and no input is added.

    static constexpr std::size_t required_fields = 5;
    static constexpr std::string_view type_name = "cepstra::classify::network_layer";
    static constexpr void fields(auto& self, auto visit) {
        visit("taps", self.taps);
        visit("spacing", self.spacing);
        visit("ahead", self.ahead);
        visit("weights", self.weights);
        visit("biases", self.biases);
        visit("bands", self.bands);
        visit("stride", self.stride);
        visit("pool", self.pool);
        visit("logistic", self.logistic);
    }

    [[nodiscard]] constexpr std::size_t units() const noexcept { return biases.size(); }
    [[nodiscard]] constexpr std::size_t inputs() const noexcept {
        return weights.size() / taps / units();
    }
    /// The frames from the first tap to the last.
    [[nodiscard]] constexpr std::size_t length() const noexcept { return (taps - 1) * spacing + 1; }
    [[nodiscard]] constexpr std::size_t delay() const noexcept { return ahead * spacing; }
};

namespace detail {

/// How a layer lies over rows of `width` values.
struct layer_geometry {
    std::size_t width = 0;
    std::size_t inputs = 0;  ///< The values that a unit sees in each row.
    std::size_t units = 0;
    std::size_t step = 0;  ///< The values from one position to the next.
    std::size_t pool = 1;
    std::size_t positions = 1;  ///< A multiple of `pool`.
    bool residual = false;

    constexpr layer_geometry() = default;

    constexpr layer_geometry(const network_layer& layer, std::size_t row) noexcept
        : width(row), inputs(layer.inputs()), units(layer.units()),
          residual(layer.bands == 0 && units == row && !layer.logistic) {
        if (layer.bands > 0) {
            step = inputs / layer.bands * layer.stride;
            pool = layer.pool;
            positions = ((width - inputs) / step + 1) / pool * pool;
        }
    }

    [[nodiscard]] constexpr std::size_t sums() const noexcept { return positions * units; }
    [[nodiscard]] constexpr std::size_t outputs() const noexcept { return sums() / pool; }
};

/// Whether a layer has the weights for rows of `width` values, and gives an output.
constexpr bool fits(const network_layer& layer, std::size_t width) noexcept {
    if (layer.weights.empty() || layer.biases.empty() ||
        layer.weights.size() % (layer.taps * layer.units()) != 0) {
        return false;
    }
    const std::size_t inputs = layer.inputs();
    return layer.bands == 0 ? inputs == width
                            : inputs <= width && inputs % layer.bands == 0 &&
                                  width % (inputs / layer.bands) == 0 && layer.stride <= width &&
                                  layer_geometry(layer, width).positions > 0;
}

inline namespace CEPSTRA_ISA {

inline simd::batch<float> logistic(simd::batch<float> x) noexcept {
    const simd::batch<float> one(1.0F);
    const simd::batch<float> limit(20.0F);
    return one / (one + simd::exp(simd::minimum(simd::maximum(-x, -limit), limit)));
}

/// Makes one frame's output from its sums. `own` is that frame's input.
inline void activate(const layer_geometry& shape, bool is_logistic, const float* sums,
                     const float* own, float* out) noexcept {
    const std::size_t run = shape.pool == 1 ? shape.sums() : shape.units;
    const std::span<const float> added(own, shape.residual ? run : 0);
    for (const float* const end = sums + shape.sums(); sums < end;
         sums += shape.pool * run, out += run) {
        for (std::size_t u = 0; u < run; u += simd::lanes<float>) {
            auto most = simd::load_padded<float>({sums, run}, u);
            for (std::size_t p = 1; p < shape.pool; ++p) {
                most = simd::maximum(most, simd::load_padded<float>({sums + p * run, run}, u));
            }
            simd::store_clipped<float>({out, run}, u,
                                       is_logistic
                                           ? logistic(most)
                                           : simd::maximum(most, simd::zero<simd::batch<float>>()) +
                                                 simd::load_padded(added, u));
        }
    }
}

}  // namespace CEPSTRA_ISA
}  // namespace detail

/// A convolutional network: each frame becomes the units of its last layer. Every layer sees zeros
/// before and after the signal. With no layers it passes rows on.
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
            if (layer.bands > 0 && (layer.stride == 0 || layer.pool == 0)) {
                return in.refused("layers[", i, "]: with bands, stride and pool are at least 1");
            }
            if (!detail::fits(layer, width)) {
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
            const detail::layer_geometry shape(layer, width);
            cells += layer.length() * width + shape.sums();
            width = shape.outputs();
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
    /// A layer's place in `rings_`, where its latest inputs lie.
    struct layer_state {
        detail::layer_geometry shape{};
        std::size_t ring = 0;
        std::size_t newest = 0;
    };

    struct sizes {
        std::size_t rings = 0;
        std::size_t sums = 0;
        std::size_t outputs = 0;
    };

public:
    template <any_layout Layout = layout>
    constexpr kernel(const network& settings, const Layout& in)
        : kernel(settings, sizes_of(settings.layers, in.width()), in.width(),
                 cepstra::detail::memory_of(in)) {}

    void push(const frame<T>& row, auto&& emit) {
        if (layers_.empty()) {
            emit(row);
            return;
        }
        stamps_[slot(received_++)] = row.when;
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
    constexpr kernel(const network& settings, const sizes& room, std::size_t width, auto memory)
        : layers_(settings.layers), width_(width), states_(layers_.size(), memory),
          stamps_(settings.delay() + 1, memory), rings_(room.rings + room.outputs, memory),
          sums_(room.sums, memory), row_(room.outputs, memory) {}

    static constexpr sizes sizes_of(std::span<const network_layer> layers,
                                    std::size_t width) noexcept {
        sizes all;
        for (const network_layer& layer : layers) {
            const detail::layer_geometry shape(layer, width);
            all.rings += layer.length() * width;
            all.sums = (std::max)(all.sums, shape.sums());
            width = all.outputs = shape.outputs();
        }
        return all;
    }

    [[nodiscard]] std::size_t slot(std::uint64_t step) const noexcept {
        return static_cast<std::size_t>(step % stamps_.size());
    }

    void lay_out() noexcept {
        std::size_t ring = 0;
        for (std::size_t i = 0, width = width_; i < layers_.size(); ++i) {
            states_[i] = {{layers_[i], width}, ring};
            ring += layers_[i].length() * width;
            width = states_[i].shape.outputs();
        }
    }

    /// The row for a layer's next input. That of the layer after the last is the output.
    float* next_input(std::size_t layer) noexcept {
        if (layer == layers_.size()) {
            return rings_.end() - row_.size();
        }
        layer_state& state = states_[layer];
        state.newest = state.newest + 1 < layers_[layer].length() ? state.newest + 1 : 0;
        return &rings_[state.ring + state.newest * state.shape.width];
    }

    void step(std::span<const T> row, auto& emit) {
        advance(row);
        if (steps_++ >= stamps_.size() - 1) {
            emit(frame<T>(row_, stamps_[slot(steps_)]));
        }
    }

    /// Each layer takes one row, and writes one into the next layer's ring.
    void advance(std::span<const T> row) noexcept {
        if (steps_ == 0) {
            lay_out();
        }
        float* out = next_input(0);
        std::fill_n(out, width_ - row.size(), 0.0F);
        std::ranges::transform(row, out, [](T x) { return static_cast<float>(x); });
        std::size_t delay = 0;
        for (std::size_t i = 0; i < layers_.size(); ++i) {
            out = next_input(i + 1);
            delay += layers_[i].delay();
            if (steps_ >= delay && steps_ - delay < received_) {
                apply(layers_[i], states_[i], out);
            } else {
                std::fill_n(out, states_[i].shape.outputs(), 0.0F);
            }
        }
        std::copy_n(out, row_.size(), row_.begin());
    }

    void apply(const network_layer& layer, const layer_state& state, float* out) noexcept {
        using cepstra::detail::add_product;
        using product = cepstra::detail::matrix_product<cepstra::detail::strided>;
        const detail::layer_geometry& shape = state.shape;
        const auto tap = [&](std::size_t k) {
            const std::size_t place = state.newest + 1 + k * layer.spacing;
            const std::size_t row = place < layer.length() ? place : place - layer.length();
            return &rings_[state.ring + row * shape.width];
        };
        for (std::size_t at = 0; at < shape.sums(); at += shape.units) {
            std::ranges::copy(layer.biases, &sums_[at]);
        }
        for (std::size_t k = 0; k < layer.taps; ++k) {
            const product job{{tap(k), {shape.positions, shape.step}, {shape.inputs}},
                              &layer.weights[k * shape.inputs * shape.units],
                              shape.units,
                              sums_.data(),
                              {shape.positions, shape.units}};
            shape.positions == 1 ? add_product<true>(job) : add_product(job);
        }
        detail::activate(shape, layer.logistic, sums_.data(), tap(layer.taps - 1 - layer.ahead),
                         out);
    }

    std::span<const network_layer> layers_;
    std::size_t width_;
    cepstra::detail::fixed_buffer<layer_state> states_;
    cepstra::detail::fixed_buffer<stamp> stamps_;
    cepstra::detail::fixed_buffer<float> rings_;
    cepstra::detail::fixed_buffer<float> sums_;
    cepstra::detail::fixed_buffer<T> row_;
    std::uint64_t steps_ = 0;  ///< Runs on past `received_` in a flush.
    std::uint64_t received_ = 0;
};

}  // namespace cepstra::classify
