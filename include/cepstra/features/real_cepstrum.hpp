#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/extent.hpp>
#include <cepstra/signal/real_fft.hpp>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cepstra {

/// The inverse DFT of a real, even spectrum. After `transform::magnitude` and `compress::log` it
/// gives the real cepstrum, whose coefficient n belongs to a period of n samples.
template <std::size_t Count = dynamic>
struct real_cepstrum {
    extent<Count> count{};  ///< 0 is up to half the FFT's size; the rest would mirror those.

    static constexpr domain takes = domain::spectrum;
    static constexpr domain gives = domain::features;
    static constexpr std::size_t static_width = Count;

    static constexpr std::string_view type_name = "cepstra::real_cepstrum";
    static constexpr void fields(auto& self, auto visit) { visit("count", self.count); }
    [[nodiscard]] std::string static_type(auto /*spell*/) const {
        return text("::cepstra::real_cepstrum<", std::size_t{count}, ">");
    }

    [[nodiscard]] layout describe(const layout& in) const {
        const std::size_t wanted = count;
        if (!in.is_spectrum()) {
            return in.refused("the real cepstrum needs a whole spectrum; put a transform first");
        }
        if (wanted > in.width()) {
            return in.refused("a ", in.fft_size, "-point FFT has ", in.width(),
                              " cepstral coefficients, not ", wanted,
                              "; ask for fewer, or use a longer FFT");
        }
        return in.numbered("c", wanted == 0 ? in.width() : wanted);
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const real_cepstrum& /*settings*/, const layout& in)
            : fft_(in.fft_size), spectrum_(in.width()), whole_(in.fft_size) {}

        void operator()(std::span<const T> in, std::span<T> out) noexcept {
            std::copy(in.begin(), in.end(), spectrum_.begin());
            fft_.inverse(spectrum_, whole_);
            std::copy_n(whole_.begin(), out.size(), out.begin());
        }

    private:
        real_fft<T> fft_;
        std::vector<std::complex<T>> spectrum_;
        buffer<T> whole_;
    };
};

}  // namespace cepstra
