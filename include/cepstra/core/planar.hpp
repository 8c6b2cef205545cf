#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/core/loops.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>

namespace cepstra {

/// The caller's audio, with an array for each channel, seen as the channels' average. It refuses
/// nothing, so it is safe in the audio thread: a null channel is silent, and so is no channel.
template <input_sample S>
class planar {
public:
    planar(const S* const* arrays, std::size_t channel_count, std::size_t length) noexcept
        : arrays_(arrays, arrays == nullptr ? 0 : channel_count), length_(length) {}

    /// In samples per channel.
    [[nodiscard]] std::size_t size() const noexcept { return length_; }

    /// As for `interleaved`.
    template <sample T, class = simd::isa>
    [[nodiscard]] std::size_t read(std::size_t offset, std::span<T> out) const noexcept {
        if (is_mono()) {
            return mono().read(offset, out);
        }
        std::fill(out.begin(), out.end(), T{0});
        for (const S* const channel : arrays_) {
            if (channel != nullptr) {
                add<T>({channel + offset, out.size()}, out);
            }
        }
        constexpr T unit = sample<S> ? T{1} : T{1} / 32'768;
        const simd::batch<T> gain(unit /
                                  static_cast<T>((std::max<std::size_t>)(arrays_.size(), 1)));
        simd::map<T>(out, out, [gain](simd::batch<T> x) { return gain * x; });
        return interleaved(out).read(0, out);
    }

    /// As for `interleaved`.
    template <sample T, class = simd::isa>
    [[nodiscard]] std::span<const T> view(std::size_t offset, std::size_t count) const noexcept {
        return is_mono() ? mono().template view<T>(offset, count) : std::span<const T>{};
    }

private:
    [[nodiscard]] bool is_mono() const noexcept {
        return arrays_.size() == 1 && arrays_[0] != nullptr;
    }
    [[nodiscard]] interleaved<S> mono() const noexcept {
        return interleaved<S>(std::span<const S>(arrays_[0], length_));
    }

    template <sample T, class = simd::isa>
    static void add(std::span<const S> in, std::span<T> total) noexcept {
        if constexpr (std::same_as<S, T>) {
            for (std::size_t n = 0; n < in.size(); n += simd::lanes<T>) {
                simd::store_clipped(total, n,
                                    simd::load_padded<T>(total, n) + simd::load_padded(in, n));
            }
        } else {
            for (std::size_t n = 0; n < in.size(); ++n) {
                total[n] += static_cast<T>(in[n]);
            }
        }
    }

    std::span<const S* const> arrays_;
    std::size_t length_;
};

namespace detail {

template <audio A>
auto as_one_channel(const A& samples) noexcept {
    return interleaved(samples);
}

template <input_sample S>
planar<S> as_one_channel(const planar<S>& samples) noexcept {
    return samples;
}

}  // namespace detail

/// `audio`, or `planar` channels.
template <class A>
concept any_audio = requires(const A& samples) { detail::as_one_channel(samples); };

}  // namespace cepstra
