#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/signal/spectrum_kernel.hpp>
#include <cepstra/signal/window.hpp>

#include <bit>
#include <cstddef>
#include <string>
#include <string_view>

namespace cepstra::transform {

/// |X[k]|^Exponent for k from 0 to size / 2, unscaled. Bin k lies at k * rate / size.
template <int Exponent, std::size_t Size = 0>
    requires(Exponent == 1 || Exponent == 2)
struct spectrum {
    std::size_t size = Size;  ///< Of the FFT; zeros follow the frame. 0 is the frame's length.

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::spectrum;
    static constexpr bool absorbs_window = true;

    static constexpr std::string_view type_name =
        Exponent == 2 ? "cepstra::transform::power" : "cepstra::transform::magnitude";
    static constexpr void fields(auto& self, auto visit) { visit("size", self.size); }
    [[nodiscard]] std::string static_type(auto /*spell*/) const {
        return text("::cepstra::transform::spectrum<", Exponent, ", ", size, ">");
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        const std::size_t points = size == 0 ? in.width() : size;
        if (points > limits::fft_size) {
            return in.refused("an FFT of ", points, " points is over the limit of ",
                              limits::fft_size);
        }
        if (points < in.width()) {
            return in.refused("a frame of ", in.width(), " samples does not fit an FFT of ", points,
                              " points; use a longer FFT or a shorter frame");
        }
        Layout out = in.numbered("bin", points / 2 + 1);
        out.fft_size = points;
        return out;
    }

    /// The kernel for frames of a static length. One that is no power of two is mostly padded by
    /// a setting, so it suggests nothing.
    template <sample T, std::size_t Length, class = simd::isa>
    struct kernel_for
        : detail::spectrum_kernel<T, Exponent,
                                  detail::static_fft_size(
                                      Size +
                                      (Size == 0 && std::has_single_bit(Length) ? Length : 0))> {
        template <any_layout Layout = layout, window_function Window = window::rectangular>
        constexpr kernel_for(const spectrum& settings, const Layout& in, const Window& shape = {})
            : kernel_for::spectrum_kernel(settings.size == 0 ? in.width() : settings.size,
                                          in.width(), detail::memory_of(in), [&](T* weights) {
                                              for (std::size_t n = 0; n < in.width(); ++n) {
                                                  weights[n] =
                                                      static_cast<T>(shape.weight(n, in.width()));
                                              }
                                          }) {}
    };

    template <sample T, class Isa = simd::isa>
    using kernel = kernel_for<T, dynamic, Isa>;
};

using power = spectrum<2>;
using magnitude = spectrum<1>;

template <std::size_t Size>
using padded_power = spectrum<2, Size>;

template <std::size_t Size>
using padded_magnitude = spectrum<1, Size>;

}  // namespace cepstra::transform
