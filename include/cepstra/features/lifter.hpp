#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/loops.hpp>

#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string_view>

namespace cepstra {

/// Weights coefficient k by 1 + (length / 2) sin(pi (k + shift) / length), to even their sizes.
struct lifter {
    double length = 22;     ///< 0 leaves them as they are.
    std::size_t shift = 0;  ///< HTK and Kaldi use 0, librosa 1.

    static constexpr domain takes = domain::features;
    static constexpr bool keeps_width = true;

    static constexpr std::string_view type_name = "cepstra::lifter";
    static constexpr void fields(auto& self, auto visit) {
        visit("length", self.length);
        visit("shift", self.shift);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (!(length >= 0 && length <= 1e6)) {
            return in.refused("a lifter's length is from 0 to 1000000, not ", length);
        }
        return in;
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const lifter& settings, const layout& in) : weights_(in.width(), T{1}) {
            for (std::size_t i = 0; settings.length > 0 && i < weights_.size(); ++i) {
                const auto k = static_cast<double>(in.first_index + i + settings.shift);
                const double sine = std::sin(std::numbers::pi * k / settings.length);
                weights_[i] = static_cast<T>(1 + settings.length / 2 * sine);
            }
        }

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) const noexcept {
            simd::multiply<V>(in, weights_, out);
        }

    private:
        buffer<T> weights_;
    };
};

}  // namespace cepstra
