#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/features/reductions.hpp>

#include <algorithm>
#include <span>
#include <string_view>

namespace cepstra::spectral {

/// The summed change of a spectrum, or of bands, since the frame before. The first frame gives 0.
struct flux {
    bool rises_only = true;  ///< If not, a fall counts as much as a rise.

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::spectral::flux";
    static constexpr void fields(auto& self, auto visit) { visit("rises_only", self.rises_only); }

    [[nodiscard]] static layout describe(const layout& in) { return in.named({"flux"}); }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const flux& settings, const layout& in)
            : fall_(settings.rises_only ? 0 : -1), previous_(in.width()) {}

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            const auto change = [fall = simd::batch<T>(fall_)](auto now, auto before) {
                return simd::maximum(now - before, fall * (now - before));
            };
            out[0] = started_ ? detail::sum_of_pairs<T>(in, previous_, change) : 0;
            std::copy(in.begin(), in.end(), previous_.begin());
            started_ = true;
        }

        void reset() noexcept { started_ = false; }

    private:
        T fall_;
        buffer<T> previous_;
        bool started_ = false;
    };
};

}  // namespace cepstra::spectral
