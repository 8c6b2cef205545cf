#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string_view>

namespace cepstra {

/// Puts zeros before and after a signal, unless it is empty. With a frame's length of them, a sound
/// at the very edge of a file is framed as if it lay in the middle. Later stamps count the zeros.
struct pad {
    std::size_t samples = 0;

    static constexpr domain takes = domain::signal;

    static constexpr std::string_view type_name = "cepstra::pad";
    static constexpr void fields(auto& self, auto visit) { visit("samples", self.samples); }

    [[nodiscard]] layout describe(const layout& in) const {
        if (samples > limits::fft_size) {
            return in.refused("padding is at most ", limits::fft_size, " samples, not ", samples);
        }
        return in;
    }

    template <sample T>
    class kernel {
    public:
        kernel(const pad& settings, const layout& /*in*/) : samples_(settings.samples) {}

        void push(std::span<const T> block, auto&& emit) {
            if (!started_ && !block.empty()) {
                started_ = true;
                emit_zeros(emit);
            }
            emit(block);
        }

        void flush(auto&& emit) {
            if (started_) {
                emit_zeros(emit);
            }
        }

        void reset() noexcept { started_ = false; }

    private:
        void emit_zeros(auto& emit) const {
            static constexpr std::array<T, 256> zeros{};
            for (std::size_t done = 0; done < samples_; done += zeros.size()) {
                emit(std::span<const T>(zeros.data(), (std::min)(zeros.size(), samples_ - done)));
            }
        }

        std::size_t samples_;
        bool started_ = false;
    };
};

}  // namespace cepstra
